//! Readers of fixtures: JSON, YAML, CSV and XML, and the requests that Postman and WireMock keep.

pub(crate) mod csv;
mod number;
mod postman;
pub(crate) mod records;
pub(crate) mod request;
mod wiremock;
pub(crate) mod xml;

use serde_json::Value;
use tecton_input::{Document, InputError, Source};

use super::findings::{Findings, SchemaContent};
use super::skip::Reason;
use super::walk::File;
use crate::table::format::Format;
use crate::words::Words;

/// Words in a path which say that what lies there is data.
const FIXTURE_WORDS: &[&str] = &[
    "data", "example", "file", "fixture", "mock", "sample", "seed", "stub", "test", "testdata",
];

/// Top-level keys of the files that set up deployments and builds.
const CONFIGURATION_KEYS: &[&str] = &[
    "apiVersion",
    "AWSTemplateFormatVersion",
    "compilerOptions",
    "databaseChangeLog",
    "pipelines",
    "spring",
    "stages",
    "steps",
];

/// Reads JSON or YAML.
pub(crate) fn read(file: &File, source: Source, format: Format, findings: &mut Findings) {
    if source.text().trim().is_empty() {
        return;
    }
    let value = match parse(source, format) {
        Ok(value) => value,
        Err(error) => return findings.warnings.push(error.to_string()),
    };
    let has = |key: &&str| value.get(key).is_some();
    if ["openapi", "swagger", "asyncapi"].iter().any(has) {
        findings.skip(file, Reason::Spec);
    } else if has(&"_postman_variable_scope") {
        findings.skip(file, Reason::Secret);
    } else if is_json_schema(&value) {
        findings.add_schema(file, SchemaContent::Json(value));
    } else if postman::recognises(&value) {
        postman::read(file, &value, findings);
    } else if wiremock::recognises(&value) {
        wiremock::read(file, &value, findings);
    } else if !file.is_named && is_configuration(file, &value) {
        findings.skip(file, Reason::Configuration);
    } else {
        for (subject, record) in records::of(file.stem(), &value) {
            findings.add(file, format, &subject, record);
        }
    }
}

/// One document, or else a list of them: JSON Lines, or YAML's documents between `---`.
fn parse(source: Source, format: Format) -> Result<Value, InputError> {
    let one = |source| Document::json_or_yaml(source).map(Document::into_value);
    one(source.clone()).or_else(|error| {
        let separator = if format == Format::Json {
            "\n"
        } else {
            "\n---"
        };
        let parts = source
            .text()
            .split(separator)
            .filter(|part| !part.trim().is_empty());
        let object = |part| {
            one(Source::from_text(source.name(), part))
                .ok()
                .filter(Value::is_object)
        };
        parts
            .map(object)
            .collect::<Option<_>>()
            .map(Value::Array)
            .ok_or(error)
    })
}

fn is_json_schema(value: &Value) -> bool {
    value["$schema"]
        .as_str()
        .is_some_and(|url| url.contains("json-schema.org"))
        || (value["type"] == "object" && value["properties"].is_object())
}

/// Settings are one object, and may hold passwords. So a lone object is data only where its path
/// says so.
fn is_configuration(file: &File, value: &Value) -> bool {
    let first = value.get(0).unwrap_or(value);
    let in_fixtures = Words::of(&file.name).has_any(FIXTURE_WORDS);
    let is_compose = first["services"].as_object().is_some_and(|services| {
        services
            .values()
            .any(|service| service.get("image").or(service.get("build")).is_some())
    });
    let is_values_file = first.as_object().is_some_and(|object| {
        object
            .keys()
            .any(|key| key == "$version" || key.contains(" /"))
    });
    is_compose
        || is_values_file
        || CONFIGURATION_KEYS
            .iter()
            .any(|key| first.get(key).is_some())
        || (!in_fixtures && records::is_lone(value))
}
