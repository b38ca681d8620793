//! Finds the rows in a tree of JSON.

use serde_json::{Map, Value};

use crate::table::cell::{Record, gather, nested};

/// Properties that lie deeper than this in a row are left out.
const MAX_NESTING: usize = 4;

/// Keys that wrap a list without saying what it is of.
const ENVELOPES: &[&str] = &[
    "_embedded",
    "content",
    "data",
    "items",
    "records",
    "results",
    "rows",
    "value",
];

/// The rows in `value`, each with what it is a row of.
pub(crate) fn of(subject: &str, value: &Value) -> Vec<(String, Record)> {
    match value {
        Value::Array(items) => items.iter().map(|item| row(subject, item)).collect(),
        Value::Object(object) if is_container(object) => {
            let lists = object.iter().filter(|(_, value)| holds_rows(value));
            let named = |key: &'_ str| {
                if ENVELOPES.contains(&key) {
                    subject
                } else {
                    key
                }
                .to_owned()
            };
            lists
                .flat_map(|(key, value)| of(&named(key), value))
                .collect()
        }
        Value::Object(object) if is_keyed(object) => object
            .iter()
            .map(|(key, item)| {
                let (subject, mut record) = row(subject, item);
                record
                    .entry("key".to_owned())
                    .or_insert(key.as_str().into());
                (subject, record)
            })
            .collect(),
        Value::Object(_) => vec![row(subject, value)],
        _ => Vec::new(),
    }
}

/// Whether `value` is one object, and not a collection of them.
pub(crate) fn is_lone(value: &Value) -> bool {
    value.is_object() && !holds_rows(value)
}

fn row(subject: &str, item: &Value) -> (String, Record) {
    let mut record = Record::new();
    // Django's fixtures name the table in each row.
    if let (Some(model), Some(fields)) = (item["model"].as_str(), item.get("fields")) {
        flatten("id", &item["pk"], &mut record);
        flatten("", fields, &mut record);
        return (model.rsplit('.').next().unwrap_or(model).to_owned(), record);
    }
    flatten(
        if item.is_object() { "" } else { subject },
        item,
        &mut record,
    );
    (subject.to_owned(), record)
}

fn holds_rows(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.first().is_some_and(Value::is_object),
        Value::Object(object) => is_container(object) || is_keyed(object),
        _ => false,
    }
}

/// `{"users": [...], "total": 2}` holds rows, while `{"id": 1, "lines": [...]}` is one.
fn is_container(object: &Map<String, Value>) -> bool {
    let is_row = ["id", "_id", "name", "uuid"]
        .iter()
        .any(|key| object.contains_key(*key));
    !is_row && object.values().any(holds_rows)
}

/// Rows under labels, as in Rails' fixtures: objects that mostly have the same properties.
fn is_keyed(object: &Map<String, Value>) -> bool {
    let Some(Value::Object(first)) = object.values().next() else {
        return false;
    };
    let alike = |other: &Value| {
        2 * first.keys().filter(|key| other.get(key).is_some()).count() > first.len()
    };
    object.len() > 1 && object.values().all(alike)
}

/// Adds the primitives in `value` under their paths. Those of an array gather in a list.
pub(crate) fn flatten(path: &str, value: &Value, record: &mut Record) {
    match value {
        Value::Object(_) if path.matches('.').count() >= MAX_NESTING => {}
        Value::Object(object) => {
            for (key, value) in object {
                // MongoDB's exports wrap a primitive to give its type: `{"$oid": "..."}`.
                if key.starts_with('$') && object.len() == 1 {
                    flatten(path, value, record);
                } else {
                    flatten(&nested(path, key), value, record);
                }
            }
        }
        Value::Array(items) => items.iter().for_each(|item| flatten(path, item, record)),
        _ if path.is_empty() => {}
        _ => gather(record, path, value.clone()),
    }
}
