//! Specs that are unusual or a little wrong, and whose meaning is plain.

use serde_json::json;

use crate::fixture::*;

#[test]
fn a_cookie_header_is_sent_with_the_cookie_parameters() {
    let spec = paths(
        "{/a: {get: {parameters: [
        {name: Cookie, in: header, required: true, schema: {enum: ['a=b']}},
        {name: s, in: cookie, required: true, schema: {enum: [x]}}]}}}",
    );
    assert_eq!(
        random(&spec, &plain()).tests[0].headers["cookie"],
        "a=b; s=x"
    );
}
