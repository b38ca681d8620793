//! Each keyword gives valid values, and not only the easiest ones.

use std::collections::BTreeSet;

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Spec, records};

use crate::fixture::*;

/// The bodies for a schema, which `jsonschema` must accept too.
#[track_caller]
fn checked(schema: Value) -> Vec<Value> {
    let validator = jsonschema::options()
        .should_validate_formats(true)
        .build(&schema)
        .unwrap();
    let spec = posting(json!({"Body": schema}));
    assert_eq!(
        random(&spec, &plain()).manifest.warnings,
        [""; 0],
        "{schema}"
    );
    let bodies = bodies(&spec);
    for body in &bodies {
        assert!(validator.is_valid(body), "{body} breaks {schema}");
    }
    bodies
}

fn texts(bodies: &[Value]) -> Vec<String> {
    BTreeSet::from_iter(bodies.iter().map(Value::to_string))
        .into_iter()
        .collect()
}

#[test]
fn formats() {
    let formats = "date time date-time duration email idn-email hostname ipv4 ipv6 uri uri-reference iri uuid json-pointer uri-template regex";
    for format in formats.split(' ') {
        assert!(
            checked(json!({"type": "string", "format": format})).len() >= 8,
            "{format}"
        );
    }
    checked(json!({"type": "string", "format": "email", "maxLength": 10}));
    checked(json!({"type": "string", "format": "email", "minLength": 50}));
}

#[test]
fn patterns_with_lengths() {
    let cases = [
        ("^[a-z]+-[0-9]+$", 40, 41),
        ("^(ab|cde)+$", 7, 7),
        ("[0-9]{3}", 10, 12),
        (r"^\p{Lu}\w*(\.\w+)*$", 1, 3),
        ("^[а-я]{2,}$", 5, 9),
        (r"^(?=.*[A-Z])(?=.*\d)(?=.*[@$!])[A-Za-z\d@$!]{8,}$", 12, 20),
    ];
    for (pattern, min, max) in cases {
        let bodies = checked(
            json!({"type": "string", "pattern": pattern, "minLength": min, "maxLength": max}),
        );
        assert!(bodies.len() >= 3, "{pattern}: {bodies:?}");
    }
}

#[test]
fn bounds_and_multiples() {
    let whole = checked(
        json!({"type": "integer", "exclusiveMinimum": 6, "exclusiveMaximum": 30, "allOf": [{"multipleOf": 2}, {"multipleOf": 3}]}),
    );
    assert_eq!(texts(&whole), ["12", "18", "24"]);
    let quarters = checked(
        json!({"type": "number", "minimum": -0.5, "exclusiveMaximum": 0.25, "multipleOf": 0.25}),
    );
    assert_eq!(texts(&quarters), ["-0.25", "-0.5", "0"]);
    assert!(
        checked(json!({"type": "number", "exclusiveMinimum": 0, "exclusiveMaximum": 1e-6})).len()
            >= 8
    );
    checked(json!({"type": "number", "minimum": 1e30}));
    let old = document(
        "3.0.3",
        json!({"Body": {"type": "integer", "minimum": 1, "maximum": 3, "exclusiveMinimum": true}}),
    );
    assert_eq!(texts(&bodies(&parse(&old.to_string()))), ["2", "3"]);
}

#[test]
fn int64_is_not_rounded() {
    let bodies = checked(json!({"type": "integer", "format": "int64", "minimum": i64::MAX - 2}));
    assert_eq!(
        texts(&bodies),
        [
            "9223372036854775805",
            "9223372036854775806",
            "9223372036854775807"
        ]
    );
}

#[test]
fn null_in_each_spelling() {
    assert_eq!(
        texts(&checked(json!({"type": ["boolean", "null"]}))),
        ["false", "null", "true"]
    );
    assert_eq!(
        texts(&checked(json!({"anyOf": [{"const": 1}, {"type": "null"}]}))),
        ["1", "null"]
    );
    let old = document(
        "3.0.3",
        json!({"Body": {"type": "boolean", "nullable": true}}),
    );
    assert_eq!(
        texts(&bodies(&parse(&old.to_string()))),
        ["false", "null", "true"]
    );
    let mixed = checked(json!({"type": ["string", "integer"]}));
    assert!(mixed.iter().any(Value::is_string) && mixed.iter().any(Value::is_i64));
}

