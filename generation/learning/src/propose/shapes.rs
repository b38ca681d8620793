//! Values for an input whose type the spec may have wrong or too loose. A `string` is often a
//! date, a number, JSON text, or an object that a framework could not describe.

use serde_json::{Value, json};

use crate::form::Slot;

/// One moment as services commonly spell it. The last is in the future, as deadlines must be.
pub(crate) const DATES: [&str; 10] = [
    "2024-01-02",
    "2024-01-02T03:04:05Z",
    "2024-01-02T03:04:05",
    "2024-01-02 03:04:05",
    "2024-01-02T03:04:05.000+00:00",
    "02-01-2024",
    "02/01/2024",
    "03:04:05",
    "1704164645000",
    "2099-01-02T03:04:05Z",
];
const TIME_WORDS: [&str; 12] = [
    "date",
    "time",
    "at",
    "day",
    "timestamp",
    "birthday",
    "from",
    "to",
    "since",
    "until",
    "start",
    "end",
];
pub(crate) const UUID: &str = "3f2b8c1e-7a4d-4e6f-9b0a-1c2d3e4f5a6b";

pub(crate) fn is_time(slot: &Slot) -> bool {
    slot.name.ends_with(&TIME_WORDS) || slot.name.field.concat().contains("date")
}

pub(super) fn of(slot: &Slot) -> Vec<Value> {
    let typical = &slot.values[0];
    let mut shapes = match typical {
        Value::String(_) if is_time(slot) => return Vec::from(DATES.map(Value::from)),
        Value::String(_) if slot.name.is_id() || slot.in_path() => vec![
            json!("1"),
            json!("2"),
            json!("0"),
            json!(UUID),
            json!("65a1b2c3d4e5f6a7b8c9d0e1"),
        ],
        Value::String(text) => vec![
            json!("1"),
            json!("2.5"),
            json!("true"),
            json!(text.to_uppercase()),
            json!("A sentence that is long enough for a rule on the least length."),
            json!(r#"{"name":"value"}"#),
            json!(format!("{text},{text}")),
        ],
        Value::Number(_) => Vec::from([0, 1, 2, 3, 10, 100, -1].map(Value::from)),
        Value::Bool(value) => vec![json!(!value)],
        Value::Array(items) => vec![
            json!([]),
            json!(items.iter().chain(items).collect::<Vec<_>>()),
            items.first().cloned().unwrap_or_default(),
        ],
        _ => vec![
            json!({}),
            json!({"id": 1}),
            json!({"name": "value"}),
            json!([typical]),
            json!(typical.to_string()),
        ],
    };
    if slot.pointer.starts_with("/body") && typical.is_string() {
        shapes.extend([
            json!({}),
            json!([]),
            json!([typical]),
            json!({"id": 1}),
            json!({"name": "value"}),
            json!([{"name": "value"}]),
        ]);
    }
    shapes
}
