//! References to cells and columns, which stand for mock data in files that must not hold it.

use std::collections::HashSet;

use serde_json::Value;
use tecton_generator::{Component, Operation, Reference};

use crate::bind::catalog::Binding;
use crate::data::MockData;
use crate::table::text_index::TextIndex;
use crate::table::{Table, text, values};

/// Sets an item of a list apart from its column: `borders#2`.
const ITEM_MARK: char = '#';
/// A shorter value is in the data by chance as often as by copying.
const DISTINCTIVE: usize = 4;

/// The reference to one value of `table`.
pub(super) fn to_cell(table: &Table, column: usize, row: usize, item: usize) -> Reference {
    let mut name = table.columns[column].name.clone();
    if table.rows[row][column].is_array() {
        name += &format!("{ITEM_MARK}{item}");
    }
    Reference {
        table: table.name.clone(),
        column: name,
        row: Some(row),
    }
}

fn find_in(table: &Table, column: usize, wanted: &str) -> Option<Reference> {
    table.rows.iter().enumerate().find_map(|(row, cells)| {
        let item = values(&cells[column]).position(|value| text(value) == wanted)?;
        Some(to_cell(table, column, row, item))
    })
}

impl MockData {
    /// The values of a cell, or the distinct ones of a column. `None` if there is no such place.
    pub fn resolve(&self, reference: &Reference) -> Option<Vec<Value>> {
        let table = self.table(&reference.table)?;
        let Some(column) = table.column(&reference.column) else {
            let (name, item) = reference.column.rsplit_once(ITEM_MARK)?;
            let cell = &table.rows.get(reference.row?)?[table.column(name)?];
            return Some(vec![values(cell).nth(item.parse().ok()?)?.clone()]);
        };
        let mut seen = HashSet::new();
        let distinct = table.cells(column).filter(|(_, it)| seen.insert(text(it)));
        Some(match reference.row {
            Some(row) => values(&table.rows.get(row)?[column]).cloned().collect(),
            None => Vec::from_iter(distinct.map(|(_, value)| value.clone())),
        })
    }

    /// Reads `users.id` or `users.id[2]`, in any case, if the data has that place.
    pub fn column(&self, written: &str) -> Option<Reference> {
        let written = written.trim();
        let indexed = written.strip_suffix(']').and_then(|it| it.rsplit_once('['));
        let (place, row) = match indexed {
            Some((place, row)) => (place, Some(row.trim().parse().ok()?)),
            None => (written, None),
        };
        let (table, column) = place.split_once('.')?;
        let table = self.table(table)?;
        let own = table.column(column).map(|it| &*table.columns[it].name);
        let (table, column) = (table.name.clone(), own.unwrap_or(column).to_owned());
        let reference = Reference { table, column, row };
        self.resolve(&reference).map(|_| reference)
    }

    /// The cell that `value` was copied from: one in a column that `component` is bound to or,
    /// for text that is not likely to be there by chance, one anywhere.
    pub fn find(
        &self,
        value: &Value,
        operation: &Operation,
        component: &Component,
    ) -> Option<Reference> {
        let wanted = text(value);
        if value.is_boolean() || wanted.is_empty() || !self.text_index().has_cell(&wanted) {
            return None;
        }
        let bindings = self.catalog.bindings(operation, component);
        let in_column = |it: &Binding| find_in(&self.tables()[it.table], it.column, &wanted);
        let in_table =
            |table: &Table| (0..table.columns.len()).find_map(|it| find_in(table, it, &wanted));
        // Digits carry less information than letters, so a number must be twice as long.
        let least = DISTINCTIVE * if wanted.parse::<f64>().is_ok() { 2 } else { 1 };
        let mut anywhere = self.tables().iter().filter(|_| wanted.len() >= least);
        let bound = bindings.iter().find_map(in_column);
        bound.or_else(|| anywhere.find_map(in_table))
    }

    /// Whether `answer` holds a passage, an e-mail address or a long token of the mock data. Ask
    /// [`Self::find`] first: a whole cell can be kept as a reference.
    pub fn quotes(&self, answer: &str) -> bool {
        self.text_index().is_quoted_in(answer)
    }

    fn text_index(&self) -> &TextIndex {
        self.text_index
            .get_or_init(|| TextIndex::new(self.tables()))
    }
}
