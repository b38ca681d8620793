//! Past each limit there is a refusal that names it.

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Spec, generate};
use tecton_input::Source;

use crate::fixture::*;

fn refusal(schemas: Value) -> Vec<String> {
    let text = document("3.1.0", schemas).to_string();
    vec![
        Spec::parse(Source::from_text("spec", &text))
            .unwrap_err()
            .to_string(),
    ]
}

#[test]
fn required_parts_that_multiply_are_refused() {
    let limit = ["POST /a", "limit of 10000 components"];
    assert_says(
        &refusal(
            json!({"Body": {"type": "array", "minItems": u64::MAX, "items": {"type": "object"}}}),
        ),
        &limit,
    );
    let long = json!({"type": "string", "minLength": 100_000});
    assert_says(
        &refusal(json!({"Body": {"type": "array", "minItems": 9000, "items": long}})),
        &limit,
    );
    let level = |index: usize| {
        let next = named(&format!("T{}", index + 1));
        (
            format!("T{index}"),
            json!({"required": ["a", "b"], "properties": {"a": next, "b": next}}),
        )
    };
    let mut schemas = Value::from_iter((0..25).map(level));
    schemas["Body"] = named("T0");
    assert_says(&refusal(schemas), &limit);
}

#[test]
fn long_chains_do_not_overflow_the_stack() {
    let links: [fn(Value) -> Value; 4] = [
        |next| next,
        |next| json!({"allOf": [next]}),
        |next| json!({"anyOf": [next, {"const": 1}]}),
        |next| json!({"properties": {"next": next}}),
    ];
    for link in links {
        let mut schemas = Value::from_iter(
            (0..1500).map(|index| (format!("T{index}"), link(named(&format!("T{}", index + 1))))),
        );
        schemas["Body"] = named("T0");
        let mut options = plain();
        options.budget = 2;
        assert!(!random(&posting(schemas), &options).tests.is_empty());
    }
}

#[test]
fn an_explosion_without_a_budget_is_refused_before_it_starts() {
    let fields =
        Value::from_iter((0..60).map(|index| (format!("f{index}"), json!({"type": "integer"}))));
    let spec = posting(json!({"Body": {"properties": fields}}));
    for mut options in [Options::default(), Options::paper()] {
        (options.k, options.budget) = (6, 0);
        let error = generate(&spec, &Pool::default(), &options).unwrap_err();
        assert_says(&[error.to_string()], &["POST /a", "k=6", "budget"]);
    }
}

#[test]
fn k_is_from_one_to_six() {
    let spec = posting(json!({"Body": {"type": "array", "items": {"type": "boolean"}}}));
    for k in 0..=7 {
        let mut options = plain();
        options.k = k;
        match generate(&spec, &Pool::default(), &options) {
            Ok(suite) => assert!(
                (1..=6).contains(&k) && (k < 4 || suite.tests.len() == 15),
                "{k}"
            ),
            Err(error) => assert_eq!(
                error.to_string(),
                format!("k must be from 1 to 6, not {}", if k == 0 { 0 } else { 7 })
            ),
        }
    }
}

#[test]
fn a_spec_with_too_many_schemas_is_refused() {
    let parts = vec![true; 250_001];
    assert_says(
        &refusal(json!({"Body": {"allOf": parts}})),
        &["limit of 250000 schemas"],
    );
}
