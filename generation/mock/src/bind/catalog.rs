//! The tables, indexed so that the columns for a component are found quickly.

use tecton_generator::{Component, Operation};

use super::adapt::adapt;
use super::names::InputName;
use super::score::{self, ColumnName};
use crate::table::{ColumnPairs, Format, Table};
use crate::words::{NameIndex, Words};

/// The lowest score that binds: a common name such as `code` needs some other evidence too.
const THRESHOLD: f64 = 0.6;
/// What a column loses if the component accepts none of its values, and in proportion for some.
const REFUSED_VALUES: f64 = 0.3;
/// How well a number fits a text component: it is valid there, but seldom what is meant.
const NUMBER_AS_TEXT: f64 = 0.6;
/// Rows that only tests hold are not in a running service.
const FROM_TESTS: f64 = -0.25;
/// Recorded requests may name rows that only their author had.
const FROM_REQUESTS: f64 = -0.1;
/// Objects in code lose a tie to rows that are known to be loaded.
const FROM_CODE: f64 = -0.05;
const MAX_BINDINGS: usize = 24;
/// How many of a column's values are tried on a component.
const TRIED_VALUES: usize = 24;

/// A column that holds values for a component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binding {
    pub(crate) table: usize,
    pub(crate) column: usize,
    /// How well its names, its table and its values suit. About 1 for the same name.
    pub(crate) score: f64,
}

/// Another table, and the columns that join the two: one's own, and the other's.
pub(crate) type Link = (usize, ColumnPairs);

#[derive(Debug, Default)]
pub(crate) struct Catalog {
    pub(crate) tables: Vec<Table>,
    /// For each table, those that its foreign keys refer to, and those that refer to it.
    pub(crate) parents: Vec<Vec<Link>>,
    pub(super) children: Vec<Vec<Link>>,
    /// The columns that hold values, each with the indices of its table and of itself.
    columns: Vec<(usize, usize, ColumnName)>,
    index: NameIndex,
}

impl Catalog {
    pub(crate) fn new(tables: Vec<Table>) -> Self {
        let mut catalog = Self::default();
        catalog.children.resize(tables.len(), Vec::new());
        for (number, table) in tables.iter().enumerate() {
            let links = table.foreign_keys.iter().filter_map(|key| {
                let parent = tables.iter().position(|parent| parent.name == key.table)?;
                Some((parent, table.column_pairs(key, &tables[parent])?))
            });
            catalog.parents.push(links.collect());
            for (parent, pairs) in &catalog.parents[number] {
                let reversed = pairs.iter().map(|&(own, theirs)| (theirs, own));
                catalog.children[*parent].push((number, reversed.collect()));
            }
            for column in table.filled_columns() {
                let name = ColumnName::new(table, column);
                catalog.index.add(&name.leaf, catalog.columns.len());
                catalog.index.add(&name.owner, catalog.columns.len());
                catalog.columns.push((number, column, name));
            }
        }
        Self { tables, ..catalog }
    }

    /// The columns that `component` may take its values from, the best first.
    pub(crate) fn bindings(&self, operation: &Operation, component: &Component) -> Vec<Binding> {
        if component.primitive().is_none() {
            return Vec::new();
        }
        let input = InputName::new(operation, component);
        let found = self.index.find(score::search_words(&input).iter());
        let mut bindings = Vec::from_iter(found.into_iter().filter_map(|index| {
            let (table, column, ref name) = self.columns[index];
            let score = name.score(&input)? + by_source(&self.tables[table]);
            (score >= THRESHOLD).then_some(Binding {
                table,
                column,
                score,
            })
        }));
        bindings.sort_by(|a, b| b.score.total_cmp(&a.score));
        bindings.truncate(2 * MAX_BINDINGS);
        bindings.retain_mut(|binding| {
            let fit = self.fit(binding, operation, component);
            binding.score -= REFUSED_VALUES * (1.0 - fit);
            fit > 0.0 && binding.score >= THRESHOLD
        });
        bindings.sort_by(|a, b| b.score.total_cmp(&a.score));
        bindings.truncate(MAX_BINDINGS);
        bindings
    }

    /// The tables and columns that have this very `name`, whatever their values.
    pub(crate) fn same_named(&self, name: Words) -> impl Iterator<Item = (&Table, usize)> {
        let columns = self.columns.iter().filter(move |it| it.2.leaf == name);
        columns.map(|&(table, column, _)| (&self.tables[table], column))
    }

    /// The share of a column's values that the component accepts.
    fn fit(&self, binding: &Binding, operation: &Operation, component: &Component) -> f64 {
        let table = &self.tables[binding.table];
        let cells = table.cells(binding.column);
        let fits = Vec::from_iter(cells.take(TRIED_VALUES).map(|(_, value)| {
            let adapted = adapt(value, component, table.columns[binding.column].day_first);
            match operation.accepts(component, &adapted) {
                true if adapted.is_string() && !value.is_string() => NUMBER_AS_TEXT,
                accepted => f64::from(accepted),
            }
        }));
        fits.iter().sum::<f64>() / fits.len().max(1) as f64
    }
}

/// What a table's source adds to a score, by how likely a running service is to hold its rows.
fn by_source(table: &Table) -> f64 {
    match table.format {
        _ if table.live == 0 => FROM_TESTS,
        Format::Postman | Format::WireMock => FROM_REQUESTS,
        Format::Java => FROM_CODE,
        _ => 0.0,
    }
}
