//! Synthesised data as the files that a service loads.

use std::collections::HashSet;
use std::fmt::Write;
use std::io;
use std::path::Path;

use indexmap::IndexMap;
use serde_json::Value;

use super::rows::MIN_ROWS;
use crate::table::{Fill, Table, list, sql_literal};

const ROWS_FILE: &str = "rows.sql";

/// The files that synthesis made: `rows.sql`, `NAME.json` and `NAME-N.xml`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Synthesised {
    /// Each file's text, by name.
    pub files: IndexMap<String, String>,
    /// How many rows or documents each table or schema got.
    pub counts: IndexMap<String, usize>,
    /// What the data may not honour.
    pub warnings: Vec<String>,
}

impl Synthesised {
    /// Writes the files into `folder`, which is made if need be.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        self.files
            .iter()
            .try_for_each(|(name, text)| tecton_suite::file::write(&folder.join(name), text))
    }

    /// One `INSERT` a row, in SQL that MariaDB, PostgreSQL, H2 and SQLite all read.
    pub(super) fn add_table(&mut self, table: &Table) {
        let spelling = table.spelling.as_deref().unwrap_or(&table.name);
        let script = self.files.entry(ROWS_FILE.to_owned()).or_default();
        for row in &table.rows {
            let cells = row.iter().enumerate().filter_map(|(index, value)| {
                let declared = table.declaration(index).filter(|_| !value.is_null())?;
                // A sequence must hand out these numbers itself, or the service's own inserts clash.
                let is_left =
                    matches!(declared.fill, Fill::Sequence(_)) && !table.is_foreign(index);
                (!is_left).then(|| (declared.spelling.as_str(), sql_literal(value)))
            });
            let (names, values): (Vec<_>, Vec<_>) = cells.unzip();
            let (names, values) = (names.join(", "), values.join(", "));
            let _ = match names.is_empty() {
                true => writeln!(script, "INSERT INTO {spelling} VALUES (DEFAULT);"),
                false => writeln!(
                    script,
                    "INSERT INTO {spelling} ({names}) VALUES ({values});"
                ),
            };
        }
        if table.unread_checks > 0 {
            self.warnings.push(format!(
                "`{}` has a CHECK that is more than a list or a range, which its rows may break",
                table.name
            ));
        }
        self.counts.insert(table.name.clone(), table.rows.len());
    }

    /// A list of the records, or the longest of them where the schema is itself of a list.
    pub(super) fn add_json(&mut self, name: &str, mut records: Vec<Value>) {
        if records.iter().all(Value::is_array) {
            let lists = records.iter().map(list);
            records = lists.max_by_key(|it| it.len()).unwrap_or_default().to_vec();
        } else {
            let mut ids = HashSet::new();
            records.retain(|record| record.get("id").is_none_or(|id| ids.insert(id.to_string())));
        }
        self.counts.insert(name.to_owned(), records.len());
        let text = format!("{:#}\n", Value::Array(records));
        self.files.insert(format!("{name}.json"), text);
    }

    pub(super) fn add_xml(&mut self, name: &str, documents: impl Iterator<Item = String>) {
        let mut documents = Vec::from_iter(documents);
        documents.sort_by_key(|document| std::cmp::Reverse(document.len()));
        documents.truncate(2 * MIN_ROWS);
        self.counts.insert(name.to_owned(), documents.len());
        let numbered = documents.into_iter().zip(1..);
        self.files
            .extend(numbered.map(|(document, number)| (format!("{name}-{number}.xml"), document)));
    }
}
