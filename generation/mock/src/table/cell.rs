//! A cell holds null, a primitive, or a list of primitives.

use indexmap::IndexMap;
use serde_json::Value;

const MAX_LIST: usize = 100;

/// One row's cells by column name.
pub(crate) type Record = IndexMap<String, Value>;

/// The values in a cell: none for null, and each item of a list.
pub(crate) fn values(cell: &Value) -> impl Iterator<Item = &Value> {
    let items = cell
        .as_array()
        .map_or(std::slice::from_ref(cell), Vec::as_slice);
    items.iter().filter(|item| !item.is_null())
}

/// A value without quotes, so that `1` and `"1"` compare equal.
pub(crate) fn text(value: &Value) -> std::borrow::Cow<'_, str> {
    value
        .as_str()
        .map_or_else(|| value.to_string().into(), Into::into)
}

/// Text from a format without types, as a number or a boolean if it is plainly one. A decimal
/// loses its last zeros.
pub(crate) fn typed(text: &str) -> Value {
    let plain = text.len() <= 20 && !text.contains(['e', 'E']);
    match text.parse::<serde_json::Number>() {
        Ok(number) if plain && (text.contains('.') || !number.is_f64()) => number.into(),
        _ if text.eq_ignore_ascii_case("true") => true.into(),
        _ if text.eq_ignore_ascii_case("false") => false.into(),
        _ => text.into(),
    }
}

/// Puts `value` in a cell, beside any that are there.
pub(crate) fn gather(record: &mut Record, column: &str, value: Value) {
    match record.entry(column.to_owned()).or_insert(Value::Null) {
        cell @ Value::Null => *cell = value,
        _ if value.is_null() => {}
        Value::Array(items) if items.len() >= MAX_LIST => {}
        Value::Array(items) => items.push(value),
        cell => *cell = Value::Array(vec![cell.take(), value]),
    }
}

/// The column for the property `name` of the object at `path`: `address.city`.
pub(crate) fn nested(path: &str, name: &str) -> String {
    format!("{path}{}{name}", if path.is_empty() { "" } else { "." })
}

pub(crate) fn sql_literal(value: &Value) -> String {
    match value {
        Value::String(text) => format!("'{}'", text.replace('\'', "''")),
        other @ (Value::Bool(_) | Value::Null) => other.to_string().to_uppercase(),
        other => other.to_string(),
    }
}

/// The items of an array, or none.
pub(crate) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
