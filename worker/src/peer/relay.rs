//! From a peer's request to a test, and from the service's answer back to a response.

use std::net::SocketAddr;

use bytes::Bytes;
use http::header::{COOKIE, LOCATION, SET_COOKIE};
use http::{HeaderMap, HeaderValue, Request, Response};
use indexmap::IndexMap;
use tecton_suite::Test;

use super::routes::Routes;
use super::users::{self, Users};
use crate::Answer;

/// Headers that describe one connection, or the framing of a body on it.
const CONNECTION_HEADERS: [&str; 8] = [
    "connection",
    "content-length",
    "keep-alive",
    "proxy-connection",
    "te",
    "trailer",
    "transfer-encoding",
    "upgrade",
];
/// Headers that are meant for the proxy. A compressed answer could not be searched for a fault.
const PROXY_HEADERS: [&str; 4] = ["accept-encoding", "expect", "host", users::HEADER];

pub(super) struct Relay {
    pub(super) routes: Routes,
    pub(super) users: Users,
    pub(super) base_path: String,
    pub(super) proxy: SocketAddr,
}

impl Relay {
    /// The test for request number `index`, from 0. A path outside the base path gives none.
    pub(super) fn test(&self, index: u64, request: &Request<Bytes>) -> Option<Test> {
        let path = request.uri().path().strip_prefix(&self.base_path)?;
        if !path.starts_with('/') && !path.is_empty() {
            return None;
        }
        let method = request.method().as_str();
        let asked = request.headers().get(users::HEADER);
        let mut test = Test {
            id: format!("peer-{}", index + 1),
            operation: self
                .routes
                .operation(method, path)
                .unwrap_or_default()
                .to_owned(),
            method: method.to_owned(),
            target: match request.uri().query() {
                Some(query) => format!("{path}?{query}"),
                None => path.to_owned(),
            },
            headers: recorded(request.headers()),
            body: None,
            body_base64: None,
            user: (self.users).choose(index, asked.and_then(|value| value.to_str().ok())),
            // We cannot tell whether the tool broke the spec on purpose.
            valid: true,
        };
        if !request.body().is_empty() {
            test.set_body(request.body().to_vec());
        }
        Some(test)
    }

    /// What the peer gets of an answer from the instance at `origin`.
    pub(super) fn response(&self, answer: Answer, origin: &str) -> Response<Bytes> {
        let mut headers = answer.headers;
        for name in CONNECTION_HEADERS {
            headers.remove(name);
        }
        // A tool's own cookie jar would carry one user's session into another's requests.
        if self.users.log_in() {
            headers.remove(SET_COOKIE);
        }
        // A tool that follows a redirect must not get round the proxy.
        let rest = (headers.get(LOCATION).map(HeaderValue::as_bytes))
            .and_then(|location| location.strip_prefix(origin.as_bytes()))
            .filter(|rest| !rest.first().is_some_and(u8::is_ascii_digit));
        let moved = rest.map(|rest| [format!("http://{}", self.proxy).as_bytes(), rest].concat());
        if let Some(Ok(location)) = moved.map(HeaderValue::try_from) {
            headers.insert(LOCATION, location);
        }
        let mut response = Response::new(answer.body.into());
        (*response.status_mut(), *response.headers_mut()) = (answer.status, headers);
        response
    }
}

fn recorded(headers: &HeaderMap) -> IndexMap<String, String> {
    let own = |name: &str| CONNECTION_HEADERS.contains(&name) || PROXY_HEADERS.contains(&name);
    let names = headers.keys().filter(|name| !own(name.as_str()));
    IndexMap::from_iter(names.map(|name| {
        let values = Vec::from_iter(headers.get_all(name).iter().map(text));
        (
            name.to_string(),
            values.join(if name == COOKIE { "; " } else { ", " }),
        )
    }))
}

/// Bytes that are not UTF-8 are read as Latin-1, which is what Python's and Java's clients write.
fn text(value: &HeaderValue) -> String {
    let latin1 = |_| value.as_bytes().iter().copied().map(char::from).collect();
    str::from_utf8(value.as_bytes()).map_or_else(latin1, str::to_owned)
}

#[cfg(test)]
mod tests {
    use http::StatusCode;
    use tecton_suite::peer::PeerLogin;

    use super::*;

    fn relay(login: PeerLogin) -> Relay {
        Relay {
            routes: Routes::new(&["PUT /cats/{id}".to_owned()]),
            users: Users {
                names: vec!["ada".to_owned()],
                login,
            },
            base_path: "/api".to_owned(),
            proxy: ([127, 0, 0, 1], 81).into(),
        }
    }

    #[test]
    fn a_request_becomes_a_test_that_names_no_port() {
        let request = Request::put("/api/cats/%2F?a=%20")
            .header("Host", "127.0.0.1:81")
            .header("Content-Length", "2")
            .header("Accept-Encoding", "gzip")
            .header("X-Tecton-User", "1")
            .header("Cookie", "a=1")
            .header("Cookie", "b=2")
            .header("X-Name", &b"Zo\xeb"[..])
            .body(Bytes::from_static(b"\xff\0"));
        let test = relay(PeerLogin::Tool).test(0, &request.unwrap());
        let expected = serde_json::json!({
            "id": "peer-1",
            "operation": "PUT /cats/{id}",
            "method": "PUT",
            "target": "/cats/%2F?a=%20",
            "headers": {"cookie": "a=1; b=2", "x-name": "Zoë"},
            "body_base64": "/wA=",
            "user": "ada",
            "valid": true,
        });
        assert_eq!(serde_json::json!(test), expected);
    }

    #[test]
    fn only_paths_under_the_base_path_are_tests() {
        let target = |uri: &str| {
            let request = Request::get(uri).body(Bytes::new()).unwrap();
            relay(PeerLogin::First)
                .test(0, &request)
                .map(|test| test.target)
        };
        assert_eq!(target("/api?a").as_deref(), Some("?a"));
        assert_eq!(target("http://other.invalid/api/a").as_deref(), Some("/a"));
        assert_eq!(target("/apiary"), None);
        assert_eq!(target("/"), None);
    }

    #[test]
    fn redirects_lead_back_to_the_proxy_and_sessions_stay_with_it() {
        let headers = |login, location| {
            let headers = [(LOCATION, location), (SET_COOKIE, "session=1")];
            let answer = Answer {
                status: StatusCode::FOUND,
                headers: headers
                    .map(|(name, value)| (name, HeaderValue::from_static(value)))
                    .into_iter()
                    .collect(),
                body: Vec::new(),
            };
            relay(login)
                .response(answer, "http://127.0.0.1:900")
                .into_parts()
                .0
                .headers
        };
        let logged_in = headers(PeerLogin::Turns, "http://127.0.0.1:900/api/cats/1");
        assert_eq!(logged_in[LOCATION], "http://127.0.0.1:81/api/cats/1");
        assert!(!logged_in.contains_key(SET_COOKIE));

        let anonymous = headers(PeerLogin::None, "http://127.0.0.1:9001/");
        assert_eq!(anonymous[LOCATION], "http://127.0.0.1:9001/");
        assert_eq!(anonymous[SET_COOKIE], "session=1");
    }
}
