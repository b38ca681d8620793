//! Finds the rows in a tree of JSON.

use serde_json::{Map, Value};

use super::{labels, mongo};
use crate::read::findings::Row;
use crate::table::{Record, gather, nested};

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

/// An object of only these keys names its table by one and holds its rows under another, as the
/// fixtures of Django, Flask, Sequelize and TypeORM do.
const TABLE_KEYS: &[&str] = &["model", "entity", "table", "collection"];
const ROW_KEYS: &[&str] = &["fields", "data", "items", "records", "rows"];
const OTHER_KEYS: &[&str] = &["pk", "parameters", "processor", "locale"];

/// The rows in `value`. Those that name no table are of `table`. `is_fixture` says that the file is
/// known to be a fixture, where any object of objects is a list of labelled rows.
pub(super) fn of(table: &str, value: &Value, is_fixture: bool) -> Vec<Row> {
    let is_export =
        |it: &Value| it["type"] == "table" && it["data"].is_array() && it["database"].is_string();
    match value {
        Value::Array(items) if let Some(object) = ordered_map(items).filter(|_| is_fixture) => {
            labelled(table, &object, true)
        }
        // phpMyAdmin lists its tables after a header.
        Value::Array(items) if items.iter().any(is_export) => {
            let rows = |it: &Value| of(it["name"].as_str().unwrap_or(table), &it["data"], false);
            items.iter().flat_map(rows).collect()
        }
        Value::Array(items) => {
            let rows = |item| self_named(item).unwrap_or_else(|| vec![row(table, item)]);
            items.iter().flat_map(rows).collect()
        }
        _ if let Some(rows) = self_named(value) => rows,
        Value::Object(object) if is_fixture && labels::are_rows(object) => {
            labelled(table, object, true)
        }
        Value::Object(object) if is_container(object, is_fixture) => {
            // Alice's keys are PHP classes.
            let in_fixture = |key: &str| is_fixture || key.contains('\\');
            let is_list = |&(key, it): &(&String, &Value)| holds_rows(it, in_fixture(key));
            let lists = Vec::from_iter(object.iter().filter(is_list));
            let rows = |&(key, value): &(&String, _)| {
                // Beside other tables, `items` is one too.
                let wraps = ENVELOPES.contains(&&**key) && (key == "data" || lists.len() == 1);
                let table = if wraps { table } else { unqualified(key) };
                of(table, value, in_fixture(key))
            };
            lists.iter().flat_map(rows).collect()
        }
        Value::Object(object) if labels::is_alike(object) => labelled(table, object, is_fixture),
        Value::Object(_) => vec![row(table, value)],
        _ => Vec::new(),
    }
}

/// `users` for `public.users`, and `User` for `App\Entity\User`.
pub(super) fn unqualified(name: &str) -> &str {
    name.rsplit(['.', '\\']).next().unwrap_or(name)
}

fn row(table: &str, item: &Value) -> Row {
    let mut record = Record::new();
    let is_plain = !item.is_object() && !item.is_null();
    flatten(if is_plain { table } else { "" }, item, &mut record);
    // Spring Data names the class in each row.
    Row::new(item["_class"].as_str().map_or(table, unqualified), record)
}

fn labelled(table: &str, object: &Map<String, Value>, is_fixture: bool) -> Vec<Row> {
    let rows = object.iter().map(|(label, item)| Row {
        label: Some(label.clone()),
        ..row(table, item)
    });
    let mut rows = Vec::from_iter(rows);
    if is_fixture {
        rows = labels::expand(rows);
    }
    for Row { label, record, .. } in &mut rows {
        record.entry("key".into()).or_insert(label.clone().into());
    }
    rows
}

/// YAML's `!omap`, which keeps labelled rows in order: a list of objects with one label each.
fn ordered_map(items: &[Value]) -> Option<Map<String, Value>> {
    let single = |item: &Value| item.as_object().filter(|it| it.len() == 1).cloned();
    let object = Map::from_iter(items.iter().filter_map(single).flatten());
    (object.len() == items.len() && labels::are_rows(&object)).then_some(object)
}

/// The rows of an object that names its own table.
fn self_named(value: &Value) -> Option<Vec<Row>> {
    let table = unqualified(TABLE_KEYS.iter().find_map(|key| value[key].as_str())?);
    let rows = ROW_KEYS.iter().find_map(|key| value.get(key))?;
    let known = [TABLE_KEYS, ROW_KEYS, OTHER_KEYS].concat();
    if !value.as_object()?.keys().all(|it| known.contains(&&**it)) {
        return None;
    } else if rows.is_array() || value.get("items").is_some() {
        return Some(of(table, rows, true));
    }
    let mut record = Record::new();
    if let Some(id) = value.get("pk") {
        flatten("id", id, &mut record);
    }
    flatten("", rows, &mut record);
    Some(vec![Row::new(table, record)])
}

/// Whether `value` is a collection of rows, and not one object.
pub(super) fn holds_rows(value: &Value, is_fixture: bool) -> bool {
    match value {
        Value::Array(items) => items.first().is_some_and(Value::is_object),
        _ if self_named(value).is_some() => true,
        Value::Object(it) if is_fixture && labels::are_rows(it) => true,
        Value::Object(it) => is_container(it, is_fixture) || labels::is_alike(it),
        _ => false,
    }
}

/// `{"users": [...], "total": 2}` holds rows, while `{"id": 1, "lines": [...]}` is one.
fn is_container(object: &Map<String, Value>, is_fixture: bool) -> bool {
    let is_row = ["id", "_id", "name", "uuid"].map(|key| object.contains_key(key));
    // Beside plain values, an object of objects is a property and not a table.
    let is_fixture = is_fixture && !object.values().any(|it| it.is_string() || it.is_number());
    let is_list = |(key, it): (&String, _)| holds_rows(it, is_fixture || key.contains('\\'));
    !is_row.contains(&true) && object.iter().any(is_list)
}

/// Adds the primitives in `value` under their paths. Those of an array gather in a list.
pub(crate) fn flatten(path: &str, value: &Value, record: &mut Record) {
    match value {
        _ if let Some(inner) = mongo::unwrapped(value) => flatten(path, &inner, record),
        Value::Object(_) if path.matches('.').count() >= MAX_NESTING => {}
        Value::Object(object) => {
            for (key, value) in object {
                flatten(&nested(path, key), value, record);
            }
        }
        Value::Array(items) => items.iter().for_each(|item| flatten(path, item, record)),
        _ if path.is_empty() => {}
        _ => gather(record, path, value.clone()),
    }
}
