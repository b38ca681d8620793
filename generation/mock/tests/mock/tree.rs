//! Source trees and specs that a test writes out.

use serde_json::{Map, Value, json};
use tecton_generator::{Options, Pool, Provider, Spec};
use tecton_input::Source;
use tecton_mock::MockData;
use tempfile::TempDir;

pub fn tree(files: &[(&str, impl AsRef<[u8]>)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }
    folder
}

pub fn scan(files: &[(&str, impl AsRef<[u8]>)]) -> MockData {
    MockData::scan(&[tree(files).path()]).unwrap()
}

pub fn names(data: &MockData) -> Vec<&str> {
    data.tables()
        .iter()
        .map(|table| table.name.as_str())
        .collect()
}

/// A table's rows as objects, without their nulls.
#[track_caller]
pub fn rows(data: &MockData, name: &str) -> Value {
    let table = data
        .table(name)
        .unwrap_or_else(|| panic!("{name} in {}{:?}", data.overview(), data.warnings()));
    let object = |row: &Vec<Value>| {
        let cells = table
            .columns
            .iter()
            .zip(row)
            .filter(|(_, cell)| !cell.is_null());
        Value::Object(
            cells
                .map(|(column, cell)| (column.name.clone(), cell.clone()))
                .collect(),
        )
    };
    table.rows.iter().map(object).collect()
}

/// A spec of one operation. An input that the path names is a parameter, and others are the body's.
pub fn operation(name: &str, inputs: Value) -> Spec {
    let (method, path) = name.split_once(' ').unwrap();
    let (mut parameters, mut properties) = (Vec::new(), Map::new());
    for (name, schema) in inputs.as_object().unwrap() {
        let schema = if schema.is_string() {
            json!({"type": schema})
        } else {
            schema.clone()
        };
        if path.contains(&format!("{{{name}}}")) {
            parameters
                .push(json!({"name": name, "in": "path", "required": true, "schema": schema}));
        } else if method == "GET" {
            parameters.push(json!({"name": name, "in": "query", "schema": schema}));
        } else {
            properties.insert(name.clone(), schema);
        }
    }
    let mut operation = json!({"parameters": parameters});
    if !properties.is_empty() {
        let schema = json!({"type": "object", "required": Vec::from_iter(properties.keys()), "properties": properties});
        operation["requestBody"] =
            json!({"required": true, "content": {"application/json": {"schema": schema}}});
    }
    let document = json!({"openapi": "3.1.0", "paths": {path: {method.to_lowercase(): operation}}});
    Spec::parse(Source::from_text("spec", &document.to_string())).unwrap()
}

pub fn pool(spec: &Spec, provider: &mut dyn Provider) -> Pool {
    Pool::collect(spec, &mut [provider], &Options::default()).unwrap()
}

pub fn index(spec: &Spec, name: &str) -> usize {
    let mut components = spec.operations()[0].components.iter();
    components
        .position(|component| component.name == name && component.primitive().is_some())
        .unwrap()
}

/// The valid or the invalid candidates of a component, sorted by their text.
pub fn candidates(spec: &Spec, pool: &Pool, name: &str, valid: bool) -> Value {
    let all = pool
        .candidates(&spec.operations()[0], index(spec, name))
        .iter();
    let mut values = Vec::from_iter(
        all.filter(|candidate| candidate.is_valid() == valid)
            .map(|candidate| candidate.value.clone()),
    );
    values.sort_by_key(Value::to_string);
    values.into()
}

/// The values of `names` in each set of values that belong together, sorted and each once.
pub fn joints(spec: &Spec, pool: &Pool, names: &[&str]) -> Value {
    let joints = pool.joints(&spec.operations()[0]).iter().map(|joint| {
        let value = |name: &&str| {
            joint
                .iter()
                .find(|(at, _)| *at == index(spec, name))
                .map(|(_, candidate)| candidate.value.clone())
        };
        Value::from_iter(names.iter().map(value))
    });
    let mut joints = Vec::from_iter(joints);
    joints.sort_by_key(Value::to_string);
    joints.dedup();
    joints.into()
}
