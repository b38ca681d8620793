//! What a command line adds to an auth file, or gives in its place.

use std::str::FromStr;

use super::{Auth, Entry, Header, check};

/// The name of the one user that headers alone make.
const HEADER_USER: &str = "user";

impl FromStr for Header {
    type Err = &'static str;

    /// Reads `Name: value`, as curl does.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let header = text.split_once(':').map(|(name, value)| Self {
            name: name.trim().to_owned(),
            value: value.trim().to_owned(),
        });
        (header.filter(|it| check::header(it).is_ok())).ok_or("expected `Name: value`, on one line")
    }
}

impl Auth {
    /// Gives every user and every login these headers, in place of any of the same name. If there
    /// is no user, they make one.
    pub fn with_headers(mut self, headers: &[Header]) -> Self {
        if self.users.is_empty() && !headers.is_empty() {
            self.users.push(Entry {
                name: HEADER_USER.to_owned(),
                ..Entry::default()
            });
        }
        for user in &mut self.users {
            let logins = user.login_endpoint_auth.iter_mut();
            // A login on another server must not learn them.
            let logins = logins
                .filter(|it| it.endpoint.is_some())
                .map(|it| &mut it.headers);
            for list in logins.chain([&mut user.fixed_headers]) {
                list.retain(|old| {
                    !headers
                        .iter()
                        .any(|it| it.name.eq_ignore_ascii_case(&old.name))
                });
                list.extend_from_slice(headers);
            }
        }
        self
    }

    /// Sends each `externalEndpointURL` to `place`: a `host:port`, or a whole URL.
    pub fn with_login_server(mut self, place: &str) -> Self {
        for user in &mut self.users {
            let login = user
                .login_endpoint_auth
                .iter_mut()
                .map(|it| &mut it.external_endpoint_url);
            let create = user
                .create_users
                .iter_mut()
                .map(|it| &mut it.external_endpoint_url);
            for url in login.chain(create).flatten() {
                let (scheme, rest) = url.split_once("://").unwrap_or_default();
                let path = rest.find('/').map_or("", |at| &rest[at..]);
                *url = match place.trim_end_matches('/').split_once("://") {
                    Some((_, rest)) if rest.contains('/') => place.to_owned(),
                    Some((scheme, host)) => format!("{scheme}://{host}{path}"),
                    None => format!("{scheme}://{place}{path}"),
                };
            }
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use tecton_input::Source;

    use super::*;

    #[test]
    fn another_login_server_keeps_the_path_and_gets_no_header()
    -> Result<(), Box<dyn std::error::Error>> {
        let text = "auth: [{name: a, loginEndpointAuth: {externalEndpointURL: 'http://sso:1/token', verb: POST, expectCookies: true}}]";
        let auth = Auth::parse(Source::from_text("auth", text))?.with_headers(&["A: b".parse()?]);
        for (place, url) in [
            ("idp:2", "http://idp:2/token"),
            ("https://idp/", "https://idp/token"),
            ("http://idp/other", "http://idp/other"),
        ] {
            let user = auth.clone().with_login_server(place).users.remove(0);
            let login = user.login_endpoint_auth.ok_or("no login")?;
            assert_eq!(login.external_endpoint_url.as_deref(), Some(url));
            assert_eq!((user.fixed_headers.len(), login.headers.len()), (1, 0));
        }
        Ok(())
    }
}
