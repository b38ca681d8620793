//! The mock data as text, for a person who wants to know what was found and what it is used for.

use std::collections::BTreeMap;
use std::fmt::Write;

use tecton_generator::{Pool, Spec};

use crate::sample::shown;
use crate::{MockData, Reason, Table};

const MAX_NAMES: usize = 8;
const MAX_VALUES: usize = 5;

impl MockData {
    /// Every table with its columns, keys and files; then the schemas, and what was skipped.
    pub fn overview(&self) -> String {
        let mut text = String::new();
        for table in self.tables() {
            let columns = Vec::from_iter(table.columns.iter().map(|column| column.name.as_str()));
            let _ = writeln!(
                text,
                "{}\n  columns: {}",
                table.heading(),
                columns.join(", ")
            );
            let _ = writeln!(text, "  from: {}", some(&table.files));
        }
        for file in self.schema_files() {
            let _ = writeln!(text, "schema {file}");
        }
        let mut skipped = BTreeMap::<Reason, Vec<String>>::new();
        for file in self.skipped() {
            skipped
                .entry(file.reason)
                .or_default()
                .push(file.path.clone());
        }
        for (reason, paths) in skipped {
            let _ = writeln!(text, "skipped ({reason}): {}", some(&paths));
        }
        let filled = self.tables().iter().filter(|table| !table.rows.is_empty());
        let _ = match filled.clone().map(|table| table.rows.len()).sum::<usize>() {
            0 if self.tables().is_empty() && self.schemas.is_empty() => {
                writeln!(text, "no mock data")
            }
            0 => writeln!(
                text,
                "no rows, only schemas: --synthesise makes rows from them"
            ),
            rows => writeln!(
                text,
                "in all: {} with {}",
                counted(filled.count(), "table"),
                counted(rows, "row")
            ),
        };
        text
    }

    /// For each component that is bound or has candidates in `pool`, its best column and its first
    /// values; then an example of values that go together.
    pub fn uses(&self, spec: &Spec, pool: &Pool) -> String {
        let mut text = String::new();
        for operation in spec.operations() {
            let _ = writeln!(text, "{}", operation.name);
            let mut families = std::collections::HashSet::new();
            let components = operation.components.iter().enumerate();
            for (index, component) in
                components.filter(|(_, c)| c.is_open() && families.insert(&c.family))
            {
                let column =
                    self.bindings(operation, component)
                        .first()
                        .map_or(String::new(), |binding| {
                            let table = &self.tables()[binding.table];
                            format!(" <- {}.{}", table.name, table.columns[binding.column].name)
                        });
                let _ = writeln!(text, "  {}{column}", component.family);
                let mut origins = BTreeMap::<&str, Vec<String>>::new();
                for candidate in pool.candidates(operation, index) {
                    origins
                        .entry(&candidate.origin)
                        .or_default()
                        .push(shown(&candidate.value));
                }
                for (origin, values) in origins {
                    let _ = writeln!(text, "    {origin}: {}", first(&values, MAX_VALUES));
                }
            }
            let joints = pool.joints(operation);
            if let Some(joint) = joints.first() {
                let values = joint.iter().map(|(index, c)| {
                    format!(
                        "{} = {}",
                        operation.components[*index].path,
                        shown(&c.value)
                    )
                });
                let _ = writeln!(
                    text,
                    "  together ({} sets): {}",
                    joints.len(),
                    some(&Vec::from_iter(values))
                );
            }
        }
        text
    }
}

impl Table {
    /// Its name, source, size and foreign keys, on one line.
    pub(crate) fn heading(&self) -> String {
        let rows = match (self.rows.len(), self.live) {
            (0, _) => "no rows".to_owned(),
            (rows, 0) => counted(rows, "row") + ", from tests only",
            (rows, _) => counted(rows, "row"),
        };
        let keys = self.foreign_keys.iter().map(|key| {
            format!(
                "; {} -> {}.{}",
                key.columns.join(", "),
                key.table,
                key.targets.join(", ")
            )
        });
        format!(
            "table {} ({}, {rows}{})",
            self.name,
            self.format,
            String::from_iter(keys)
        )
    }

    /// All of its rows, one a line, numbered as references number them.
    pub fn listing(&self) -> String {
        let names = Vec::from_iter(self.columns.iter().map(|column| column.name.as_str()));
        let mut text = format!("{}\nrow | {}\n", self.heading(), names.join(" | "));
        for (number, row) in self.rows.iter().enumerate() {
            let cells = Vec::from_iter(row.iter().map(ToString::to_string));
            let _ = writeln!(text, "{number} | {}", cells.join(" | "));
        }
        text
    }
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
