//! The settings that keep requests near one that works, and those of the arm `default` alone.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, generate_annotated};
use tecton_suite::Suite;

use crate::fixture::*;

#[test]
fn an_array_that_fills_the_budget_leaves_room_for_other_requests() {
    let file = json!({"*": {"a": [1, 2, 3], "b": [1, 2, 3]}});
    let options = with(|options| (options.budget, options.malformed) = (9, true));
    let suite = provided(&numbers("ab"), "llm", file, &options);
    assert_eq!(suite.tests.iter().filter(|test| !test.valid).count(), 3);
    assert!((suite.manifest.tuple_share - 6.0 / 9.0).abs() < 1e-9);
}

#[test]
fn the_budget_follows_the_number_of_inputs() {
    let size = |operations: usize, names: &str| {
        let parameter = |name| json!({"name": name, "in": "query", "type": "string"});
        let get = json!({"get": {"parameters": Vec::from_iter(names.chars().map(parameter))}});
        let paths = Value::from_iter((0..operations).map(|it| (format!("/{it}"), get.clone())));
        let mut options = Options::best();
        options.tests_per_input = 1;
        random(&swagger(&paths.to_string()), &options)
            .manifest
            .operations[0]
            .tests
    };
    assert_eq!(
        [size(40, "a"), size(40, "abcde"), size(4, "abcde")],
        [9, 13, 30]
    );
}

#[test]
fn descriptions_give_values_companions_and_alternatives() {
    let field =
        |name, doc| json!({"name": name, "in": "formData", "type": "string", "description": doc});
    let fields = [
        field("note", "The text to file. This or 'scan' is required."),
        field("scan", "An image of it. This or 'note' is required."),
        field(
            "kind",
            "A kind such as memo, letter or bill. See 'https://example.com/kinds'.",
        ),
        field(
            "due",
            "A day, like `friday`. You must also set the kind parameter to bill.",
        ),
    ];
    let spec = swagger(&json!({"/a": {"post": {"parameters": fields}}}).to_string());
    let bodies = |doc_hints| {
        let options = with(|options| (options.sweep, options.doc_hints) = (true, doc_hints));
        let given = json!({"*": {"note": ["n"], "scan": ["s"]}});
        let suite = provided(&spec, "llm", given, &options);
        BTreeSet::from_iter(suite.tests.into_iter().filter_map(|test| test.body))
    };
    let hinted = bodies(true);
    for wanted in [
        "scan=s",
        "note=n&kind=letter",
        "note=n&kind=bill&due=friday",
    ] {
        assert!(hinted.contains(wanted), "{wanted} in {hinted:?}");
    }
    assert!(!hinted.iter().any(|body| body.contains("example.com")));
    assert!(!bodies(false).iter().any(|body| body.contains("letter")));
}

#[test]
fn a_creation_is_tried_with_new_names_and_without_what_the_service_assigns() {
    let text = json!({"type": "string"});
    let fields =
        json!({"id": text, "name": text, "size": text, "_links": {"type": "array", "items": text}});
    let spec = posting(json!({"Body": {"properties": fields}}));
    let given = json!({"*": {"name": ["kettle"], "size": ["1", "2", "3", "4", "5"]}});
    let suite = provided(&spec, "llm", given, &Options::best());
    let sized = |size| {
        let tests = suite.tests.iter().filter(|test| test.valid).map(body);
        let mut bodies = Vec::from_iter(tests.filter(|body| body["size"] == size));
        assert_eq!(bodies.len(), 1);
        bodies.remove(0)
    };
    let (one, other) = (sized("4"), sized("5"));
    assert_eq!(
        Vec::from_iter(one.as_object().unwrap().keys()),
        ["name", "size"]
    );
    assert!(one["name"].as_str().unwrap().starts_with("kettle"));
    assert_ne!(one["name"], other["name"]);
}

#[test]
fn ids_that_a_counter_gives_next_are_guessed_under_rounds_alone() {
    let guesses = |rounds, shared_values| {
        let mut options = Options::best();
        (options.rounds, options.shared_values) = (rounds, shared_values);
        targets(&provided(
            &shop(),
            "mock",
            json!({"*": {"id": [40]}}),
            &options,
        ))
        .contains(&"/v1/items/42")
    };
    assert!(guesses(true, true) && guesses(true, false) && !guesses(false, true));
}

#[test]
fn every_test_records_its_strategy_and_a_written_suite_keeps_it() {
    let (spec, options) = (shop(), Options::best());
    let (suite, annotations) = generate_annotated(&spec, &Pool::default(), &options).unwrap();
    let made = |part: &str| {
        let tests = suite
            .tests
            .iter()
            .filter(|it| format!("{} {}", it.id, it.target).contains(part));
        BTreeSet::from_iter(tests.map(|test| annotations.strategy(test).unwrap()))
    };
    assert_eq!(made("name=a%00b"), ["stress"].into());
    assert_eq!(made("-again"), ["rereads"].into());
    assert_eq!(made("/no-such-path"), ["strays"].into());
    assert!(made("").contains("array"));
    let folder = tempfile::tempdir().unwrap();
    suite.write_annotated(folder.path(), &annotations).unwrap();
    assert_eq!(
        Suite::read_annotated(folder.path()).unwrap(),
        (suite, annotations)
    );
}
