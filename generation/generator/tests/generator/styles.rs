//! Parameters, against the examples in the OpenAPI and Swagger standards.

use serde_json::json;
use tecton_generator::Spec;

use crate::fixture::*;

#[test]
fn every_style_and_body_type_is_written_as_the_standard_shows() {
    let spec = Spec::load(stored("every-style.yaml")).unwrap();
    let one = json!({"one": [5]});
    let file = json!({
        "*": {
            "one": ["a b/é"], "X-One": ["a b"], "body": ["a é"], "file": ["bytes"], "flag": [true],
            "list.0": [1], "list.1": [2], "X-List.0": [1], "X-List.1": [2], "R": [100], "G": [200],
        },
        "GET /label/{one}/{list}/{pairs}": one,
        "GET /matrix/{one}/{list}/{pairs}": one,
        "PUT /binary": {"body": ["base64:AP8="]},
    });
    let suite = listed(&spec, file, &plain());
    assert_eq!(suite.manifest.warnings, [""; 0]);
    assert!(suite.tests.iter().all(|test| test.valid));
    let lines = suite
        .tests
        .iter()
        .filter(|test| test.target != "/multipart")
        .map(|test| {
            let headers = test
                .headers
                .iter()
                .map(|(name, value)| format!(" [{name}: {value}]"));
            let body = test
                .body
                .iter()
                .chain(&test.body_base64)
                .map(|body| format!(" {body}"));
            test.target.clone() + &String::from_iter(headers.chain(body))
        });
    assert_eq!(
        Vec::from_iter(lines),
        [
            "/simple/a%20b%2F%C3%A9/1,2/R,100,G,200",
            "/simple-exploded/1,2/R=100,G=200",
            "/label/.5/.1,2/.R,100,G,200",
            "/label-exploded/.1.2/.R=100.G=200",
            "/matrix/;one=5/;list=1,2/;pairs=R,100,G,200",
            "/matrix-exploded/;list=1;list=2/;R=100;G=200",
            "/form?one=a%20b%2F%C3%A9&list=1,2&pairs=R,100,G,200",
            "/form-exploded?list=1&list=2&R=100&G=200",
            "/space?list=1%202&pairs=R%20100%20G%20200",
            "/pipe?list=1%7C2&pairs=R%7C100%7CG%7C200",
            "/deep?pairs%5BR%5D=100&pairs%5BG%5D=200",
            "/reserved?one=a%20b/%C3%A9&flag=true",
            "/content?pairs=%7B%22R%22%3A100%2C%22G%22%3A200%7D",
            "/headers [x-one: a b] [x-list: 1,2] [x-pairs: R,100,G,200] [x-exploded: R=100,G=200]",
            "/cookies [cookie: one=a%20b%2F%C3%A9; list=1,2]",
            r#"/json [content-type: application/json] {"one":"a b/é","list":[1,2]}"#,
            "/urlencoded [content-type: application/x-www-form-urlencoded] one=a%20b%2F%C3%A9&list=1&list=2",
            r#"/json [content-type: application/merge-patch+json] {"one":"a b/é","list":[1,2]}"#,
            "/text [content-type: text/plain] a é",
            r#"/xml [content-type: application/xml] <note one="a b/é"><list><item>1</item><item>2</item></list></note>"#,
            "/binary [content-type: application/octet-stream] AP8=",
        ]
    );
}

#[test]
fn every_collection_format() {
    let formats = [
        ("csv", "a=1,2"),
        ("ssv", "a=1%202"),
        ("tsv", "a=1%092"),
        ("pipes", "a=1%7C2"),
        ("multi", "a=1&a=2"),
    ];
    for (format, written) in formats {
        let spec = |location| {
            swagger(&format!(
                "{{/a: {{post: {{parameters: [{{name: a, in: {location}, required: true, type: array,
                  items: {{type: integer}}, collectionFormat: {format}}}]}}}}}}"
            ))
        };
        let values = json!({"a.size": [2], "a.0": [1], "a.1": [2]});
        assert_eq!(
            only(&spec("query"), values.clone()).target,
            format!("/a?{written}")
        );
        assert_eq!(only(&spec("formData"), values).body.unwrap(), written);
    }
}

#[test]
fn an_item_that_holds_the_delimiter_is_not_called_valid() {
    let spec = swagger(
        "{/a: {get: {parameters: [{name: a, in: query, required: true, type: array, maxItems: 1,
          items: {type: string}, collectionFormat: ssv}]}}}",
    );
    assert!(only(&spec, json!({"a": ["one"]})).valid);
    assert!(!only(&spec, json!({"a": ["one two"]})).valid);
}

#[test]
fn a_required_list_is_never_empty_since_it_would_vanish() {
    let spec = paths(
        "{/a: {get: {parameters: [{name: a, in: query, required: true, schema: {type: array, items: {const: 1}}}]}}}",
    );
    assert_eq!(
        targets(&random(&spec, &plain())),
        ["/a?a=1", "/a?a=1&a=1", "/a?a=1&a=1&a=1"]
    );
}

#[test]
fn an_operation_overrides_its_path_item_and_names_may_recur() {
    let spec = paths(
        "{'/a/{id}': {parameters: [{name: id, in: path, schema: {const: 1}}, {name: id, in: query, required: true, schema: {const: 2}}],
          get: {parameters: [{name: id, in: path, schema: {const: 3}}]}}}",
    );
    assert_eq!(components(&spec), ["id", "query.id"]);
    assert_eq!(only(&spec, json!({})).target, "/a/3?id=2");
}
