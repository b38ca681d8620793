//! Random schemas and mangled specs. `PROPTEST_CASES` makes the runs longer.

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};
use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Spec, generate};
use tecton_input::Source;

use crate::fixture::*;

fn runner() -> TestRunner {
    TestRunner::new(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })
}

/// `base` with any of `keywords`, each of which has one of its listed values.
fn schema_with(base: Value, keywords: Value) -> BoxedStrategy<Value> {
    let keywords = keywords.as_object().unwrap().clone().into_iter();
    let each = keywords.map(|(key, values)| {
        proptest::option::weighted(
            0.25,
            (Just(key), select(values.as_array().unwrap().clone())),
        )
    });
    Vec::from_iter(each)
        .prop_map(move |chosen| {
            merged(base.clone(), Value::from_iter(chosen.into_iter().flatten()))
        })
        .boxed()
}

fn merged(mut base: Value, more: Value) -> Value {
    base.as_object_mut()
        .unwrap()
        .extend(more.as_object().unwrap().clone());
    base
}

fn schema() -> impl Strategy<Value = Value> {
    let range = json!({
        "minimum": [-7, 0, 2.5, 9007199254740993_u64], "exclusiveMinimum": [-1, 0, 0.5], "maximum": [3, 100, i64::MAX],
        "exclusiveMaximum": [10, 77.5], "multipleOf": [2, 3, 0.25],
    });
    let text = json!({
        "minLength": [1, 4, 15], "maxLength": [5, 20, 40], "format": ["date", "date-time", "email", "uuid", "ipv4", "uri"],
        "pattern": ["^[a-z]+$", "[0-9]", "^(a|bc){2,}x?$", r"^\w+@\w+\.com$", "^.{3}$"],
    });
    let leaf = prop_oneof![
        schema_with(json!({"type": "integer"}), range.clone()),
        schema_with(json!({"type": "number"}), range.clone()),
        schema_with(json!({"type": "string"}), text.clone()),
        schema_with(
            json!({"type": ["string", "integer", "null"]}),
            merged(range, text)
        ),
        select(vec![
            json!({}),
            json!({"type": "boolean"}),
            json!({"const": [1]}),
            json!({"enum": ["a", 2, null]}),
            named("Body")
        ]),
    ];
    leaf.prop_recursive(3, 12, 3, |inner| {
        let array = schema_with(json!({"type": "array"}), json!({"minItems": [1, 2, 5], "maxItems": [2, 5], "uniqueItems": [true]}));
        let object = schema_with(
            json!({"type": "object"}),
            json!({
                "required": [["a"], ["a", "b"]], "minProperties": [1, 2], "maxProperties": [2, 3], "dependentRequired": [{"b": ["c"]}],
                "additionalProperties": [true, false, {"type": "integer"}], "patternProperties": [{"^x-": {"type": "boolean"}}],
            }),
        );
        // A reference that leads to itself without entering a value has no meaning in JSON Schema.
        let parts = vec(inner.clone().prop_filter("a bare cycle", |part| part.get("$ref").is_none()), 2..4);
        prop_oneof![
            2 => (array.clone(), inner.clone()).prop_map(|(array, items)| merged(array, json!({"items": items}))),
            1 => (array, vec(inner.clone(), 1..3)).prop_map(|(array, items)| merged(array, json!({"prefixItems": items}))),
            4 => (object, btree_map("[a-d]", inner, 1..4)).prop_map(|(object, fields)| merged(object, json!({"properties": fields}))),
            3 => (select(vec!["allOf", "anyOf", "oneOf"]), parts.clone()).prop_map(|(key, parts)| json!({key: parts})),
            1 => parts.prop_map(|parts| json!({"allOf": [parts[0]], "not": parts[1]})),
        ]
    })
}

#[test]
fn a_body_is_marked_valid_only_if_jsonschema_accepts_it() {
    let counts = std::cell::Cell::new((0, 0));
    let schemas = schema().prop_filter("a bare cycle", |schema| schema.get("$ref").is_none());
    let result = runner().run(
        &(
            schemas,
            any::<u64>(),
            select(vec![Options::paper(), Options::default(), Options::best()]),
        ),
        |(schema, seed, mut options)| {
            let root = merged(
                named("Body"),
                json!({"components": {"schemas": {"Body": schema}}}),
            );
            let validator = jsonschema::options()
                .should_validate_formats(true)
                .build(&root)
                .unwrap();
            (options.seed, options.budget) = (seed, 30);
            let suite = generate(
                &posting(json!({"Body": schema})),
                &Pool::default(),
                &options,
            )
            .unwrap();
            let valid = Vec::from_iter(suite.tests.iter().filter(|test| test.valid).map(body));
            for body in &valid {
                prop_assert!(validator.is_valid(body), "{body} breaks {schema}");
            }
            let (all, with_valid) = counts.get();
            counts.set((all + 1, with_valid + usize::from(!valid.is_empty())));
            Ok(())
        },
    );
    result.unwrap();
    // Some random schemas contradict themselves. If many got no valid body, this would prove little.
    let (all, with_valid) = counts.get();
    assert!(with_valid * 4 > all * 3, "{with_valid} of {all}");
}

