//! The values file.

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Random, Reference, Spec, Values, generate};
use tecton_input::Source;

use crate::fixture::*;

fn spec() -> Spec {
    let n =
        "parameters: [{name: n, in: query, required: true, schema: {type: integer, maximum: 100}}]";
    parse(&format!(
        "openapi: 3.0.3\nservers: [{{url: /api}}]\npaths: {{/a: {{get: {{{n}}}}}, /b: {{get: {{{n}}}}}}}"
    ))
}

#[test]
fn the_most_specific_key_wins() {
    let file = json!({"*": {"n": [1]}, "get /api/a": {"n": [2], "query.n": [3]}});
    assert_eq!(
        targets(&listed(&spec(), file, &Options::default())),
        ["/a?n=3", "/b?n=1"]
    );
}

#[test]
fn numbers_may_be_text_and_a_broken_constraint_makes_a_test_invalid() {
    let spec = posting(
        json!({"Body": {"required": ["n"], "properties": {"n": {"type": "integer", "maximum": 100}}}}),
    );
    let suite = listed(
        &spec,
        json!({"*": {"n": ["7", 101, {"value": "8", "class": "invalid"}]}}),
        &Options::default(),
    );
    let sent = Vec::from_iter(
        suite
            .tests
            .iter()
            .map(|test| (body(test)["n"].take(), test.valid)),
    );
    assert_eq!(
        sent,
        [(json!(7), true), (json!(101), false), (json!("8"), false)]
    );
}

#[test]
fn keys_that_match_nothing_are_reported() {
    let warnings = listed(
        &spec(),
        json!({"GET /aa": {}, "GET /b": {"nn": [1]}}),
        &plain(),
    )
    .manifest
    .warnings;
    assert_says(
        &warnings,
        &["`GET /aa` matches no operation", "did you mean `GET /a`?"],
    );
    assert_says(
        &warnings,
        &[
            "`nn` under `GET /b` matches no component",
            "did you mean `n`?",
        ],
    );
}

#[test]
fn a_wrong_file_is_refused_with_its_line() {
    let refusal = |text: &str| {
        vec![
            Values::parse(Source::from_text("v.json", text))
                .unwrap_err()
                .to_string(),
        ]
    };
    assert_says(
        &refusal("{\"*\": {\"n\": [\n{\"value\": 1, \"clas\": \"typical\"}]}}"),
        &["v.json:2", "did you mean `class`?"],
    );
    assert_says(
        &refusal("{\"*\": {\n\"n\": 1}}"),
        &["v.json:2", "a list of values"],
    );
    assert_says(&refusal("{\"$version\": 2}"), &["version 2", "newer"]);
}

#[test]
fn random_adds_to_listed_values_when_it_is_named() {
    let (spec, file) = (spec(), values(&json!({"*": {"n": [-77]}})));
    let pool = Pool::collect(&spec, &mut [&mut file.replay(), &mut Random], &plain()).unwrap();
    let suite = generate(&spec, &pool, &plain()).unwrap();
    assert!(targets(&suite).contains(&"/a?n=-77") && targets(&suite).contains(&"/a?n=100"));
}

#[test]
fn saved_values_replay_to_the_same_tests() {
    for path in [
        stored("every-style.yaml"),
        in_repository("bench-suites/demo/openapi.yaml"),
    ] {
        let (spec, options) = (Spec::load(path).unwrap(), Options::default());
        let pool = Pool::collect(&spec, &mut [&mut Random], &options).unwrap();
        let text = Values::from_pool(&spec, &pool.completed(&spec, &options)).to_text();
        let replayed = listed(&spec, serde_json::from_str(&text).unwrap(), &options);
        assert!(replayed == generate(&spec, &pool, &options).unwrap());
    }
}

#[test]
fn references_are_resolved_at_replay_and_saved_as_references() {
    let spec = spec();
    let file = values(
        &json!({"GET /a": {"n": [{"table": "t", "column": "id", "row": 1}]}, "GET /b": {"n": [{"table": "t", "column": "id"}]}}),
    );
    let column = [json!(41), json!(42)];
    let resolver = |reference: &Reference| -> Option<Vec<Value>> {
        Some(
            reference
                .row
                .map_or(column.to_vec(), |row| vec![column[row].clone()]),
        )
    };
    let pool = Pool::collect(
        &spec,
        &mut [&mut file.replay().resolving(&resolver)],
        &plain(),
    )
    .unwrap();
    assert_eq!(
        targets(&generate(&spec, &pool, &plain()).unwrap()),
        ["/a?n=42", "/b?n=41", "/b?n=42"]
    );
    assert!(
        Values::from_pool(&spec, &pool)
            .to_text()
            .contains(r#"{"table":"t","column":"id","row":1"#)
    );
    let without = Pool::collect(&spec, &mut [&mut file.replay()], &plain()).unwrap_err();
    assert_says(&[without.to_string()], &["t.id[1]", "--source"]);
    let missing = Pool::collect(
        &spec,
        &mut [&mut file.replay().resolving(&|_| None)],
        &plain(),
    )
    .unwrap_err();
    assert_says(&[missing.to_string()], &["t.id[1]", "does not have"]);
}
