//! What the readers have found so far.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use indexmap::IndexMap;
use serde_json::Value;

use super::skip::{Reason, Skipped};
use super::walk::{File, Tree};
use crate::table::cell::Record;
use crate::table::format::Format;
use crate::table::{MAX_FILE_ROWS, Table};

/// An XSD or a JSON Schema: the shape of data, without any.
#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub(crate) file: String,
    pub(crate) name: String,
    pub(crate) content: SchemaContent,
}

#[derive(Clone, Debug)]
pub(crate) enum SchemaContent {
    Json(Value),
    Xsd(String),
}

#[derive(Default)]
pub(crate) struct Findings {
    /// By format and lower-case subject: files of one format that name one thing share a table.
    pub(crate) tables: IndexMap<(Format, String), Table>,
    pub(crate) schemas: Vec<Schema>,
    pub(crate) skipped: Vec<Skipped>,
    pub(crate) warnings: Vec<String>,
    seen: HashSet<(usize, String)>,
    counts: HashMap<(usize, String), usize>,
}

impl Findings {
    pub(crate) fn new(tree: &Tree) -> Self {
        Self {
            skipped: tree.skipped.clone(),
            warnings: tree.warnings.clone(),
            ..Self::default()
        }
    }

    /// Adds a row to the table of `subject`, unless it is empty or is there already.
    pub(crate) fn add(&mut self, file: &File, format: Format, subject: &str, record: Record) {
        if record.values().all(serde_json::Value::is_null) {
            return;
        }
        let entry = self.tables.entry((format, subject.to_lowercase()));
        let index = entry.index();
        let table = entry.or_insert_with(|| Table::new(subject, format));
        let count = self.counts.entry((index, file.name.clone())).or_default();
        let cells = || serde_json::to_string(&record).unwrap_or_default();
        if *count < MAX_FILE_ROWS && self.seen.insert((index, cells())) {
            *count += 1;
            table.push(record, &file.name, file.is_test);
        }
    }

    pub(crate) fn add_schema(&mut self, file: &File, content: SchemaContent) {
        self.schemas.push(Schema {
            file: file.name.clone(),
            name: file.stem().to_owned(),
            content,
        });
    }

    pub(crate) fn skip(&mut self, file: &File, reason: Reason) {
        self.skipped.push(Skipped {
            path: file.name.clone(),
            reason,
        });
    }

    pub(crate) fn warn(&mut self, file: &File, line: Option<usize>, problem: impl Display) {
        let line = line.map_or(String::new(), |line| format!(":{line}"));
        self.warnings
            .push(format!("{}{line}: {problem}", file.path.display()));
    }
}
