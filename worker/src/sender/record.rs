//! What is kept of an answer.

use indexmap::IndexMap;
use tecton_suite::Test;
use tecton_suite::exchange::Response;
use tecton_suite::secret::{MASK, is_secret_header};

use super::Answer;

const MAX_KEPT: usize = 4 << 10;
/// The body of a server error may be a stack trace, which names its fault near the end.
const MAX_KEPT_OF_ERROR: usize = 64 << 10;
/// Taken beyond the cap at first, so that a credential that straddles it is still masked.
const MARGIN: usize = 4 << 10;

/// Masks the credentials that a peer brought itself. A suite's tests have none.
pub(crate) fn mask_headers(test: &mut Test) {
    let secret = test
        .headers
        .iter_mut()
        .filter(|(name, _)| is_secret_header(name));
    secret.for_each(|(_, value)| MASK.clone_into(value));
}

pub(super) fn response(answer: &Answer, is_long: bool, mask: impl Fn(&mut String)) -> Response {
    let mut headers = IndexMap::<String, String>::with_capacity(answer.headers.len());
    for (name, value) in &answer.headers {
        let name = name.as_str();
        let mut value = match is_secret_header(name) {
            true => MASK.to_owned(),
            false => String::from_utf8_lossy(value.as_bytes()).into_owned(),
        };
        mask(&mut value);
        (headers.entry(name.to_owned()))
            .and_modify(|earlier| earlier.extend([", ", &value]))
            .or_insert(value);
    }
    let cap = if is_long || answer.status.is_server_error() {
        MAX_KEPT_OF_ERROR
    } else {
        MAX_KEPT
    };
    let start = &answer.body[..answer.body.len().min(cap + MARGIN)];
    let mut body = String::from_utf8_lossy(start).into_owned();
    mask(&mut body);
    body.truncate(body.floor_char_boundary(cap));
    body.shrink_to_fit();
    Response {
        status: answer.status.as_u16(),
        headers,
        body,
        body_size: answer.body.len() as u64,
    }
}
