//! Readers of fixtures: JSON, YAML, CSV and XML, and the requests that Postman and WireMock keep.

pub(crate) mod csv;
mod labels;
mod mongo;
mod number;
mod postman;
mod records;
pub(super) mod references;
pub(crate) mod request;
mod template;
mod wiremock;
pub(crate) mod xml;

use serde_json::{Map, Value};
use tecton_input::{Document, InputError, Source};

use super::changelog::Change;
use super::findings::{Findings, SchemaContent};
use super::skip::Reason;
use super::walk::File;
use crate::table::Format;
use crate::words::Words;

/// Words in a path which say that what lies there is data.
const FIXTURE_WORDS: &[&str] = &[
    "data", "example", "file", "fixture", "mock", "sample", "seed", "stub", "test", "testdata",
];

/// Top-level keys of our own values files, and of the files that set up deployments and builds.
const CONFIGURATION_KEYS: &[&str] = &[
    "$version",
    "apiVersion",
    "AWSTemplateFormatVersion",
    "compilerOptions",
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
    let source = template::without_erb(source, file, findings);
    let value = match parse(source, format) {
        Ok(value) => value,
        Err(error) => return findings.warnings.push(error.to_string()),
    };
    let mut members = value.as_object().into_iter().flat_map(Map::values);
    let have_ids = value.is_object() && members.all(|it| it.get("id").is_some());
    let is_fixture = format == Format::Yaml && (have_ids || is_among_data(file));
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
    } else if let Some(changelog) = value.get("databaseChangeLog") {
        findings.add_changelog(file, Change::from_json("", changelog));
    } else if !file.is_named && is_configuration(file, &value, is_fixture) {
        findings.skip(file, Reason::Configuration);
    } else {
        let rows = records::of(file.stem(), &value, is_fixture);
        template::add_known(file, format, rows, findings);
    }
}

/// One document, or else a list of them: JSON's one after another, or YAML's between `---`.
fn parse(source: Source, format: Format) -> Result<Value, InputError> {
    let one = |source| Document::json_or_yaml(source).map(Document::into_value);
    let separator = match format {
        Format::Json if let Some(documents) = mongo::documents(source.text()) => {
            return Ok(documents);
        }
        Format::Json => "\n",
        _ => "\n---",
    };
    one(source.clone()).or_else(|error| {
        let parts = source.text().split(separator);
        let parts = parts.filter(|part| !part.trim().is_empty());
        let objects = parts.map(|part| one(Source::from_text(source.name(), part)).ok());
        Option::from_iter(objects.map(|it| it.filter(Value::is_object))).ok_or(error)
    })
}

/// Whether the user or the file's path says that it is data.
fn is_among_data(file: &File) -> bool {
    let in_folder = file.path.with_file_name("").ends_with("fixtures");
    file.is_named || in_folder || Words::of(&file.name).has_any(FIXTURE_WORDS)
}

fn is_json_schema(value: &Value) -> bool {
    let dialect = value["$schema"].as_str().unwrap_or_default();
    let is_object = value["type"] == "object" && value["properties"].is_object();
    dialect.contains("json-schema.org") || is_object
}

/// Settings are one object, and may hold passwords. So a lone object is data only where its path
/// says so.
fn is_configuration(file: &File, value: &Value, is_fixture: bool) -> bool {
    let first = value.get(0).unwrap_or(value);
    let is_lone =
        value.is_object() && value.get("_id").is_none() && !records::holds_rows(value, is_fixture);
    let mut services = first["services"].as_object().into_iter().flatten();
    let is_compose = services.any(|(_, it)| it.get("image").or(it.get("build")).is_some());
    let mut keys = first.as_object().into_iter().flat_map(Map::keys);
    let is_setting =
        |key: &String| CONFIGURATION_KEYS.contains(&key.as_str()) || key.contains(" /");
    is_compose || keys.any(is_setting) || (is_lone && !is_among_data(file))
}
