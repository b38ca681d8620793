//! Requests that real services need: examples, files, further methods, servers and media types.

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Spec, generate};
use tecton_input::Source;
use tecton_suite::{Selection, Suite};

fn spec(paths: Value) -> Spec {
    let spec = json!({"openapi": "3.2.0", "servers": [{"url": "/api/v1"}], "paths": paths});
    Spec::parse(Source::from_text("spec", &spec.to_string())).unwrap()
}

fn suite(paths: Value) -> Suite {
    generate(&spec(paths), &Pool::default(), &Options::default()).unwrap()
}

fn count(suite: &Suite, target: &str, body: Option<&str>) -> usize {
    let tests = suite.tests.iter().filter(|it| !it.id.ends_with("-again"));
    tests
        .filter(|it| it.target == target && it.body.as_deref() == body)
        .count()
}

fn posting(media_type: &str, media: Value) -> Value {
    json!({"post": {"requestBody": {"required": true, "content": {media_type: media}}}})
}

#[test]
fn each_example_is_sent_whole_once_and_those_of_one_name_go_together() {
    let city = |name, a, b| json!({"name": name, "in": "query", "required": true, "schema": {"type": "string"}, "examples": {"a": {"value": a}, "b": {"dataValue": b}}});
    let (object, json) = (json!({"type": "object"}), "application/json");
    let field = json!({"required": ["map"], "properties": {"map": {"type": "object", "example": {"k": "v"}}}});
    let suite = suite(json!({
        "/rates": {"get": {"parameters": [city("from", "LIS", "OSL"), city("to", "OPO", "BGO")]}},
        "/media": posting(json, json!({"schema": object, "examples": {"a": {"value": {"n": [1]}}, "b": {"value": "{\"n\": 2}"}}})),
        "/schema": posting(json, json!({"schema": {"type": "object", "examples": [{"n": 3}, {"n": 4}]}})),
        "/field": posting(json, json!({"schema": field})),
        "/xml": posting("application/xml", json!({"schema": object, "example": "<n>5</n>"})),
    }));
    for (target, body) in [
        ("/rates?from=LIS&to=OPO", None),
        ("/rates?from=OSL&to=BGO", None),
        ("/media", Some(r#"{"n":[1]}"#)),
        ("/media", Some(r#"{"n":2}"#)),
        ("/schema", Some(r#"{"n":3}"#)),
        ("/schema", Some(r#"{"n":4}"#)),
        ("/field", Some(r#"{"map":{"k":"v"}}"#)),
        ("/xml", Some("<n>5</n>")),
    ] {
        assert_eq!(count(&suite, target, body), 1, "{target} {body:?}");
    }
    let first = Vec::from_iter(suite.tests.iter().take(2).map(|it| &it.target));
    assert_eq!(first, ["/rates?from=LIS&to=OPO", "/rates?from=OSL&to=BGO"]);
}

#[test]
fn an_upload_is_a_real_file_of_each_declared_type() {
    let schema = json!({"required": ["photo"], "properties": {"photo": {"type": "string", "format": "binary"}}});
    let media =
        json!({"schema": schema, "encoding": {"photo": {"contentType": "image/png, image/jpeg"}}});
    let suite = suite(json!({"/photos": posting("multipart/form-data", media)}));
    let bodies = Vec::from_iter(suite.tests.iter().filter_map(|it| it.body_bytes().unwrap()));
    for part in [
        &b"filename=\"photo.png\"\r\nContent-Type: image/png\r\n\r\n\x89PNG"[..],
        b"filename=\"photo.jpg\"\r\nContent-Type: image/jpeg\r\n\r\n\xFF\xD8",
    ] {
        assert!(
            bodies
                .iter()
                .any(|it| it.windows(part.len()).any(|it| it == part))
        );
    }
}

#[test]
fn head_options_and_query_are_tested_except_by_the_papers_method_and_each_skip_is_told() {
    let spec =
        spec(json!({"/a": {"get": {}, "head": {}, "options": {}, "query": {}, "trace": {}}}));
    for (options, methods, skips) in [
        (Options::default(), "GET HEAD OPTIONS QUERY", 1),
        (Options::paper(), "GET", 4),
    ] {
        let suite = generate(&spec, &Pool::default(), &options).unwrap();
        assert_eq!(
            Vec::from_iter(suite.tests.iter().map(|it| &*it.method)).join(" "),
            methods
        );
        let told = suite
            .manifest
            .warnings
            .iter()
            .filter(|it| it.contains("is skipped"));
        assert_eq!(told.count(), skips);
    }
}

#[test]
fn a_querystring_has_no_name_and_a_comma_in_an_item_is_encoded() {
    let whole = |media_type: &str| {
        let schema = json!({"required": ["w"], "properties": {"w": {"const": "x"}}});
        json!({"get": {"parameters": [{"name": "all", "in": "querystring", "required": true, "content": {media_type: {"schema": schema}}}]}})
    };
    let items = json!({"type": "array", "minItems": 2, "maxItems": 2, "items": {"enum": ["a,b"]}});
    let suite = suite(json!({
        "/form": whole("application/x-www-form-urlencoded"),
        "/json": whole("application/json"),
        "/list": {"get": {"parameters": [{"name": "l", "in": "query", "required": true, "explode": false, "schema": items}]}},
    }));
    for target in [
        "/form?w=x",
        "/json?%7B%22w%22%3A%22x%22%7D",
        "/list?l=a%2Cb,a%2Cb",
    ] {
        assert!(
            suite.tests.iter().any(|it| it.target == target && it.valid),
            "{target}"
        );
    }
}

#[test]
fn each_operation_is_sent_to_its_own_server() {
    let suite = suite(
        json!({"/items": {"get": {}}, "/reports": {"servers": [{"url": "/api/v2"}], "get": {}}}),
    );
    assert_eq!(suite.manifest.base_path, "/api");
    assert_eq!(
        Vec::from_iter(suite.tests.iter().map(|it| &*it.target)),
        ["/v1/items", "/v2/reports"]
    );
}

#[test]
fn each_declared_type_of_answer_is_asked_for() {
    let answering = |content| json!({"get": {"responses": {"200": {"content": content}}}});
    let suite = suite(json!({
        "/own": answering(json!({"application/vnd.shop+json": {}})),
        "/two": answering(json!({"application/json": {}, "text/csv": {}})),
    }));
    let asked = suite
        .tests
        .iter()
        .map(|it| it.headers.get("accept").map_or("", String::as_str));
    assert_eq!(
        Vec::from_iter(asked),
        [
            "application/vnd.shop+json",
            "application/json",
            "text/csv",
            ""
        ]
    );
}

#[test]
fn an_excluded_operation_gets_no_request_not_even_a_stray() {
    let spec = spec(json!({"/a": {"post": {}}, "/a/b": {"get": {}}}));
    let spec = spec
        .select(&Selection::new(&[], &["post /a".to_owned()]))
        .unwrap();
    let suite = generate(&spec, &Pool::default(), &Options::best()).unwrap();
    assert!(suite.tests.iter().all(|it| it.operation == "GET /a/b"));
    assert!(
        spec.select(&Selection::new(&["PUT *".to_owned()], &[]))
            .is_err()
    );
}