#[test]
fn sizes_tuples_and_unique_items() {
    let sizes = |schema| {
        BTreeSet::from_iter(
            checked(schema)
                .iter()
                .map(|body| body.as_array().unwrap().len()),
        )
    };
    assert_eq!(
        sizes(json!({"type": "array", "items": {"type": "boolean"}})),
        [0, 1, 2, 3].into()
    );
    assert_eq!(
        sizes(json!({"type": "array", "items": {"type": "boolean"}, "uniqueItems": true})),
        [0, 1, 2].into()
    );
    assert_eq!(
        sizes(
            json!({"type": "array", "minItems": 30, "uniqueItems": true, "items": {"type": "integer"}})
        ),
        [30, 31].into()
    );
    let digits = json!({"type": "integer", "minimum": 0, "maximum": 9});
    assert_eq!(
        sizes(json!({"type": "array", "minItems": 10, "uniqueItems": true, "items": digits})),
        [10].into()
    );
    let tuple = json!({"type": "array", "prefixItems": [{"const": 1}, {"const": "a"}], "items": false, "minItems": 2});
    assert_eq!(texts(&checked(tuple)), [r#"[1,"a"]"#]);
    checked(json!({"type": "array", "items": digits, "contains": {"const": 7}}));
}

#[test]
fn one_of_is_exclusive_and_mending_is_counted() {
    let schema = json!({
        "properties": {"a": {"const": 1}, "b": {"const": 2}},
        "oneOf": [{"required": ["a"]}, {"required": ["b"]}],
    });
    assert_eq!(texts(&checked(schema)), [r#"{"a":1}"#, r#"{"b":2}"#]);
    let unique = posting(
        json!({"Body": {"type": "array", "uniqueItems": true, "items": {"enum": [1, 2, 3]}}}),
    );
    assert!(random(&unique, &plain()).manifest.operations[0].mended > 0);
    let numbers = checked(
        json!({"oneOf": [{"type": "integer", "multipleOf": 2}, {"type": "integer", "multipleOf": 3}]}),
    );
    assert!(numbers.len() >= 8);
}

#[test]
fn constraints_between_properties() {
    let fields =
        json!({"a": {"type": "boolean"}, "b": {"type": "boolean"}, "c": {"type": "boolean"}});
    let rules = [
        json!({"minProperties": 3}),
        json!({"maxProperties": 1}),
        json!({"dependentRequired": {"a": ["b", "d"]}}),
        json!({"not": {"required": ["a", "b"]}}),
        json!({"if": {"properties": {"a": {"const": true}}}, "then": {"required": ["b"]}, "else": {"required": ["c"]}}),
    ];
    for rule in rules {
        let bodies = checked(json!({"type": "object", "properties": fields, "allOf": [rule]}));
        assert!(bodies.iter().any(|body| body["a"] == true), "{rule}");
    }
}

#[test]
fn read_only_properties_are_not_sent_even_if_required() {
    let spec = posting(json!({
        "Body": {"allOf": [named("Base")], "required": ["id", "name"]},
        "Base": {"properties": {"id": {"type": "integer", "readOnly": true}, "name": {"const": "n"}}},
    }));
    assert_eq!(bodies(&spec), [json!({"name": "n"})]);
}

#[test]
fn examples_and_defaults_are_used_where_they_are_valid() {
    let size = json!({"type": "integer", "maximum": 9000, "default": 7777, "examples": [9001]});
    let bodies = checked(
        json!({"required": ["size", "name"], "properties": {"size": size, "name": {"type": "string"}}, "examples": [{"name": "Ada"}]}),
    );
    assert!(bodies.contains(&json!({"size": 7777, "name": "Ada"})));
}

#[test]
fn what_no_value_fits_is_avoided_or_else_marked_invalid() {
    let never = json!({"type": "integer", "minimum": 2, "maximum": 1});
    let optional = random(
        &posting(json!({"Body": {"properties": {"a": never}}})),
        &plain(),
    );
    assert_eq!(Vec::from_iter(optional.tests.iter().map(body)), [json!({})]);
    let required = random(
        &posting(json!({"Body": {"required": ["a"], "properties": {"a": never}}})),
        &plain(),
    );
    assert!(required.tests.iter().all(|test| !test.valid));
    assert_says(
        &required.manifest.warnings,
        &["POST /a", "no valid value was found for `a`"],
    );
}

#[test]
fn records_are_valid_bodies() {
    let schema = json!({"required": ["n"], "properties": {"n": {"$ref": "#/$defs/N"}}, "$defs": {"N": {"enum": [1, 2]}}});
    let spec = Spec::from_schemas(&[("row", schema)]).unwrap();
    let records = records(&spec, &Pool::default(), &Options::default()).unwrap();
    assert_eq!(texts(&records["POST /row"]), [r#"{"n":1}"#, r#"{"n":2}"#]);
}
