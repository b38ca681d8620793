//! All the mock data of a service.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::bind::catalog::Catalog;
use crate::read;
use crate::read::findings::Schema;
use crate::read::skip::Skipped;
use crate::read::walk::{ScanError, walk};
use crate::table::text_index::TextIndex;
use crate::table::{Format, Table, date_columns, keys};

/// The tables that were found in a service's files.
#[derive(Debug)]
pub struct MockData {
    pub(crate) catalog: Catalog,
    pub(crate) schemas: Vec<Schema>,
    skipped: Vec<Skipped>,
    warnings: Vec<String>,
    /// Only a model's answers need it.
    pub(crate) text_index: OnceLock<TextIndex>,
}

impl MockData {
    /// Reads the mock data in folders or single files. The same files give the same tables, rows
    /// and names on any machine. A file that cannot be read costs a warning and no more.
    pub fn scan(paths: &[impl AsRef<Path>]) -> Result<Self, ScanError> {
        let mut found = read::read(&walk(paths)?);
        let mut tables = Vec::from_iter(found.tables.into_values());
        tables.sort_by_key(|table| table.format);
        name_apart(&mut tables);
        keys::complete(&mut tables);
        found
            .warnings
            .extend(tables.iter_mut().flat_map(date_columns::settle));
        Ok(Self {
            catalog: Catalog::new(tables),
            schemas: found.schemas,
            skipped: found.skipped,
            warnings: found.warnings,
            text_index: OnceLock::new(),
        })
    }

    /// The files that [`Self::scan`] reads. No other file's content can change what it finds.
    pub fn files(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>, ScanError> {
        let tree = walk(paths)?;
        Ok(read::data_files(&tree).map(|it| it.path.clone()).collect())
    }

    /// The tables, databases first. One that is only declared has no rows.
    pub fn tables(&self) -> &[Table] {
        &self.catalog.tables
    }

    /// The table called `name`, in any case.
    pub fn table(&self, name: &str) -> Option<&Table> {
        let mut tables = self.tables().iter();
        tables.find(|table| table.name.eq_ignore_ascii_case(name))
    }

    /// Whether no row was found.
    pub fn is_empty(&self) -> bool {
        self.tables().iter().all(|table| table.rows.is_empty())
    }

    /// Whether no row was found outside Java code, whose objects no database is filled with.
    pub fn is_bare(&self) -> bool {
        let mut tables = self.tables().iter();
        tables.all(|table| table.rows.is_empty() || table.format == Format::Java)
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
        let name = table.name.clone();
        let suffixed = format!("{name}_{}", table.format);
        let numbered = (2..).map(|number| format!("{suffixed}{number}"));
        let mut names = [name, suffixed.clone()].into_iter().chain(numbered);
        let is_free = |name: &String| taken.insert(name.to_lowercase());
        table.name = names.find(is_free).unwrap_or_default();
    }
}
