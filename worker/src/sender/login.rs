//! Creating a user and logging in, as an auth file describes it.

use std::hash::{BuildHasher, RandomState};

use http::header::{CONTENT_TYPE, LOCATION};
use http::{HeaderMap, HeaderName, HeaderValue};
use serde_json::Value;
use tecton_service::auth::{
    CreateUsers, Entry, ExtractFrom, Generator, Header, Login, SendIn, Token,
};

use super::credentials::{Credentials, set_cookies};
use super::wire::{Request, Wire};
use super::{Answer, BaseUrl};

/// Why a user could not be logged in.
#[derive(Debug, thiserror::Error)]
#[error("the login of `{user}` failed: {request} {cause}")]
pub struct LoginError {
    user: String,
    request: String,
    cause: Cause,
}

#[derive(Debug, thiserror::Error)]
enum Cause {
    #[error("cannot be formed, as HTTP does not allow one of its headers or its method")]
    Malformed,
    #[error("got no answer: {0}")]
    Unanswered(String),
    #[error("answered {status}{}{body}", if body.is_empty() { "" } else { ": " })]
    Refused { status: u16, body: String },
    #[error("redirected to {0}, as a login form does when it refuses")]
    SentBack(String),
    #[error("set no cookie")]
    NoCookie,
    #[error("gave no token at `{0}`")]
    NoToken(String),
}

/// Each generator's placeholder, with the value that was made up for this user.
pub(super) type MadeUp = Vec<(String, String)>;

/// A request of the auth file's.
struct Call<'a> {
    verb: &'a str,
    endpoint: Option<&'a str>,
    url: Option<&'a str>,
    content_type: Option<&'a str>,
    headers: &'a [Header],
    body: Option<String>,
}

pub(super) struct Visitor<'a> {
    pub(super) wire: &'a Wire,
    pub(super) base: &'a BaseUrl,
    pub(super) user: &'a Entry,
}

impl Visitor<'_> {
    pub(super) async fn create(&self, create: &CreateUsers) -> Result<MadeUp, LoginError> {
        let each = |generator: &Generator| (generator.place_holder.clone(), make_up(generator));
        let made_up = Vec::from_iter(create.generators.iter().map(each));
        let call = Call {
            verb: &create.verb,
            endpoint: create.endpoint.as_deref(),
            url: create.external_endpoint_url.as_deref(),
            content_type: create.content_type.as_deref(),
            headers: &[],
            body: create
                .payload_raw
                .as_deref()
                .map(|body| fill(body, &made_up)),
        };
        self.call(&call, &made_up)
            .await
            .map_err(|cause| self.error(&call, cause))?;
        Ok(made_up)
    }

    pub(super) async fn log_in(&self, made_up: &MadeUp) -> Result<Credentials, LoginError> {
        let mut credentials = password(self.user.login_endpoint_auth.as_ref(), made_up);
        for header in &self.user.fixed_headers {
            credentials.add_header(&header.name, &fill(&header.value, made_up));
        }
        for parameter in &self.user.fixed_query_parameters {
            credentials.add_parameter(&parameter.name, &fill(&parameter.value, made_up));
        }
        let Some(login) = &self.user.login_endpoint_auth else {
            return Ok(credentials);
        };
        let call = Call {
            verb: &login.verb,
            endpoint: login.endpoint.as_deref(),
            url: login.external_endpoint_url.as_deref(),
            content_type: login.content_type.as_deref(),
            headers: &login.headers,
            body: payload(login, made_up),
        };
        let answer = self.call(&call, made_up).await;
        let taken = answer.and_then(|answer| take(login, &answer, &mut credentials));
        taken.map_err(|cause| self.error(&call, cause))?;
        Ok(credentials)
    }

    fn error(&self, call: &Call<'_>, cause: Cause) -> LoginError {
        // A query may hold a password.
        let place = call
            .endpoint
            .or(call.url)
            .and_then(|place| place.split('?').next());
        let request = format!("{} {}", call.verb, place.unwrap_or_default());
        LoginError {
            user: self.user.name.clone(),
            request,
            cause,
        }
    }

    async fn call(&self, call: &Call<'_>, made_up: &MadeUp) -> Result<Answer, Cause> {
        let mut headers = HeaderMap::new();
        let given = call
            .headers
            .iter()
            .map(|header| (&*header.name, &*header.value));
        for (name, value) in call
            .content_type
            .map(|media| (CONTENT_TYPE.as_str(), media))
            .into_iter()
            .chain(given)
        {
            let value = HeaderValue::from_bytes(fill(value, made_up).as_bytes()).ok();
            let (name, value) = HeaderName::try_from(name)
                .ok()
                .zip(value)
                .ok_or(Cause::Malformed)?;
            headers.insert(name, value);
        }
        let own = format!("{}{}", self.base.origin, call.endpoint.unwrap_or_default());
        let request = Request {
            method: call
                .verb
                .to_ascii_uppercase()
                .parse()
                .map_err(|_| Cause::Malformed)?,
            url: fill(call.url.unwrap_or(&own), made_up),
            headers,
            body: call.body.clone().map(Into::into),
        };
        let outcome = self.wire.call(&request, &request.url).await;
        match (outcome.answer, outcome.trouble) {
            (Some(answer), None) if answer.status.as_u16() < 400 => Ok(answer),
            (Some(answer), None) => {
                let mut body = String::from_utf8_lossy(&answer.body).into_owned();
                password(self.user.login_endpoint_auth.as_ref(), made_up).mask(&mut body);
                let body = Vec::from_iter(body[..body.floor_char_boundary(200)].split_whitespace())
                    .join(" ");
                Err(Cause::Refused {
                    status: answer.status.as_u16(),
                    body,
                })
            }
            (_, trouble) => Err(Cause::Unanswered(
                trouble
                    .map(|trouble| trouble.to_string())
                    .unwrap_or_default(),
            )),
        }
    }
}

