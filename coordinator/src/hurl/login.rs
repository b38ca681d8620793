//! Logins, as entries of a Hurl file.

use std::collections::HashMap;

use tecton_service::Auth;
use tecton_service::auth::{ExtractFrom, Login, SendIn};
use tecton_suite::User;
use tecton_suite::setup::Source;

use super::entry::{Credentials, Entry, query, template};

pub(super) struct Logins<'a> {
    auth: &'a Auth,
    /// By the user's place in the auth file.
    done: HashMap<usize, Credentials>,
    /// The user whose cookies Hurl has.
    current: Option<usize>,
}

impl<'a> Logins<'a> {
    pub(super) fn new(auth: &'a Auth) -> Self {
        Self {
            auth,
            done: HashMap::new(),
            current: None,
        }
    }

    pub(super) fn has_cookies(&self) -> bool {
        let mut logins = self
            .auth
            .users
            .iter()
            .flat_map(|it| &it.login_endpoint_auth);
        logins.any(|it| it.expect_cookies == Some(true))
    }

    /// What a user's requests carry. If the user must log in first, that entry is added to `file`.
    pub(super) fn of(&mut self, user: &User, file: &mut String) -> Credentials {
        let at = self.auth.users.iter().position(|it| match user {
            User::First => true,
            User::Named(name) => it.name == *name,
            User::Nobody => false,
        });
        let Some(at) = at else {
            return Credentials::default();
        };
        if !self.done.contains_key(&at) || self.has_cookies() && self.current != Some(at) {
            self.done.insert(at, self.log_in(at, file));
            self.current = Some(at);
        }
        self.done[&at].clone()
    }

    fn log_in(&self, at: usize, file: &mut String) -> Credentials {
        let user = &self.auth.users[at];
        let mut credentials = Credentials {
            headers: user
                .fixed_headers
                .iter()
                .map(|it| (it.name.clone(), it.value.clone()))
                .collect(),
            query: user
                .fixed_query_parameters
                .iter()
                .map(|it| (it.name.clone(), it.value.clone()))
                .collect(),
        };
        let Some(login) = &user.login_endpoint_auth else {
            return credentials;
        };
        let mut entry = Entry::raw(request(login));
        if let Some(token) = &login.token {
            let source = match token.extract_from {
                ExtractFrom::Body => Source::Body(&token.extract_selector),
                ExtractFrom::Header => Source::Header(&token.extract_selector),
            };
            entry.add_capture(&format!("token_{at}"), &query(source));
            let text = token.send_template.as_deref().unwrap_or("{token}");
            let pair = (
                token.send_name.clone(),
                text.replace("{token}", &format!("{{{{token_{at}}}}}")),
            );
            match token.send_in {
                SendIn::Header => credentials.headers.push(pair),
                SendIn::Query => credentials.query.push(pair),
            }
        }
        for (index, csrf) in user.csrf_cookies.iter().enumerate() {
            entry.add_capture(
                &format!("csrf_{index}"),
                &format!("cookie {:?} urlDecode", csrf.cookie),
            );
            (credentials.headers).push((csrf.header.clone(), format!("{{{{csrf_{index}}}}}")));
        }
        *file += &entry.finish(&format!("Log in as {}", user.name), None);
        credentials
    }
}

fn request(login: &Login) -> String {
    let own = format!(
        "{{{{host}}}}{}",
        login.endpoint.as_deref().unwrap_or_default()
    );
    let url = template(login.external_endpoint_url.as_ref().unwrap_or(&own));
    let mut request = format!("{} {url}\n", login.verb.to_uppercase());
    let headers = login.headers.iter().map(|it| (&*it.name, &it.value));
    for (name, value) in login
        .content_type
        .iter()
        .map(|it| ("content-type", it))
        .chain(headers)
    {
        request += &format!("{name}: {}\n", template(value));
    }
    let pairs = (login.payload_user_pwd.as_ref()).map(|it| {
        [
            (&it.username_field, &it.username),
            (&it.password_field, &it.password),
        ]
    });
    let is_json = login
        .content_type
        .as_ref()
        .is_some_and(|it| it.contains("json"));
    let body = match (pairs, &login.payload_raw) {
        (Some(pairs), _) if is_json => {
            let json =
                serde_json::Value::from_iter(pairs.map(|(name, value)| (name, value.as_str())));
            format!("`{}`\n", template(&json.to_string()))
        }
        (Some(pairs), _) => format!(
            "[Form]\n{}",
            pairs
                .map(|(name, value)| format!("{name}: {}\n", template(value)))
                .concat()
        ),
        (None, Some(raw)) => format!("`{}`\n", template(raw)),
        (None, None) => String::new(),
    };
    request + &body
}
