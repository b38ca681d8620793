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

#[test]
fn a_format_is_spelt_as_its_pattern_asks() {
    for (format, pattern) in [
        ("date-time", r"^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$"),
        ("uuid", "^[0-9A-F-]{36}$"),
    ] {
        let body = json!({"type": "string", "format": format, "pattern": pattern});
        assert!(
            bodies(&posting(json!({"Body": body}))).len() > 2,
            "{format}"
        );
    }
}

fn query(keys: &str) -> tecton_generator::Spec {
    swagger(
        &[
            "{/a: {get: {parameters: [{name: v, in: query, ",
            keys,
            "}]}}}",
        ]
        .concat(),
    )
}

#[test]
fn a_fraction_among_strings_asks_for_quotes() {
    assert_says(
        query("type: string, enum: [1.9, 1.10]").warnings(),
        &["quote it", "parameters"],
    );
    assert!(
        query("type: string, enum: ['1.9', '1.10']")
            .warnings()
            .is_empty()
    );
}

#[test]
fn what_the_author_meant_is_sent_with_a_warning() {
    for (keys, sent, warning) in [
        (
            "required: yes, type: string, enum: [a]",
            &["/a?v=a"][..],
            "read as true",
        ),
        (
            "required: true, type: string, enum: [1, latest]",
            &["/a?v=1", "/a?v=latest"],
            "converted",
        ),
        (
            "required: true, type: array, items: {type: string}, enum: [a, b], minItems: 1, maxItems: 1",
            &["/a?v=a", "/a?v=b"],
            "belongs in `items`",
        ),
    ] {
        let spec = query(keys);
        assert_eq!(targets(&random(&spec, &plain())), sent);
        assert_says(spec.warnings(), &[warning, "parameters"]);
    }
}

#[test]
fn a_property_may_call_itself_required() {
    let a = json!({"type": "boolean", "required": true});
    let spec = posting(json!({"Body": {"type": "object", "properties": {"a": a}}}));
    let sent = bodies(&spec);
    assert!(
        sent.len() == 2 && sent.iter().all(|body| body["a"].is_boolean()),
        "{sent:?}"
    );
    assert_says(spec.warnings(), &["`required` list", "Body"]);
}
