//! The mock data as text, for a person who wants to know what was found and what it is used for.

use std::collections::{BTreeMap, HashSet};
use std::fmt::Write;

use serde_json::Value;
use tecton_generator::{Pool, Spec};

use crate::bind::names::open_components;
use crate::data::MockData;
use crate::read::skip::Reason;
use crate::table::{Table, values};

const MAX_NAMES: usize = 8;
const MAX_VALUES: usize = 5;
const MAX_CELL: usize = 80;

impl MockData {
    /// Every table with its columns, keys and files; then the schemas, and what was skipped.
    pub fn overview(&self) -> String {
        let mut text = String::new();
        for table in self.tables() {
            let columns = column_names(table).join(", ");
            let _ = writeln!(text, "{}\n  columns: {columns}", heading(table));
            let _ = writeln!(text, "  from: {}", some(&table.files));
        }
        for file in self.schema_files() {
            let _ = writeln!(text, "schema {file}");
        }
        let mut skipped = BTreeMap::<Reason, Vec<String>>::new();
        for file in self.skipped() {
            let paths = skipped.entry(file.reason).or_default();
            paths.push(file.path.clone());
        }
        for (reason, paths) in skipped {
            let _ = writeln!(text, "skipped ({reason}): {}", some(&paths));
        }
        let filled = self.tables().iter().filter(|table| !table.rows.is_empty());
        let rows = filled.clone().map(|table| table.rows.len()).sum::<usize>();
        let (tables, all_rows) = (counted(filled.count(), "table"), counted(rows, "row"));
        text + &match rows {
            0 if self.tables().is_empty() && self.schemas.is_empty() => "no mock data\n".into(),
            0 => "no rows, only schemas: --synthesise makes rows from them\n".into(),
            _ => format!("in all: {tables} with {all_rows}\n"),
        }
    }

    /// For each component that is bound or has candidates in `pool`, its best column and its first
    /// values; then an example of values that go together.
    pub fn uses(&self, spec: &Spec, pool: &Pool) -> String {
        let mut text = String::new();
        for operation in spec.operations() {
            let _ = writeln!(text, "{}", operation.name);
            let mut families = HashSet::new();
            let components = open_components(operation);
            for (index, component) in components.filter(|(_, it)| families.insert(&it.family)) {
                let bindings = self.catalog.bindings(operation, component);
                let column = bindings.first().map_or(String::new(), |binding| {
                    let table = &self.tables()[binding.table];
                    format!(" <- {}.{}", table.name, table.columns[binding.column].name)
                });
                let _ = writeln!(text, "  {}{column}", component.family);
                let mut origins = BTreeMap::<&str, Vec<String>>::new();
                for candidate in pool.candidates(operation, index) {
                    let values = origins.entry(&candidate.origin).or_default();
                    values.push(shown(&candidate.value));
                }
                for (origin, values) in origins {
                    let _ = writeln!(text, "    {origin}: {}", first(&values, MAX_VALUES));
                }
            }
            let joints = pool.joints(operation);
            if let Some(joint) = joints.first() {
                let values = Vec::from_iter(joint.iter().map(|(index, candidate)| {
                    let path = &operation.components[*index].path;
                    format!("{path} = {}", shown(&candidate.value))
                }));
                let (count, values) = (joints.len(), some(&values));
                let _ = writeln!(text, "  together ({count} sets): {values}");
            }
        }
        text
    }
}

impl Table {
    /// All of its rows, one a line, numbered as references number them.
    pub fn listing(&self) -> String {
        let names = column_names(self).join(" | ");
        let mut text = format!("{}\nrow | {names}\n", heading(self));
        for (number, row) in self.rows.iter().enumerate() {
            let cells = Vec::from_iter(row.iter().map(ToString::to_string));
            let _ = writeln!(text, "{number} | {}", cells.join(" | "));
        }
        text
    }
}

/// A table's name, source, size and foreign keys, on one line.
pub(super) fn heading(table: &Table) -> String {
    let rows = match (table.rows.len(), table.live) {
        (0, _) => "no rows".to_owned(),
        (rows, 0) => counted(rows, "row") + ", from tests only",
        (rows, _) => counted(rows, "row"),
    };
    let keys = String::from_iter(table.foreign_keys.iter().map(|key| {
        let (columns, targets) = (key.columns.join(", "), key.targets.join(", "));
        format!("; {columns} -> {}.{targets}", key.table)
    }));
    format!("table {} ({}, {rows}{keys})", table.name, table.format)
}

/// A cell as JSON, cut short if it is long.
pub(super) fn shown(cell: &Value) -> String {
    match cell {
        Value::Array(_) => {
            let items = Vec::from_iter(values(cell).take(3).map(shown));
            format!("[{}]", items.join(", "))
        }
        Value::String(text) if text.chars().count() > MAX_CELL => {
            Value::from(String::from_iter(text.chars().take(MAX_CELL / 2)) + "…").to_string()
        }
        other => other.to_string(),
    }
}

fn column_names(table: &Table) -> Vec<&str> {
    table.columns.iter().map(|it| it.name.as_str()).collect()
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn some(items: &[String]) -> String {
    first(items, MAX_NAMES)
}

fn first(items: &[String], count: usize) -> String {
    match items.split_at_checked(count) {
        Some((first, rest)) if !rest.is_empty() => {
            format!("{} and {} more", first.join(", "), rest.len())
        }
        _ => items.join(", "),
    }
}
