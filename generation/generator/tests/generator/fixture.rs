//! Small specs, and the suites that they give. The strategies' own tests use these too.

#![allow(dead_code, reason = "each of the two test programs uses a part")]

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Random, Sampler, Spec, Values, generate};
use tecton_input::Source;
use tecton_suite::{Suite, Test};

pub fn in_repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .join(path)
}

pub fn stored(name: &str) -> PathBuf {
    in_repository("generation/generator/tests/specs").join(name)
}

#[track_caller]
pub fn parse(text: &str) -> Spec {
    Spec::parse(Source::from_text("spec", text)).unwrap()
}

/// OpenAPI 3.0 with these paths, in YAML's flow style.
#[track_caller]
pub fn paths(paths: &str) -> Spec {
    parse(&format!("openapi: 3.0.3\npaths: {}", one_line(paths)))
}

#[track_caller]
pub fn swagger(paths: &str) -> Spec {
    parse(&format!("swagger: '2.0'\npaths: {}", one_line(paths)))
}

fn one_line(text: &str) -> String {
    text.replace('\n', " ")
}

/// `POST /a`, whose JSON body is the schema `Body`.
pub fn document(version: &str, schemas: Value) -> Value {
    let content = json!({"application/json": {"schema": named("Body")}});
    json!({
        "openapi": version,
        "paths": {"/a": {"post": {"requestBody": {"required": true, "content": content}}}},
        "components": {"schemas": schemas},
    })
}

#[track_caller]
pub fn posting(schemas: Value) -> Spec {
    parse(&document("3.1.0", schemas).to_string())
}

pub fn named(name: &str) -> Value {
    json!({"$ref": format!("#/components/schemas/{name}")})
}

/// A covering array and nothing else.
pub fn plain() -> Options {
    let mut options = Options::paper();
    options.sampler = Sampler::Covering;
    options
}

pub fn with(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = plain();
    set(&mut options);
    options
}

#[track_caller]
pub fn random(spec: &Spec, options: &Options) -> Suite {
    let pool = Pool::collect(spec, &mut [&mut Random], options).unwrap();
    generate(spec, &pool, options).unwrap()
}

#[track_caller]
pub fn values(values: &Value) -> Values {
    Values::parse(Source::from_text("values.json", &values.to_string())).unwrap()
}

#[track_caller]
pub fn listed(spec: &Spec, listed: Value, options: &Options) -> Suite {
    let pool = Pool::collect(spec, &mut [&mut values(&listed).replay()], options).unwrap();
    generate(spec, &pool, options).unwrap()
}

/// The one test that single values give.
#[track_caller]
pub fn only(spec: &Spec, values: Value) -> Test {
    let mut tests = listed(spec, json!({"*": values}), &plain()).tests;
    assert_eq!(tests.len(), 1, "{tests:#?}");
    tests.remove(0)
}

pub fn body(test: &Test) -> Value {
    serde_json::from_str(test.body.as_ref().unwrap()).unwrap()
}

/// The bodies of a plain suite, all of which must be valid.
#[track_caller]
pub fn bodies(spec: &Spec) -> Vec<Value> {
    let suite = random(spec, &plain());
    assert!(suite.tests.iter().all(|test| test.valid), "{suite:#?}");
    suite.tests.iter().map(body).collect()
}

pub fn targets(suite: &Suite) -> Vec<&str> {
    BTreeSet::from_iter(suite.tests.iter().map(|test| test.target.as_str()))
        .into_iter()
        .collect()
}

/// The first operation's components, each with its guard.
pub fn components(spec: &Spec) -> Vec<String> {
    let operation = &spec.operations()[0];
    let lines =
        operation
            .components
            .iter()
            .map(|component| match operation.guard_text(component) {
                Some(guard) => format!("{} if {guard}", component.path),
                None => component.path.clone(),
            });
    lines.collect()
}

#[track_caller]
pub fn assert_says(messages: &[String], parts: &[&str]) {
    let found = messages
        .iter()
        .any(|message| parts.iter().all(|part| message.contains(part)));
    assert!(found, "none of {messages:#?} has all of {parts:?}");
}

pub fn query(names: &str, required: bool) -> Spec {
    let parameter = |name| {
        format!(
            "{{name: {name}, in: query, required: {required}, schema: {{type: integer, maximum: 50}}}}"
        )
    };
    paths(&format!(
        "{{/a: {{get: {{parameters: [{}]}}}}}}",
        Vec::from_iter(names.chars().map(parameter)).join(",")
    ))
}

pub fn numbers(names: &str) -> Spec {
    let parameter = |name| format!("{{name: {name}, in: query, required: true, type: integer}}");
    let parameters = Vec::from_iter(names.chars().map(parameter)).join(",");
    swagger(&format!("{{/a: {{get: {{parameters: [{parameters}]}}}}}}"))
}

pub fn shop() -> Spec {
    let id = "parameters: [{name: id, in: path, type: integer}]";
    let name = "parameters: [{name: name, in: query, type: string, required: true}]";
    swagger(&format!(
        "{{/v1/items: {{post: {{{name}}}}}, '/v1/items/{{id}}': {{{id}, get: {{}}, put: {{}}, delete: {{}}}}}}"
    ))
}

/// The suite from values that a provider called `origin` gave.
pub fn provided(spec: &Spec, origin: &str, file: Value, options: &Options) -> Suite {
    let file = values(&file);
    let pool = Pool::collect(
        spec,
        &mut [&mut file.replay().recorded_from(origin)],
        options,
    );
    generate(spec, &pool.unwrap(), options).unwrap()
}
