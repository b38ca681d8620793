//! What the readers have found so far.

use std::collections::{HashMap, HashSet};
use std::fmt::Display;

use indexmap::IndexMap;
use serde_json::Value;

use super::changelog::Change;
use super::skip::{Reason, Skipped};
use super::walk::File;
use crate::table::{Format, MAX_FILE_ROWS, Record, Table};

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

/// A row as a reader found it.
#[derive(Clone)]
pub(crate) struct Row {
    pub(crate) table: String,
    /// The name under which a fixture lists it, and by which other rows may refer to it.
    pub(crate) label: Option<String>,
    pub(crate) record: Record,
}

impl Row {
    pub(crate) fn new(table: &str, record: Record) -> Self {
        Self {
            table: table.to_owned(),
            label: None,
            record,
        }
    }
}

/// Rows of one file. They wait until all files are read, since another may refer to them, load
/// them into a table of its own, or be their alternative.
pub(crate) struct Batch {
    pub(crate) file: File,
    pub(crate) format: Format,
    pub(crate) rows: Vec<Row>,
    /// Whether a Liquibase changelog loads them, so that they make no table of their own.
    pub(crate) is_loaded: bool,
}

#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) batches: Vec<Batch>,
    pub(crate) changelogs: Vec<(File, Change)>,
    /// By format and lower-case subject: files of one format that name one thing share a table.
    pub(crate) tables: IndexMap<(Format, String), Table>,
    pub(crate) schemas: Vec<Schema>,
    pub(crate) skipped: Vec<Skipped>,
    pub(crate) warnings: Vec<String>,
}

impl Findings {
    pub(crate) fn add(&mut self, file: &File, format: Format, rows: impl IntoIterator<Item = Row>) {
        self.batches.push(Batch {
            file: file.clone(),
            format,
            rows: rows.into_iter().collect(),
            is_loaded: false,
        });
    }

    /// Moves the waiting rows into their tables, except those that are empty or there already.
    pub(crate) fn fill_tables(&mut self) {
        let (mut seen, mut counts) = (HashSet::new(), HashMap::new());
        for batch in self.batches.drain(..).filter(|batch| !batch.is_loaded) {
            let has_value = |row: &Row| !row.record.values().all(Value::is_null);
            for Row { table, record, .. } in batch.rows.into_iter().filter(has_value) {
                let entry = self.tables.entry((batch.format, table.to_lowercase()));
                let index = entry.index();
                let table = entry.or_insert_with(|| Table::new(&table, batch.format));
                let count = counts.entry((index, batch.file.name.clone())).or_insert(0);
                let cells = || serde_json::to_string(&record).unwrap_or_default();
                if *count < MAX_FILE_ROWS && seen.insert((index, cells())) {
                    *count += 1;
                    table.push(record, &batch.file.name, batch.file.is_test);
                }
            }
        }
    }

    pub(crate) fn add_schema(&mut self, file: &File, content: SchemaContent) {
        self.schemas.push(Schema {
            file: file.name.clone(),
            name: file.stem().to_owned(),
            content,
        });
    }

    pub(crate) fn add_changelog(&mut self, file: &File, changelog: Change) {
        self.changelogs.push((file.clone(), changelog));
    }

    pub(crate) fn skip(&mut self, file: &File, reason: Reason) {
        let path = file.name.clone();
        self.skipped.push(Skipped { path, reason });
    }

    pub(crate) fn warn(&mut self, file: &File, problem: impl Display) {
        let path = file.path.display();
        self.warnings.push(format!("{path}: {problem}"));
    }

    pub(crate) fn warn_at(&mut self, file: &File, line: usize, problem: impl Display) {
        let path = file.path.display();
        self.warnings.push(format!("{path}:{line}: {problem}"));
    }
}
