//! The part of the mock data that a prompt shows.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;
use tecton_generator::{Component, Operation};

use crate::table::values;
use crate::wanted::{likeness, resources};
use crate::words::Words;
use crate::{MockData, Table};

/// Rows are mostly ids and punctuation, which take more tokens than prose does.
const BYTES_PER_TOKEN: usize = 3;
const MAX_TABLES: usize = 6;
const MAX_ROWS: usize = 12;
const MAX_CELL: usize = 80;
/// A table is shown with at least this many columns, for a model to see what its rows are.
const MIN_COLUMNS: usize = 6;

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
        let relevant = self
            .relevant(operation, components)
            .into_iter()
            .take(MAX_TABLES);
        let mut excerpts = Vec::from_iter(
            relevant.map(|(table, bound)| Excerpt::new(&self.tables()[table], bound)),
        );
        let mut room = budget_tokens.saturating_mul(BYTES_PER_TOKEN);
        // Each table gets its heading and two rows before any gets a third.
        for lines in 4..=MAX_ROWS + 2 {
            for excerpt in &mut excerpts {
                let upto = lines.min(excerpt.lines.len());
                let size: usize = excerpt.lines[excerpt.shown..upto]
                    .iter()
                    .map(String::len)
                    .sum();
                if size <= room {
                    (room, excerpt.shown) = (room - size, upto);
                }
            }
        }
        let lines = excerpts
            .iter()
            .flat_map(|excerpt| &excerpt.lines[..excerpt.shown]);
        String::from_iter(lines.map(String::as_str))
            .trim()
            .to_owned()
    }

    /// The tables that components are bound to, that the path names, or that link two of those,
    /// each with its bound columns.
    fn relevant(
        &self,
        operation: &Operation,
        components: &[&Component],
    ) -> IndexMap<usize, IndexSet<usize>> {
        let mut tables = IndexMap::<usize, (f64, IndexSet<usize>)>::new();
        let bound = Vec::from_iter(
            components
                .iter()
                .map(|component| self.bindings(operation, component)),
        );
        for bindings in &bound {
            let near = bindings
                .iter()
                .take(4)
                .take_while(|binding| binding.score >= bindings[0].score - 0.3);
            for (rank, binding) in near.enumerate() {
                let (weight, columns) = tables.entry(binding.table).or_default();
                *weight = weight.max(binding.score - 0.2 * rank as f64) + 0.02;
                columns.insert(binding.column);
            }
        }
        // A table that is shown anyway shows what else it has for the request, so that rows go together.
        for (index, (_, columns)) in &mut tables {
            let own = bound
                .iter()
                .filter_map(|bindings| bindings.iter().find(|binding| binding.table == *index));
            columns.extend(
                own.filter(|binding| binding.score >= 0.8)
                    .map(|binding| binding.column),
            );
        }
        let filled = || {
            self.tables()
                .iter()
                .enumerate()
                .filter(|(_, table)| !table.rows.is_empty())
        };
        for resource in resources(&operation.path).take(2) {
            for (index, _) in filled()
                .filter(|(_, table)| {
                    table.live > 0 && likeness(&resource, &Words::subject(&table.subject)) >= 0.8
                })
                .take(2)
            {
                tables.entry(index).or_insert((0.7, IndexSet::new()));
            }
        }
        let is_link = |index: usize| {
            IndexSet::<usize>::from_iter(
                self.index.links.parents[index]
                    .iter()
                    .map(|(parent, _)| *parent)
                    .filter(|parent| tables.contains_key(parent)),
            )
            .len()
                > 1
        };
        for index in Vec::from_iter(
            filled()
                .map(|(index, _)| index)
                .filter(|&index| is_link(index)),
        ) {
            tables.entry(index).or_insert((0.75, IndexSet::new()));
        }
        tables.sort_by(|_, a, _, b| b.0.total_cmp(&a.0));
        tables
            .into_iter()
            .map(|(table, (_, columns))| (table, columns))
            .collect()
    }
}

impl Excerpt {
    fn new(table: &Table, bound: IndexSet<usize>) -> Self {
        let filled = Vec::from_iter(
            (0..table.columns.len()).filter(|&column| table.cells(column).next().is_some()),
        );
        let is_flat = |column: &usize| !table.columns[*column].name.contains('.');
        let mut columns = bound.clone();
        columns.extend(
            filled
                .iter()
                .copied()
                .filter(is_flat)
                .filter(|&column| table.is_key(column))
                .take(MIN_COLUMNS),
        );
        let is_short = |column: &usize| {
            table
                .cells(*column)
                .take(MAX_ROWS)
                .all(|(_, value)| value.as_str().is_none_or(|text| text.len() <= 40))
        };
        for column in filled.into_iter().filter(is_flat).filter(is_short) {
            if columns.len() < MIN_COLUMNS {
                columns.insert(column);
            }
        }
        columns.sort_unstable();

        let names = Vec::from_iter(
            columns
                .iter()
                .map(|&column| table.columns[column].name.as_str()),
        );
        let mut lines = vec![
            format!("\n{}\n", table.heading()),
            format!("row | {}\n", names.join(" | ")),
        ];
        let has_bound = |row: &usize| {
            bound.is_empty()
                || bound
                    .iter()
                    .any(|&column| !table.rows[*row][column].is_null())
        };
        for row in spread(Vec::from_iter(
            (0..table.likely_rows().len()).filter(has_bound),
        )) {
            let cells = Vec::from_iter(
                columns
                    .iter()
                    .map(|&column| shown(&table.rows[row][column])),
            );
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
    picked
        .into_iter()
        .take(MAX_ROWS)
        .map(|index| rows[index])
        .collect()
}

/// A cell as JSON, cut short if it is long.
pub(crate) fn shown(cell: &Value) -> String {
    match cell {
        Value::Array(_) => format!(
            "[{}]",
            Vec::from_iter(values(cell).take(3).map(shown)).join(", ")
        ),
        Value::String(text) if text.chars().count() > MAX_CELL => Value::from(String::from_iter(
            text.chars().take(MAX_CELL / 2).chain(['…']),
        ))
        .to_string(),
        other => other.to_string(),
    }
}
