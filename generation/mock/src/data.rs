//! All the mock data of a service.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use serde::Serialize;
use serde_json::Value;

use crate::bind::Index;
use crate::concordance::Concordance;
use crate::scan::{self, Findings};
use crate::{Format, Reason, ScanError, Table, relation};

/// The tables that were found in a service's files.
#[derive(Debug)]
pub struct MockData {
    tables: Vec<Table>,
    pub(crate) schemas: Vec<Schema>,
    skipped: Vec<Skipped>,
    warnings: Vec<String>,
    pub(crate) index: Index,
    /// Only a model's answers need it.
    pub(crate) concordance: OnceLock<Concordance>,
}

/// A file or a folder that was left alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Skipped {
    /// Its path, relative to the folder that was scanned.
    pub path: String,
    /// Why.
    pub reason: Reason,
}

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

impl MockData {
    /// Reads the mock data in folders or single files. The same files give the same tables, rows
    /// and names on any machine. A file that cannot be read costs a warning and no more.
    pub fn scan(paths: &[impl AsRef<Path>]) -> Result<Self, ScanError> {
        let Findings {
            tables,
            schemas,
            skipped,
            warnings,
            ..
        } = scan::read(&scan::walk(paths)?);
        let mut tables = Vec::from_iter(tables.into_values());
        tables.sort_by_key(|table| table.format);
        name_apart(&mut tables);
        relation::complete(&mut tables);
        Ok(Self {
            index: Index::new(&tables),
            concordance: OnceLock::new(),
            tables,
            schemas,
            skipped,
            warnings,
        })
    }

    /// The files that [`Self::scan`] reads. No other file's content can change what it finds.
    pub fn files(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>, ScanError> {
        let tree = scan::walk(paths)?;
        Ok(Vec::from_iter(
            scan::data_files(&tree).map(|file| file.path.clone()),
        ))
    }

    /// The tables, databases first. One that is only declared has no rows.
    pub fn tables(&self) -> &[Table] {
        &self.tables
    }

    /// The table called `name`, in any case.
    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables
            .iter()
            .find(|table| table.name.eq_ignore_ascii_case(name))
    }

    /// Whether no row was found.
    pub fn is_empty(&self) -> bool {
        self.tables.iter().all(|table| table.rows.is_empty())
    }

    /// Whether no row was found outside Java code, whose objects no database is filled with.
    pub fn is_bare(&self) -> bool {
        self.tables
            .iter()
            .all(|table| table.rows.is_empty() || table.format == Format::Java)
    }

    /// The XSD and JSON Schema files.
    pub fn schema_files(&self) -> impl Iterator<Item = &str> {
        self.schemas.iter().map(|schema| schema.file.as_str())
    }

    /// What might have been taken for mock data, and was not.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// What could not be read, or was read with a guess.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// Where sources of several kinds use one name, the later tables add their kind to it.
fn name_apart(tables: &mut [Table]) {
    let mut taken = HashSet::new();
    for table in tables {
        let (name, format): (_, Format) = (table.name.clone(), table.format);
        let numbered = (2..).map(|number| format!("{name}_{format}{number}"));
        let mut names = [name.clone(), format!("{name}_{format}")]
            .into_iter()
            .chain(numbered);
        table.name = names
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default();
    }
}
