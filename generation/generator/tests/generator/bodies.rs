//! Bodies in each family of media types.

use std::collections::BTreeSet;

use serde_json::json;
use tecton_generator::Spec;

use crate::fixture::*;

fn taking(content: &str) -> Spec {
    paths(&format!(
        "{{/a: {{post: {{requestBody: {{required: true, content: {content}}}}}}}}}"
    ))
}

#[test]
fn multipart_has_files_json_parts_and_a_boundary_that_the_seed_fixes() {
    let spec = taking(
        "{multipart/form-data: {encoding: {photo: {contentType: image/png}}, schema: {required: [note, size, photo], properties: {
          note: {type: string}, size: {required: [w], properties: {w: {const: 3}}}, photo: {type: string, format: binary}}}}}",
    );
    let values = json!({"note": ["é"], "photo": ["base64:/wA="]});
    let test = only(&spec, values.clone());
    assert_eq!(test, only(&spec, values));
    let boundary = test.headers["content-type"]
        .strip_prefix("multipart/form-data; boundary=")
        .unwrap();
    let head = |name| format!("--{boundary}\r\nContent-Disposition: form-data; name=\"{name}\"");
    let text = format!(
        "{}\r\n\r\né\r\n{}\r\nContent-Type: application/json\r\n\r\n{{\"w\":3}}\r\n{}; filename=\"photo.png\"\r\nContent-Type: image/png\r\n\r\n",
        head("note"),
        head("size"),
        head("photo"),
    );
    let expected = [
        text.as_bytes(),
        b"\xFF\x00\r\n--",
        boundary.as_bytes(),
        b"--\r\n",
    ]
    .concat();
    assert_eq!(*test.body_bytes().unwrap().unwrap(), expected);
}

#[test]
fn swagger_form_data_is_a_form_and_with_a_file_multipart() {
    let spec = |kind| {
        swagger(&format!(
            "{{/a: {{post: {{parameters: [{{name: a, in: formData, required: true, type: {kind}}}]}}}}}}"
        ))
    };
    let form = only(&spec("string"), json!({"a": ["x&y"]}));
    assert_eq!(
        (&*form.headers["content-type"], form.body.as_deref()),
        ("application/x-www-form-urlencoded", Some("a=x%26y"))
    );
    assert!(
        only(&spec("file"), json!({"a": ["x"]}))
            .body
            .unwrap()
            .contains("filename=\"a\"")
    );
}

#[test]
fn xml_has_namespaces_and_escapes() {
    let spec = taking(
        "{application/xml: {schema: {xml: {name: r, prefix: p, namespace: 'urn:x'}, required: [t, n],
          properties: {t: {type: string}, n: {type: array, minItems: 2, maxItems: 2, items: {const: 1}}}}}}",
    );
    assert_eq!(
        only(&spec, json!({"t": ["<&>"]})).body.unwrap(),
        r#"<p:r xmlns:p="urn:x"><t>&lt;&amp;&gt;</t><n>1</n><n>1</n></p:r>"#
    );
}

#[test]
fn a_stated_charset_is_used() {
    let test = only(
        &taking("{'text/plain; charset=ISO-8859-1': {schema: {type: string}}}"),
        json!({"body": ["é"]}),
    );
    assert_eq!(*test.body_bytes().unwrap().unwrap(), [0xE9]);
}

#[test]
fn the_media_type_is_a_component() {
    let schema = "{schema: {required: [a], properties: {a: {type: boolean}}}}";
    let spec = taking(&format!(
        "{{application/json: {schema}, application/xml: {schema}, application/x-www-form-urlencoded: {schema}}}"
    ));
    let sent = BTreeSet::from_iter(
        random(&spec, &plain())
            .tests
            .into_iter()
            .filter_map(|test| test.body),
    );
    let expected = [
        "<root><a>false</a></root>",
        "<root><a>true</a></root>",
        "a=false",
        "a=true",
        r#"{"a":false}"#,
        r#"{"a":true}"#,
    ];
    assert_eq!(Vec::from_iter(sent), expected);
}

#[test]
fn an_optional_body_is_also_left_out() {
    let spec = paths("{/a: {post: {requestBody: {content: {'*/*': {schema: {type: object}}}}}}}");
    let sent = BTreeSet::from_iter(
        random(&spec, &plain())
            .tests
            .into_iter()
            .map(|test| (test.headers.len(), test.body)),
    );
    assert_eq!(
        Vec::from_iter(sent),
        [(0, None), (1, Some("{}".to_owned()))]
    );
}

#[test]
fn a_body_that_its_media_type_cannot_hold_is_skipped_with_the_reason() {
    let spec = paths(
        "{/a: {get: {}, post: {requestBody: {required: true, content: {text/plain: {schema: {properties: {a: {}}}}}}},
          put: {requestBody: {required: true, content: {multipart/form-data: {schema: {type: array}}, application/json: {schema: {const: 1}}}}}}}",
    );
    assert_says(
        spec.warnings(),
        &[
            "POST /a is skipped",
            "cannot be written as text/plain",
            "#/paths/~1a/post",
        ],
    );
    assert_says(
        spec.warnings(),
        &["PUT /a", "cannot be written as multipart/form-data"],
    );
    let suite = random(&spec, &plain());
    assert_eq!(
        Vec::from_iter(suite.tests.iter().map(|test| &test.method)),
        ["GET", "PUT"]
    );
    assert_eq!(suite.manifest.skipped[0].operation, "POST /a");
}
