//! What makes a request a user's, and keeping it out of all that is recorded.

use base64::prelude::{BASE64_STANDARD, Engine};
use http::header::{COOKIE, SET_COOKIE};
use http::{HeaderMap, HeaderName, HeaderValue};
use percent_encoding::percent_decode_str;
use tecton_suite::secret::MASK;

use super::Answer;
use super::wire::Request;

/// Masking anything shorter would garble ordinary text.
const MIN_SECRET: usize = 8;

#[derive(Default)]
pub(super) struct Credentials {
    headers: HeaderMap,
    cookies: Vec<String>,
    query: Vec<String>,
    secrets: Vec<String>,
}

impl Credentials {
    /// Gives `None` where HTTP does not allow the name or the value.
    pub(super) fn add_header(&mut self, name: &str, value: &str) -> Option<()> {
        let name = HeaderName::try_from(name).ok()?;
        let legal = HeaderValue::from_bytes(value.as_bytes()).ok()?;
        if name == COOKIE {
            value
                .split(';')
                .for_each(|cookie| self.add_cookie(cookie.trim()));
        } else {
            self.headers.append(name, legal);
            // What follows `Basic` or `Bearer` is the secret, and may be echoed alone.
            self.add_secret(value.rsplit(' ').next().unwrap_or(value));
            // Masking a password that is a plain word, such as `password`, would garble ordinary text.
            let password = basic_password(value).filter(|it| !it.chars().all(char::is_alphabetic));
            password.iter().for_each(|it| self.add_secret(it));
        }
        Some(())
    }

    /// Adds `name=value`, in place of an earlier cookie of that name.
    pub(super) fn add_cookie(&mut self, cookie: &str) {
        let (name, value) = cookie.split_once('=').unwrap_or((cookie, ""));
        self.cookies
            .retain(|earlier| earlier.split('=').next() != Some(name));
        self.cookies.push(cookie.to_owned());
        self.add_secret(value);
    }

    pub(super) fn add_parameter(&mut self, name: &str, value: &str) {
        let encode = |text: &str| {
            String::from_iter(url::form_urlencoded::byte_serialize(text.as_bytes()))
                .replace('+', "%20")
        };
        (self.query).push(format!("{}={}", encode(name), encode(value)));
        self.add_secret(value);
        self.add_secret(&encode(value));
    }

    /// Repeats a cookie in a header, as a page's script does against CSRF. A newer value in `answer`
    /// replaces ours first, and then the result is true.
    pub(super) fn repeat_cookie(
        &mut self,
        cookie: &str,
        header: &str,
        answer: Option<&Answer>,
    ) -> bool {
        let value = |pair: &str| Some(pair.strip_prefix(cookie)?.strip_prefix('=')?.to_owned());
        let ours = self.cookies.iter().find_map(|it| value(it));
        let newer = answer
            .into_iter()
            .flat_map(set_cookies)
            .filter_map(value)
            .last();
        let is_new = newer.is_some() && newer != ours;
        if let Some(value) = newer.or(ours) {
            // A token that changes with each answer is no lasting secret, and would slow masking.
            self.cookies
                .retain(|it| it.split('=').next() != Some(cookie));
            self.cookies.push(format!("{cookie}={value}"));
            let value = HeaderValue::from_bytes(&Vec::from_iter(percent_decode_str(&value))).ok();
            if let Some((name, value)) = HeaderName::try_from(header).ok().zip(value) {
                self.headers.insert(name, value);
            }
        }
        is_new
    }

    pub(super) fn add_secret(&mut self, secret: &str) {
        if secret.len() >= MIN_SECRET && !self.secrets.iter().any(|known| known == secret) {
            self.secrets.push(secret.to_owned());
        }
    }

    /// Takes the place of an earlier login, whose secrets are still in the service's log.
    pub(super) fn renew(&mut self, new: Self) {
        let earlier = std::mem::replace(self, new).secrets;
        earlier.iter().for_each(|secret| self.add_secret(secret));
    }

    /// Adds them to a request. They replace its headers and cookies of the same names.
    pub(super) fn apply(&self, request: &mut Request) {
        if !self.headers.is_empty() {
            request.headers.extend(self.headers.clone());
        }
        if !self.cookies.is_empty() {
            let name = |cookie: &[u8]| {
                cookie
                    .split(|&byte| byte == b'=')
                    .next()
                    .map(<[u8]>::to_vec)
            };
            let lines = request.headers.get_all(COOKIE).into_iter();
            let own = lines
                .flat_map(|line| line.as_bytes().split(|&byte| byte == b';'))
                .map(<[u8]>::trim_ascii);
            let own = own.filter(|own| {
                self.cookies
                    .iter()
                    .all(|ours| name(ours.as_bytes()) != name(own))
            });
            let all = Vec::from_iter(self.cookies.iter().map(String::as_bytes).chain(own));
            if let Ok(joined) = HeaderValue::from_bytes(&all.join(&b"; "[..])) {
                request.headers.insert(COOKIE, joined);
            }
        }
        for query in &self.query {
            request
                .url
                .push(if request.url.contains('?') { '&' } else { '?' });
            request.url.push_str(query);
        }
    }

    pub(super) fn mask(&self, text: &mut String) {
        for secret in &self.secrets {
            if text.contains(secret) {
                *text = text.replace(secret, MASK);
            }
        }
    }
}

fn basic_password(header: &str) -> Option<String> {
    let pair = BASE64_STANDARD
        .decode(header.strip_prefix("Basic ")?)
        .ok()?;
    Some(String::from_utf8(pair).ok()?.split_once(':')?.1.to_owned())
}

/// Each `name=value` that an answer sets. An empty value tells a browser to forget the cookie.
pub(super) fn set_cookies(answer: &Answer) -> impl Iterator<Item = &str> {
    let lines = answer.headers.get_all(SET_COOKIE).iter();
    let cookies = lines.filter_map(|line| Some(line.to_str().ok()?.split(';').next()?.trim()));
    cookies.filter(|it| {
        it.split_once('=')
            .is_some_and(|(_, value)| !value.is_empty())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_basic_password_is_masked_where_it_is_echoed_alone() {
        let (mut credentials, mut body) = (Credentials::default(), "pass: s3cret-99".to_owned());
        let header = format!("Basic {}", BASE64_STANDARD.encode("ann:s3cret-99"));
        credentials.add_header("authorization", &header).unwrap();
        credentials.mask(&mut body);
        assert_eq!(body, "pass: ***");
    }

    #[test]
    fn an_earlier_token_stays_masked() {
        let (mut first, mut second) = (Credentials::default(), Credentials::default());
        first.add_secret("first-token");
        second.add_secret("second-token");
        first.renew(second);
        let mut log = "first-token second-token".to_owned();
        first.mask(&mut log);
        assert_eq!(log, "*** ***");
    }
}
