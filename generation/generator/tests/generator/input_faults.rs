//! Mistakes that other REST testers shipped.

use serde_json::{Value, json};
use tecton_generator::{Options, Spec};
use tecton_input::Source;

use crate::fixture::*;

fn depth(value: &Value) -> usize {
    let inner = value.as_array().into_iter().flatten().chain(
        value
            .as_object()
            .into_iter()
            .flat_map(|fields| fields.values()),
    );
    usize::from(value.is_object()) + inner.map(depth).max().unwrap_or(0)
}

fn with_parameter(location: &str, schema: &str) -> Spec {
    let path = if location == "path" { "/a/{p}" } else { "/a" };
    paths(&format!(
        "{{'{path}': {{get: {{parameters: [{{name: p, in: {location}, required: true, schema: {schema}}}]}}}}}}"
    ))
}

#[test]
fn schemas_that_refer_to_themselves() {
    let spec = posting(json!({
        "Body": {"allOf": [named("Body")], "properties": {"other": named("Other"), "loop": named("Loop"), "either": named("Either")}},
        "Other": {"properties": {"body": named("Body")}},
        "Loop": named("Loop"),
        "Either": {"anyOf": [named("Either"), {"const": 1}]},
    }));
    assert!(
        bodies(&spec)
            .iter()
            .any(|body| body["other"]["body"]["other"].is_object())
    );
}

#[test]
fn a_tree_ends_at_the_depth_bound() {
    for required in [json!([]), json!(["children"])] {
        let spec = posting(
            json!({"Body": {"required": required, "properties": {"children": {"type": "array", "items": named("Body")}}}}),
        );
        assert_eq!(bodies(&spec).iter().map(depth).max(), Some(2));
        assert_eq!(
            spec.operations()[0].cut.as_deref(),
            Some("recursion of Body past depth 2")
        );
    }
}

#[test]
fn a_type_that_requires_itself_is_still_tested() {
    let suite = random(
        &posting(json!({"Body": {"required": ["next"], "properties": {"next": named("Body")}}})),
        &plain(),
    );
    assert!(suite.tests.iter().all(|test| !test.valid));
    assert_says(&suite.manifest.warnings, &["POST /a", "no finite value"]);
}

#[test]
fn wide_mutual_recursion_keeps_the_shallow_components_and_says_what_was_cut() {
    let names = Vec::from_iter(
        (1..12)
            .map(|index| format!("T{index}"))
            .chain(["Body".to_owned()]),
    );
    let mut fields = Value::from_iter(
        names
            .iter()
            .map(|name| (name.clone(), json!({"type": "array", "items": named(name)}))),
    );
    fields["last"] = json!({"type": "string"});
    let spec = posting(Value::from_iter(
        names
            .iter()
            .map(|name| (name.clone(), json!({"properties": fields}))),
    ));
    let operation = &spec.operations()[0];
    assert!(operation.components.len() <= 600);
    assert!(
        operation
            .components
            .iter()
            .any(|component| component.path == "last")
    );
    let cut = random(&spec, &plain())
        .manifest
        .operations
        .remove(0)
        .cut
        .unwrap();
    assert!(cut.contains("optional fields below level"), "{cut}");
}

#[test]
fn a_reference_to_nowhere_stands_for_any_value() {
    let spec = posting(json!({"Body": {"required": ["a"], "properties": {"a": named("Gone")}}}));
    assert_says(
        spec.warnings(),
        &[
            "`#/components/schemas/Gone` leads nowhere",
            "#/components/schemas/Body/properties/a",
            "line 1",
        ],
    );
    assert!(bodies(&spec).contains(&json!({"a": {}})));
}

#[test]
fn one_bad_operation_is_skipped_and_no_test_at_all_is_an_error() {
    let bad = "post: {requestBody: {$ref: '#/components/requestBodies/Gone'}}";
    let spec = paths(&format!(
        "{{/a: {{get: {{}}, {bad}}}, '/b/{{': {{get: {{}}}}}}"
    ));
    assert_eq!(spec.operations().len(), 1);
    assert_says(
        spec.warnings(),
        &["POST /a is skipped", "Gone", "#/paths/~1a/post/requestBody"],
    );
    assert_says(spec.warnings(), &["GET /b/{ is skipped", "braces"]);
    let error = Spec::parse(Source::from_text(
        "spec",
        &format!("openapi: 3.0.3\npaths: {{/a: {{{bad}}}}}"),
    ))
    .unwrap_err();
    assert_says(
        &[error.to_string()],
        &["no operation that can be tested", "Gone"],
    );
}

#[test]
fn required_may_be_spread_over_the_parts_of_all_of() {
    let spec = posting(json!({"Body": {"allOf": [
        {"properties": {"a": {"const": 1}}, "required": ["b"]},
        {"properties": {"b": {"const": 2}}, "required": ["a"]},
    ]}}));
    assert_eq!(bodies(&spec), [json!({"a": 1, "b": 2})]);
}

