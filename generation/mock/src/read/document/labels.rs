//! Rows that are listed under labels, as in the fixtures of Rails and of Symfony's Alice.

use std::collections::HashMap;

use serde_json::{Map, Value};

use crate::lazy_regex::LazyRegex;
use crate::read::findings::Row;
use crate::table::{MAX_FILE_ROWS, Record, typed, values};

/// Alice's labels: `user{1..3}`, `user_{ann, bo}`, `admin (extends user)`, `user (template)`.
static LABEL: LazyRegex = LazyRegex::new(r"^([^{(]*?)(?:\{([^}]*)\}(\S*))?\s*(?:\((.*)\))?$");
/// Labels under which Rails keeps what is no row.
const NOT_ROWS: [&str; 2] = ["DEFAULTS", "_fixture"];

/// Whether every member is an object with a plain value of its own, or is empty. In a fixture,
/// that is enough to make them rows.
pub(super) fn are_rows(object: &Map<String, Value>) -> bool {
    let is_plain = |cell: &Value| values(cell).any(|value| !value.is_object());
    let is_row = |it: &Map<_, _>| it.is_empty() || it.values().any(is_plain);
    let mut rows = object.values().filter(|row| !row.is_null()).peekable();
    rows.peek().is_some() && rows.all(|row| row.as_object().is_some_and(is_row))
}

/// Whether the members are objects, and most of them mostly have properties that most others have.
/// Half will do if all have an id. Settings nest objects too, each with properties of its own.
pub(super) fn is_alike(object: &Map<String, Value>) -> bool {
    let mut counts = HashMap::<&str, usize>::new();
    let rows = Vec::from_iter(object.values().filter_map(Value::as_object));
    for key in rows.iter().flat_map(|row| row.keys()) {
        *counts.entry(key).or_default() += 1;
    }
    let is_usual = |key: &&String| 2 * counts[key.as_str()] > rows.len();
    let fits = |row: &&&Map<_, _>| 2 * row.keys().filter(is_usual).count() > row.len();
    let have_ids = usize::from(counts.get("id") == Some(&rows.len()));
    let are_objects = rows.len() == object.len() && rows.len() > 1;
    are_objects && 2 * rows.iter().filter(fits).count() + have_ids > rows.len()
}

/// The rows that a fixture's labels stand for: several for a range, and none for a template.
pub(super) fn expand(rows: Vec<Row>) -> Vec<Row> {
    let (mut expanded, mut known) = (Vec::new(), HashMap::<String, Record>::new());
    for mut row in rows {
        let written = row.label.take().unwrap_or_default();
        let parts = LABEL.captures(&written);
        let part = |index| Some(parts.as_ref()?.get(index)?.as_str());
        let flags = Vec::from_iter(part(4).unwrap_or_default().split(',').map(str::trim));
        let base = |flag: &&str| known.get(flag.strip_prefix("extends ")?).cloned();
        // `email (unique)` is `email`, and `__construct` is no property.
        row.record.retain(|name, _| !name.starts_with("__"));
        let own = row.record.into_iter();
        let own = own.map(|(name, cell)| (name.replace(" (unique)", ""), cell));
        row.record = Record::from_iter(flags.iter().filter_map(base).flatten().chain(own));
        let start = part(1).unwrap_or(&written);
        known.insert(start.to_owned(), row.record.clone());
        if flags.contains(&"template") || NOT_ROWS.contains(&start) {
            continue;
        }
        for item in items(part(2).unwrap_or_default()) {
            let label = format!("{start}{item}{}", part(3).unwrap_or_default());
            let filled = |text: &str| text.replace("<current()>", &item).replace("$LABEL", &label);
            let mut row = row.clone();
            for cell in row.record.values_mut() {
                match cell.as_str() {
                    Some("<current()>") => *cell = typed(&item),
                    Some(text) => *cell = filled(text).into(),
                    None => {}
                }
            }
            row.label = Some(label);
            expanded.push(row);
        }
    }
    expanded
}

/// The items of `1..3`, of `1..9, 2` or of `ann, bo`.
fn items(list: &str) -> Vec<String> {
    let range = || {
        let (first, rest) = list.split_once("..")?;
        let (last, step) = rest.split_once(',').unwrap_or((rest, "1"));
        let [first, last, step] = [first, last, step].map(|it| it.trim().parse::<usize>().ok());
        let numbers = (first?..=last?).step_by(step?.max(1)).take(MAX_FILE_ROWS);
        Some(numbers.map(|number| number.to_string()).collect())
    };
    range().unwrap_or_else(|| list.split(',').map(|it| it.trim().to_owned()).collect())
}
