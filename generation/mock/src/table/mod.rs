//! A table: the one shape that every kind of mock data is brought into.

mod cell;
pub(crate) mod date;
pub(crate) mod date_columns;
mod declaration;
mod format;
pub(crate) mod keys;
pub(crate) mod secret;
pub(crate) mod text_index;

use serde::Serialize;
use serde_json::Value;

pub(crate) use cell::{Record, gather, list, nested, sql_literal, text, typed, values};
pub(crate) use declaration::{Declaration, Domain, Fill};
pub use format::Format;

use crate::words::Words;

/// The most rows that one file adds to one table.
pub(crate) const MAX_FILE_ROWS: usize = 1_000;
const MAX_ROWS: usize = 50_000;
const MAX_COLUMNS: usize = 200;

/// Columns of two tables that must be equal for their rows to join.
pub(crate) type ColumnPairs = Vec<(usize, usize)>;

/// Rows of one kind of thing.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Table {
    /// Unique among a scan's tables in any case, and without a dot.
    pub name: String,
    /// The kind of source.
    pub format: Format,
    /// The files that it comes from, relative to the folder that was scanned.
    pub files: Vec<String>,
    /// Its columns. A nested property is named by its path: `address.city`.
    pub columns: Vec<Column>,
    /// The columns of its primary key, declared or inferred.
    pub primary_key: Vec<String>,
    /// Its foreign keys, declared or inferred.
    pub foreign_keys: Vec<ForeignKey>,
    /// A cell for each column: null, a primitive, or a list of primitives.
    pub rows: Vec<Vec<Value>>,
    /// What its source calls it, which another table may share.
    #[serde(skip)]
    pub(crate) subject: String,
    /// Its name as its `CREATE TABLE` spells it, if it has one.
    #[serde(skip)]
    pub(crate) spelling: Option<String>,
    #[serde(skip)]
    pub(crate) unique: Vec<Vec<String>>,
    /// Its `CHECK` constraints that are too intricate to be honoured.
    #[serde(skip)]
    pub(crate) unread_checks: usize,
    /// How many of the rows are from outside tests. They come first, since a running service is
    /// more likely to hold them.
    #[serde(skip)]
    pub(crate) live: usize,
}

/// A column of a table.
#[derive(Clone, Debug, Serialize)]
#[serde(transparent)]
#[non_exhaustive]
pub struct Column {
    /// Its name.
    pub name: String,
    #[serde(skip)]
    pub(crate) declaration: Option<Declaration>,
    /// Whether its dates have the day before the month, if the table shows that.
    #[serde(skip)]
    pub(crate) day_first: Option<bool>,
}

/// Columns that name a row of another table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct ForeignKey {
    /// The columns that refer.
    pub columns: Vec<String>,
    /// The table that they refer to.
    pub table: String,
    /// Its columns, in the same order.
    pub targets: Vec<String>,
}

impl Table {
    pub(crate) fn new(subject: &str, format: Format) -> Self {
        Self {
            name: subject.replace(|letter: char| !letter.is_alphanumeric(), "_"),
            format,
            files: Vec::new(),
            columns: Vec::new(),
            primary_key: Vec::new(),
            foreign_keys: Vec::new(),
            rows: Vec::new(),
            subject: subject.to_owned(),
            spelling: None,
            unique: Vec::new(),
            unread_checks: 0,
            live: 0,
        }
    }

    /// The index of the column called `name`, in any case.
    pub fn column(&self, name: &str) -> Option<usize> {
        let mut names = self.columns.iter().map(|column| &column.name);
        let exact = names.clone().position(|known| known == name);
        exact.or_else(|| names.position(|known| known.eq_ignore_ascii_case(name)))
    }

    pub(crate) fn columns_of(&self, names: &[String]) -> Option<Vec<usize>> {
        names.iter().map(|name| self.column(name)).collect()
    }

    /// Each column of `key`, with the column of `parent` that it refers to.
    pub(crate) fn column_pairs(&self, key: &ForeignKey, parent: &Self) -> Option<ColumnPairs> {
        let own = self.columns_of(&key.columns)?.into_iter();
        Some(own.zip(parent.columns_of(&key.targets)?).collect())
    }

    /// The column called `name`, which is added if there is room.
    pub(crate) fn ensure_column(&mut self, name: &str) -> Option<usize> {
        self.column(name).or_else(|| {
            (self.columns.len() < MAX_COLUMNS).then(|| {
                self.columns.push(Column {
                    name: name.to_owned(),
                    declaration: None,
                    day_first: None,
                });
                self.rows.iter_mut().for_each(|row| row.push(Value::Null));
                self.columns.len() - 1
            })
        })
    }

    /// Adds a row, leaving out any cell that looks like a credential.
    pub(crate) fn push(&mut self, record: Record, file: &str, is_test: bool) {
        if self.rows.len() >= MAX_ROWS {
            return;
        }
        let mut row = Vec::new();
        for (name, value) in record {
            if let Some(index) = self.ensure_column(&name) {
                row.resize(self.columns.len(), Value::Null);
                let is_key = |text| secret::is_key_under(&name, text);
                if !values(&value).filter_map(Value::as_str).any(is_key) {
                    row[index] = value;
                }
            }
        }
        row.resize(self.columns.len(), Value::Null);
        self.rows.push(row);
        self.live += usize::from(!is_test);
        self.add_file(file);
    }

    /// Records that `file` contributed to the table.
    pub(crate) fn add_file(&mut self, file: &str) {
        if !self.files.iter().rev().any(|known| known == file) {
            self.files.push(file.to_owned());
        }
    }

    /// Every value of a column, with its row.
    pub(crate) fn cells(&self, column: usize) -> impl Iterator<Item = (usize, &Value)> {
        let rows = self.rows.iter().enumerate();
        rows.flat_map(move |(index, row)| values(&row[column]).map(move |value| (index, value)))
    }

    /// The rows that a running service most likely holds: those of tests only if there are no others.
    pub(crate) fn likely_rows(&self) -> &[Vec<Value>] {
        if self.live == 0 {
            &self.rows
        } else {
            &self.rows[..self.live]
        }
    }

    pub(crate) fn declaration(&self, column: usize) -> Option<&Declaration> {
        self.columns[column].declaration.as_ref()
    }

    pub(crate) fn declaration_mut(&mut self, name: &str) -> Option<&mut Declaration> {
        let index = self.column(name)?;
        self.columns[index].declaration.as_mut()
    }

    pub(crate) fn is_primary(&self, column: usize) -> bool {
        matches!(&self.primary_key[..], [only] if self.column(only) == Some(column))
    }

    pub(crate) fn is_foreign(&self, column: usize) -> bool {
        let mut names = self.foreign_keys.iter().flat_map(|key| &key.columns);
        names.any(|name| self.column(name) == Some(column))
    }

    /// The columns that hold a value in some row.
    pub(crate) fn filled_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.columns.len()).filter(|&column| self.cells(column).next().is_some())
    }

    /// Whether the column, alone or with others, picks out a row of this table or of another.
    pub(crate) fn is_key(&self, column: usize) -> bool {
        let foreign = self.foreign_keys.iter().flat_map(|key| &key.columns);
        let mut keys = foreign
            .chain(self.unique.iter().flatten())
            .chain(&self.primary_key);
        let name = &self.columns[column].name;
        keys.any(|key| key.eq_ignore_ascii_case(name)) || Words::of(name).last_is(&["id", "uuid"])
    }
}