fn pointers(value: &Value, at: String, found: &mut Vec<String>) {
    for (key, inner) in value.as_object().into_iter().flatten() {
        pointers(inner, format!("{at}/{}", key.replace('/', "~1")), found);
    }
    for (index, inner) in value.as_array().into_iter().flatten().enumerate() {
        pointers(inner, format!("{at}/{index}"), found);
    }
    found.push(at);
}

/// Whatever is read must give well-formed requests, and whatever is refused a message.
fn read_and_generate(source: Source) -> Result<(), TestCaseError> {
    let mut options = Options::default();
    options.budget = 4;
    let spec = Spec::parse(source).map_err(|error| error.to_string());
    match spec.and_then(|spec| {
        generate(&spec, &Pool::default(), &options).map_err(|error| error.to_string())
    }) {
        Err(message) => prop_assert!(message.contains("spec"), "{message}"),
        Ok(suite) => {
            for test in suite.tests {
                prop_assert!(
                    test.target.starts_with('/')
                        && test.target.bytes().all(|byte| byte.is_ascii_graphic()),
                    "{test:?}"
                );
                prop_assert!(
                    test.headers
                        .values()
                        .all(|value| value.is_ascii() && !value.contains(['\r', '\n', '\0'])),
                    "{test:?}"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn a_mangled_tree_never_panics() {
    let paths = [
        stored("every-style.yaml"),
        in_repository("bench-suites/demo/openapi.yaml"),
    ];
    let mut trees = Vec::from(paths.map(|path| Spec::load(path).unwrap().document().clone()));
    let old = swagger(
        "{'/a/{p}': {post: {consumes: [multipart/form-data], parameters: [{name: p, in: path, type: array, items: {type: string}},
          {name: f, in: formData, type: file}]}, put: {parameters: [{name: b, in: body, schema: {discriminator: k, properties: {k: {}}}}]}}}",
    );
    trees.push(old.document().clone());
    let junk = json!([null, true, -1, 0, 1e308, u64::MAX, "", "é\n{", "array", "object", "#", [], [[]], {}, {"$ref": "#"}, {"$ref": "#/paths"}, {"$ref": "%"}]);
    let keys = "type enum const required items properties minItems maxItems minLength maxLength minimum maximum multipleOf pattern format \
        oneOf allOf discriminator xml style explode in name example default content additionalProperties minProperties $id $ref";
    let edit = (
        any::<Index>(),
        any::<Index>(),
        select(junk.as_array().unwrap().clone()),
        select(Vec::from_iter(keys.split_whitespace())),
        0..4,
    );
    let result = runner().run(&(0..trees.len(), vec(edit, 1..12)), |(tree, edits)| {
        let mut tree = trees[tree].clone();
        for (target, source, junk, key, kind) in edits {
            let mut all = Vec::new();
            pointers(&tree, String::new(), &mut all);
            let copy = tree
                .pointer(&all[source.index(all.len())])
                .cloned()
                .unwrap_or_default();
            match (tree.pointer_mut(&all[target.index(all.len())]), kind) {
                (Some(Value::Object(fields)), 0 | 1) => drop(fields.insert(key.to_owned(), junk)),
                (Some(place), 2) => *place = copy,
                (Some(place), _) => *place = junk,
                (None, _) => {}
            }
        }
        read_and_generate(Source::from_text("spec", &tree.to_string()))
    });
    result.unwrap();
}

#[test]
fn mangled_bytes_never_panic() {
    let text = std::fs::read(stored("every-style.yaml")).unwrap();
    let byte = prop_oneof![select(b"{}[]:,&*#'\" \t\n-9".to_vec()), any::<u8>()];
    let result = runner().run(
        &(
            vec((any::<Index>(), byte), 1..4),
            proptest::option::weighted(0.2, any::<Index>()),
        ),
        |(edits, end)| {
            let mut text = text.clone();
            edits
                .into_iter()
                .for_each(|(at, byte)| *at.get_mut(&mut text) = byte);
            text.truncate(end.map_or(text.len(), |end| end.index(text.len())));
            Source::from_bytes("spec", &text).map_or(Ok(()), read_and_generate)
        },
    );
    result.unwrap();
}
