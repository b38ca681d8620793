//! The published schemas of the suite, the manifest and the values file.

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Random, Spec, Values};
use tecton_input::Source;
use tecton_suite::{Manifest, line::Line};

use crate::fixture::*;

fn published(name: &str) -> jsonschema::Validator {
    let text = std::fs::read(in_repository(&format!("docs/schemas/{name}.json"))).unwrap();
    jsonschema::validator_for(&serde_json::from_slice(&text).unwrap()).unwrap()
}

#[test]
fn the_suite_s_schemas_are_current() {
    for (name, schema) in [
        ("suite", schemars::schema_for!(Line)),
        ("manifest", schemars::schema_for!(Manifest)),
    ] {
        let (path, text) = (
            in_repository(&format!("docs/schemas/{name}.json")),
            format!("{:#}\n", schema.as_value()),
        );
        if std::env::var_os("UPDATE_SCHEMAS").is_some() {
            tecton_suite::file::write(&path, &text).unwrap();
        }
        assert_eq!(
            std::fs::read_to_string(path).unwrap(),
            text,
            "UPDATE_SCHEMAS=1 writes it anew"
        );
    }
    let mut options = Options::default();
    options.users = vec!["ada".into(), "finn".into()];
    let suite = random(&Spec::load(stored("every-style.yaml")).unwrap(), &options);
    let tests = published("suite");
    assert!(suite.tests.iter().all(|test| tests.is_valid(&json!(test))));
    assert!(published("manifest").is_valid(&json!(suite.manifest)));
}

#[test]
fn the_values_schema_agrees_with_the_reader() {
    let (spec, options) = (
        Spec::load(stored("every-style.yaml")).unwrap(),
        Options::default(),
    );
    let pool = Pool::collect(&spec, &mut [&mut Random], &options)
        .unwrap()
        .completed(&spec, &options);
    let saved: Value = serde_json::from_str(&Values::from_pool(&spec, &pool).to_text()).unwrap();
    let entry = |entry: Value| json!({"*": {"a": [entry]}});
    let files = [
        (true, saved),
        (
            true,
            json!({"$schema": "values.json", "$version": 1, "$about": {}, "GET /a": {"$together": [{"a": 1, "b": {"value": {}}}]}}),
        ),
        (true, entry(json!([null]))),
        (
            true,
            entry(
                json!({"table": "t", "column": "c", "row": 0, "class": "boundary", "origin": "llm"}),
            ),
        ),
        (false, entry(json!({"table": "t"}))),
        (false, entry(json!({"value": 1, "row": 0}))),
        (false, entry(json!({"value": 1, "class": "odd"}))),
        (false, json!({"*": {"a": 1}})),
        (false, json!({"*": {"$together": [1]}})),
        (false, json!({"$version": 2})),
    ];
    let schema = published("values");
    for (is_right, file) in files {
        let read = Values::parse(Source::from_text("values", &file.to_string()));
        assert_eq!(
            (schema.is_valid(&file), read.is_ok()),
            (is_right, is_right),
            "{file}"
        );
    }
}
