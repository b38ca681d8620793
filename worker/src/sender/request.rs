//! From a test to the request that is sent.

use bytes::Bytes;
use http::header::{CONTENT_LENGTH, TRANSFER_ENCODING};
use http::uri::PathAndQuery;
use http::{HeaderMap, HeaderName, HeaderValue, Method};
use tecton_service::Auth;
use tecton_suite::{Test, User};

use super::BaseUrl;
use super::wire::Request;

/// A test that cannot be sent as it is written.
#[derive(Debug, thiserror::Error)]
#[error("test `{id}` cannot be sent: {flaw}")]
pub struct BadTest {
    id: String,
    flaw: Flaw,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Flaw {
    #[error("`{0}` is not an HTTP method")]
    Method(String),
    #[error("its target must start with `/` and be percent-encoded")]
    Target,
    #[error("its header `{0}` has bytes that HTTP does not allow there")]
    Header(String),
    #[error("its `body_base64` is not Base64")]
    Body,
    #[error("it is for the user `{0}`, and no auth file is given")]
    NoAuth(String),
    #[error("it is for the user `{name}`, and the auth file has only `{}`", known.join("`, `"))]
    User { name: String, known: Vec<String> },
}

/// Finds the first test that could not be sent, before any is.
pub fn check_tests(tests: &[Test], auth: &Auth) -> Result<(), BadTest> {
    let (base, names) = (
        BaseUrl {
            origin: String::new(),
            path: String::new(),
        },
        auth.names(),
    );
    tests.iter().try_for_each(|test| {
        let checked = user(test, &names).and_then(|_| request(test, &base));
        checked.map(drop).map_err(|flaw| BadTest {
            id: test.id.clone(),
            flaw,
        })
    })
}

/// The place of the test's user among `names`.
pub(super) fn user(test: &Test, names: &[String]) -> Result<Option<usize>, Flaw> {
    match &test.user {
        User::Nobody => Ok(None),
        User::First => Ok((!names.is_empty()).then_some(0)),
        User::Named(name) if names.is_empty() => Err(Flaw::NoAuth(name.clone())),
        User::Named(name) => match names.iter().position(|known| known == name) {
            None => Err(Flaw::User {
                name: name.clone(),
                known: names.to_vec(),
            }),
            place => Ok(place),
        },
    }
}

pub(super) fn request(test: &Test, base: &BaseUrl) -> Result<Request, Flaw> {
    let method = test
        .method
        .parse()
        .map_err(|_| Flaw::Method(test.method.clone()))?;
    let target = &*test.target;
    // A target must start with `/` or `?`. One such as `.example.org/` would extend the host's
    // name, and send the test elsewhere.
    let rooted = target.is_empty() || target.starts_with(['/', '?']);
    let slash = if base.path.is_empty() && !target.starts_with('/') {
        "/"
    } else {
        ""
    };
    let url = [&base.origin, &base.path, slash, target].concat();
    if !rooted || target.contains('#') || PathAndQuery::try_from(&url[base.origin.len()..]).is_err()
    {
        return Err(Flaw::Target);
    }
    let mut headers = HeaderMap::with_capacity(test.headers.len().min(64) + 4);
    for (name, value) in &test.headers {
        let flaw = || Flaw::Header(name.clone());
        let name = HeaderName::try_from(name).map_err(|_| flaw())?;
        // A length other than the body's would leave one side waiting for the other.
        if name != CONTENT_LENGTH && name != TRANSFER_ENCODING {
            let value = HeaderValue::from_bytes(value.as_bytes()).map_err(|_| flaw())?;
            headers.try_append(name, value).map_err(|_| flaw())?;
        }
    }
    let body = test
        .body_bytes()
        .map_err(|_| Flaw::Body)?
        .filter(|body| !body.is_empty());
    if body.is_none() && matches!(method, Method::POST | Method::PUT | Method::PATCH) {
        headers.insert(CONTENT_LENGTH, HeaderValue::from_static("0"));
    }
    let body = body.map(|body| Bytes::from(body.into_owned()));
    Ok(Request {
        method,
        url,
        headers,
        body,
    })
}
