//! Binds components to columns by name, type and path, with no model.

pub(crate) mod adapt;
pub(crate) mod join;
mod provider;
mod recorded;
mod score;
mod strata;

use std::collections::{BTreeSet, HashMap};

use tecton_generator::{Component, Operation};

pub use provider::Mock;
use score::Label;

use crate::wanted::Wanted;
use crate::{Format, MockData, Table};

/// A column that scores less is not the component's.
const THRESHOLD: f64 = 0.6;
const MAX_BINDINGS: usize = 24;
/// How many of a column's values show whether it suits a component.
const TASTE: usize = 24;

/// A column that holds values for a component.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Binding {
    /// The index of the table.
    pub(crate) table: usize,
    /// The index of the column.
    pub(crate) column: usize,
    /// How well its names, its table and its values suit. About 1 for the same name.
    pub(crate) score: f64,
}

/// The columns that hold values, by the beginnings of their words, and the keys between tables.
#[derive(Debug, Default)]
pub(crate) struct Index {
    labels: Vec<Label>,
    by_prefix: HashMap<String, Vec<usize>>,
    pub(crate) links: join::Links,
}

impl Index {
    pub(crate) fn new(tables: &[Table]) -> Self {
        let mut index = Self {
            links: join::Links::new(tables),
            ..Self::default()
        };
        for (number, table) in tables.iter().enumerate() {
            for column in
                (0..table.columns.len()).filter(|&column| table.cells(column).next().is_some())
            {
                let label = Label::new(table, number, column);
                for prefix in label.prefixes() {
                    index
                        .by_prefix
                        .entry(prefix)
                        .or_default()
                        .push(index.labels.len());
                }
                index.labels.push(label);
            }
        }
        index
    }
}

impl MockData {
    /// The columns that `component` may take its values from, the best first.
    pub(crate) fn bindings(&self, operation: &Operation, component: &Component) -> Vec<Binding> {
        if component.primitive().is_none() {
            return Vec::new();
        }
        let wanted = Wanted::new(operation, component);
        let found = score::prefixes(&wanted).filter_map(|prefix| self.index.by_prefix.get(&prefix));
        let labels = BTreeSet::from_iter(found.flatten())
            .into_iter()
            .map(|&label| &self.index.labels[label]);
        let mut bindings = Vec::from_iter(labels.filter_map(|label| {
            let score = label.score(&wanted)? + standing(&self.tables()[label.table]);
            (score >= THRESHOLD).then_some(Binding {
                table: label.table,
                column: label.column,
                score,
            })
        }));
        bindings.sort_by(|a, b| b.score.total_cmp(&a.score));
        bindings.truncate(2 * MAX_BINDINGS);
        bindings.retain_mut(|binding| {
            let fit = self.fit(binding, operation, component);
            binding.score -= 0.3 * (1.0 - fit);
            fit > 0.0 && binding.score >= THRESHOLD
        });
        bindings.sort_by(|a, b| b.score.total_cmp(&a.score));
        bindings.truncate(MAX_BINDINGS);
        bindings
    }

    /// The share of a column's values that the component accepts. Numbers pass for text, at a price.
    fn fit(&self, binding: &Binding, operation: &Operation, component: &Component) -> f64 {
        let cells = self.tables()[binding.table]
            .cells(binding.column)
            .take(TASTE);
        let marks = Vec::from_iter(cells.map(|(_, value)| {
            let adapted = adapt::adapt(value, component);
            match operation.accepts(component, &adapted) {
                true if adapted.is_string() && !value.is_string() => 0.6,
                accepted => f64::from(u8::from(accepted)),
            }
        }));
        marks.iter().sum::<f64>() / marks.len().max(1) as f64
    }
}

/// How likely a running service is to hold a table's rows.
fn standing(table: &Table) -> f64 {
    match table.format {
        _ if table.live == 0 => -0.25,
        Format::Postman | Format::WireMock => -0.1,
        Format::Java => -0.05,
        _ => 0.0,
    }
}