/// Credentials that send nothing yet, and mask the password as it is and as a login spells it.
fn password(login: Option<&Login>, made_up: &MadeUp) -> Credentials {
    let mut credentials = Credentials::default();
    if let Some(fields) = login.and_then(|login| login.payload_user_pwd.as_ref()) {
        let plain = fill(&fields.password, made_up);
        let json = Value::from(plain.as_str()).to_string();
        let form = String::from_iter(url::form_urlencoded::byte_serialize(plain.as_bytes()));
        for spelling in [&json[1..json.len() - 1], &form, &plain] {
            credentials.add_secret(spelling);
        }
    }
    credentials
}

fn fill(text: &str, made_up: &MadeUp) -> String {
    (made_up.iter()).fold(text.to_owned(), |text, (placeholder, value)| {
        text.replace(placeholder, value)
    })
}

/// Random, since `send` may meet the users that it created last time.
fn make_up(generator: &Generator) -> String {
    let Generator {
        prefix, postfix, ..
    } = generator;
    let fixed = prefix.chars().count() + postfix.chars().count();
    let wanted = (fixed + 10).max(generator.min_length.unwrap_or(0).into());
    let length = wanted.min(generator.max_length.unwrap_or(u16::MAX).into());
    let random = RandomState::new();
    let letters =
        (fixed..length).map(|place| char::from(b'a' + (random.hash_one(place) % 26) as u8));
    format!("{prefix}{}{postfix}", String::from_iter(letters))
}

fn payload(login: &Login, made_up: &MadeUp) -> Option<String> {
    let Some(fields) = &login.payload_user_pwd else {
        return login.payload_raw.as_deref().map(|body| fill(body, made_up));
    };
    let pairs = [
        (&fields.username_field, fill(&fields.username, made_up)),
        (&fields.password_field, fill(&fields.password, made_up)),
    ];
    Some(
        match login
            .content_type
            .as_deref()
            .is_some_and(|media| media.contains("json"))
        {
            true => Value::from_iter(pairs).to_string(),
            false => url::form_urlencoded::Serializer::new(String::new())
                .extend_pairs(pairs)
                .finish(),
        },
    )
}

/// Where the answer redirects to, if that is the login again or carries an error.
/// A form login sets its cookie whether or not the password was right, so this is the only sign.
pub(super) fn sent_back(login: &Login, answer: &Answer) -> Option<String> {
    let location = answer
        .headers
        .get(LOCATION)
        .filter(|_| answer.status.is_redirection())?;
    let resolve = |text: &str| url::Url::parse("http://localhost/").ok()?.join(text).ok();
    let to = resolve(location.to_str().ok()?)?;
    let own = resolve(
        login
            .endpoint
            .as_deref()
            .or(login.external_endpoint_url.as_deref())?,
    )?;
    // A container may append `;jsessionid=…`.
    let path = to.path().split(';').next()?;
    let error = to
        .query_pairs()
        .any(|(name, _)| name.to_ascii_lowercase().contains("error"));
    let login_page = path
        .rsplit('/')
        .next()
        .is_some_and(|page| matches!(page, "login" | "signin" | "login.html"));
    (path == own.path() || login_page || error).then(|| path.to_owned())
}

fn take(login: &Login, answer: &Answer, credentials: &mut Credentials) -> Result<(), Cause> {
    if let Some(location) = sent_back(login, answer) {
        return Err(Cause::SentBack(location));
    }
    if login.expect_cookies == Some(true) {
        let cookies = Vec::from_iter(set_cookies(answer));
        if cookies.is_empty() {
            return Err(Cause::NoCookie);
        }
        cookies
            .iter()
            .for_each(|cookie| credentials.add_cookie(cookie));
    }
    let Some(token) = &login.token else {
        return Ok(());
    };
    let none = || Cause::NoToken(token.extract_selector.clone());
    let secret = extract(token, answer)
        .filter(|secret| !secret.is_empty())
        .ok_or_else(none)?;
    let value = token
        .send_template
        .as_deref()
        .unwrap_or("{token}")
        .replace("{token}", &secret);
    match token.send_in {
        SendIn::Header => credentials
            .add_header(&token.send_name, &value)
            .ok_or_else(none)?,
        SendIn::Query => credentials.add_parameter(&token.send_name, &value),
    }
    credentials.add_secret(&secret);
    Ok(())
}

fn extract(token: &Token, answer: &Answer) -> Option<String> {
    let selector = &token.extract_selector;
    if token.extract_from == ExtractFrom::Header {
        return Some(answer.headers.get(selector)?.to_str().ok()?.to_owned());
    }
    let text = std::str::from_utf8(&answer.body)
        .ok()?
        .trim_start_matches('\u{FEFF}')
        .trim();
    match serde_json::from_str::<Value>(text) {
        Ok(body) => match body.pointer(selector)? {
            Value::String(secret) => Some(secret.clone()),
            Value::Number(secret) => Some(secret.to_string()),
            _ => None,
        },
        // The empty pointer is the whole body, which need not be JSON then.
        Err(_) => selector.is_empty().then(|| text.to_owned()),
    }
}