#[test]
fn a_map_gets_keys_and_values() {
    for values in [json!(true), json!({"type": "integer"})] {
        let spec = posting(json!({"Body": {"type": "object", "additionalProperties": values}}));
        assert_eq!(
            components(&spec)[..3],
            [
                "body.size",
                "body.0.key if body.size > 0",
                "body.0.value if body.size > 0"
            ]
        );
        assert_eq!(
            bodies(&spec)
                .iter()
                .map(|body| body.as_object().unwrap().len())
                .max(),
            Some(3)
        );
    }
}

#[test]
fn yaml_keys_are_text_and_so_is_norway() {
    let spec = parse(
        "swagger: 2.0\npaths:\n  /a:\n    get:\n      responses:\n        200: {}\n      parameters:\n        - {name: c, in: query, required: true, type: string, enum: [NO]}",
    );
    assert_eq!(only(&spec, json!({})).target, "/a?c=NO");
}

#[test]
fn a_repeated_or_misspelt_key_gets_a_warning_with_its_line() {
    let spec = parse(
        "openapi: 3.0.3\npaths:\n  /b: {get: {paramters: []}}\n  /a:\n    get: {summary: first}\n    get: {}",
    );
    assert_says(spec.warnings(), &["`get` is given twice on line 6"]);
    assert_says(
        spec.warnings(),
        &["`paramters`; did you mean `parameters`?", "line 3"],
    );
    assert_eq!(spec.operations()[1].doc, None);
}

#[test]
fn a_refused_pattern_gets_a_warning() {
    let spec = with_parameter("query", "{type: string, pattern: '(unclosed'}");
    assert_says(
        spec.warnings(),
        &["`(unclosed` is ignored", "parameters/0/schema"],
    );
    assert!(random(&spec, &plain()).tests.len() > 1);
}

#[test]
fn a_bound_that_is_no_number_gets_a_warning() {
    let spec = with_parameter("query", "{type: integer, maximum: n/a}");
    assert_says(
        spec.warnings(),
        &["`maximum` is no number", "schema/maximum"],
    );
}

#[test]
fn digits_and_word_characters_are_ascii() {
    let spec = posting(json!({"Body": {"type": "string", "pattern": r"^\d\w{9}$"}}));
    assert!(
        bodies(&spec)
            .iter()
            .all(|body| body.as_str().unwrap().is_ascii())
    );
    assert!(!only(&spec, json!({"body": ["٣abcdefghi"]})).valid);
}

#[test]
fn a_path_value_is_encoded_once_wherever_it_came_from() {
    let encoded = "/a/a%2Fb%3Fc%23d%2520%20e%2B";
    assert_eq!(
        only(
            &with_parameter("path", "{type: string}"),
            json!({"p": ["a/b?c#d%20 e+"]})
        )
        .target,
        encoded
    );
    let example = with_parameter("path", "{type: string, example: 'a/b?c#d%20 e+'}");
    assert!(targets(&random(&example, &plain())).contains(&encoded));
}

#[test]
fn no_path_value_reaches_another_operation() {
    let spec = with_parameter("path", "{type: string}");
    let suite = listed(
        &spec,
        json!({"*": {"p": ["", ".", "..", "x"]}}),
        &Options::default(),
    );
    assert_eq!(targets(&suite), ["/a/x"]);
    assert_says(&suite.manifest.warnings, &["\"..\" is left out"]);
    assert!(!targets(&random(&spec, &Options::default())).contains(&"/a/"));
}

#[test]
fn a_boolean_is_spelt_as_in_json() {
    assert_eq!(
        targets(&random(
            &with_parameter("query", "{type: boolean}"),
            &plain()
        )),
        ["/a?p=false", "/a?p=true"]
    );
}

#[test]
fn only_legal_header_bytes_leave() {
    let test = only(
        &with_parameter("header", "{type: string}"),
        json!({"p": ["a\0b", "a\r\nb: c", " a", "é", "fine"]}),
    );
    assert_eq!(test.headers["p"], "fine");
}

#[test]
fn a_server_gives_its_path_and_never_its_host() {
    let servers = [
        "servers: [{url: /api/v3/}]",
        "servers: [{url: 'https://{host}/api/{v}', variables: {host: {default: a.test}, v: {default: v3}}}]",
        "host: a.test\nbasePath: /api/v3",
    ];
    for server in servers {
        let suite = random(
            &parse(&format!(
                "openapi: 3.0.3\n{server}\npaths: {{/a: {{get: {{}}}}}}"
            )),
            &plain(),
        );
        assert_eq!(
            (&*suite.manifest.base_path, targets(&suite)),
            ("/api/v3", vec!["/a"])
        );
    }
}
