//! The part of the mock data that a prompt shows.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use tecton_generator::{Component, Operation};

use super::listing::{heading, shown};
use crate::bind::catalog::Binding;
use crate::bind::names::{SAME_NOUN, resources, similarity};
use crate::data::MockData;
use crate::table::Table;
use crate::words::Words;

/// Rows are mostly ids and punctuation, which take more tokens than prose does.
const BYTES_PER_TOKEN: usize = 3;
const MAX_TABLES: usize = 6;
const MAX_ROWS: usize = 12;

/// A table is shown with at least this many columns, for a model to see what its rows are.
const MIN_COLUMNS: usize = 6;

/// Longer text is shown only in a column that is bound or is a key.
const SHORT_CELL: usize = 40;
/// Runners-up within this much of a component's best column are shown, for the model to choose.
const MARGIN: f64 = 0.3;
/// What a runner-up loses for each place, so that every component's best table comes first.
const PER_PLACE: f64 = 0.2;
/// What a table gains for each binding, so that one which serves many components wins a tie.
const PER_BINDING: f64 = 0.02;
/// A table that is shown anyway also shows the columns that score this much, as a whole row.
const SAME_ROW: f64 = 0.8;
/// Tables that link two others, then those that the path names, rank below a good binding.
const LINK_TABLE: f64 = 0.75;
const PATH_TABLE: f64 = 0.7;

/// A table's lines: two of heading, then its rows.
struct Excerpt {
    lines: Vec<String>,
    shown: usize,
}

impl MockData {
    /// Rows of the tables that concern `components`, as text of about `budget_tokens` at most.
    /// It is empty if no table does.
    pub fn sample(
        &self,
        operation: &Operation,
        components: &[&Component],
        budget_tokens: usize,
    ) -> String {
        let relevant = self.relevant(operation, components).into_iter();
        let excerpt = |(table, (_, bound)): (usize, _)| Excerpt::new(&self.tables()[table], bound);
        let mut excerpts = Vec::from_iter(relevant.take(MAX_TABLES).map(excerpt));
        let mut room = budget_tokens.saturating_mul(BYTES_PER_TOKEN);
        // Each table gets its heading and two rows before any gets a third.
        for lines in 4..=MAX_ROWS + 2 {
            for excerpt in &mut excerpts {
                let upto = lines.min(excerpt.lines.len());
                let size = excerpt.lines[excerpt.shown..upto].concat().len();
                if size <= room {
                    (room, excerpt.shown) = (room - size, upto);
                }
            }
        }
        let texts = excerpts.iter().map(|it| it.lines[..it.shown].concat());
        String::from_iter(texts).trim().to_owned()
    }

    /// The tables that components are bound to, that the path names, or that link two of those,
    /// each with its weight and its bound columns, the heaviest first.
    fn relevant(
        &self,
        operation: &Operation,
        components: &[&Component],
    ) -> IndexMap<usize, (f64, IndexSet<usize>)> {
        let mut tables = IndexMap::<usize, (f64, IndexSet<usize>)>::new();
        let bind = |component: &&Component| self.catalog.bindings(operation, component);
        let bound = Vec::from_iter(components.iter().map(bind));
        for bindings in &bound {
            let is_near = |binding: &&Binding| binding.score >= bindings[0].score - MARGIN;
            for (rank, binding) in bindings.iter().take(4).take_while(is_near).enumerate() {
                let (weight, columns) = tables.entry(binding.table).or_default();
                *weight = weight.max(binding.score - PER_PLACE * rank as f64) + PER_BINDING;
                columns.insert(binding.column);
            }
        }
        for (&index, (_, columns)) in &mut tables {
            let in_table = |it: &&Binding| it.table == index;
            let own = bound.iter().filter_map(|it| it.iter().find(in_table));
            columns.extend(own.filter(|it| it.score >= SAME_ROW).map(|it| it.column));
        }
        let all = self.tables();
        let filled = || (0..all.len()).filter(|&index| !all[index].rows.is_empty());
        for resource in resources(&operation.path).take(2) {
            let is_named = |&index: &usize| {
                let subject = Words::subject(&all[index].subject);
                all[index].live > 0 && similarity(&resource, &subject) >= SAME_NOUN
            };
            for index in filled().filter(is_named).take(2) {
                tables.entry(index).or_insert((PATH_TABLE, IndexSet::new()));
            }
        }
        let is_link = |&index: &usize| {
            let parents = self.catalog.parents[index].iter().map(|(parent, _)| parent);
            BTreeSet::from_iter(parents.filter(|&parent| tables.contains_key(parent))).len() > 1
        };
        for index in Vec::from_iter(filled().filter(is_link)) {
            tables.entry(index).or_insert((LINK_TABLE, IndexSet::new()));
        }
        tables.sort_by(|_, a, _, b| b.0.total_cmp(&a.0));
        tables
    }
}

impl Excerpt {
    fn new(table: &Table, bound: IndexSet<usize>) -> Self {
        let name = |&column: &usize| table.columns[column].name.as_str();
        let flat = Vec::from_iter(table.filled_columns().filter(|it| !name(it).contains('.')));
        let mut columns = bound.clone();
        let keys = flat.iter().filter(|&&column| table.is_key(column));
        columns.extend(keys.take(MIN_COLUMNS));
        for column in flat {
            let mut cells = table.cells(column).take(MAX_ROWS);
            let is_short = cells.all(|(_, it)| it.as_str().is_none_or(|it| it.len() <= SHORT_CELL));
            if is_short && columns.len() < MIN_COLUMNS {
                columns.insert(column);
            }
        }
        columns.sort_unstable();

        let names = Vec::from_iter(columns.iter().map(name)).join(" | ");
        let mut lines = vec![
            format!("\n{}\n", heading(table)),
            format!("row | {names}\n"),
        ];
        let has_bound = |&row: &usize| {
            bound.is_empty() || bound.iter().any(|&it| !table.rows[row][it].is_null())
        };
        for row in spread((0..table.likely_rows().len()).filter(has_bound).collect()) {
            let cells = Vec::from_iter(columns.iter().map(|&it| shown(&table.rows[row][it])));
            lines.push(format!("{row} | {}\n", cells.join(" | ")));
        }
        Self { lines, shown: 0 }
    }
}

/// All rows of a small table. Of a large one, the first two and then some from all over it, in an
/// order of which every beginning is spread too.
fn spread(rows: Vec<usize>) -> Vec<usize> {
    if rows.len() <= 2 * MAX_ROWS {
        return rows.into_iter().take(MAX_ROWS).collect();
    }
    let halving = (1..=u8::MAX).map(|step| usize::from(step.reverse_bits()) * rows.len() / 256);
    let picked = IndexSet::<usize>::from_iter([0, 1].into_iter().chain(halving));
    picked.iter().take(MAX_ROWS).map(|&at| rows[at]).collect()
}
