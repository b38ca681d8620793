//! Values that exist together: those of one row, and of the rows that foreign keys join to it.

use indexmap::{IndexMap, IndexSet};

use super::Binding;
use crate::table::text;
use crate::{MockData, Table};

/// A row has one parent for certain, but may have no children.
const TO_PARENT: usize = 1;
const TO_CHILD: usize = 3;
const MAX_COST: usize = 5;

/// A way to a table from one that was reached before it.
#[derive(Clone, Debug)]
struct Step {
    from: usize,
    /// The columns that must be equal: that of `from`, and that of this table.
    on: Vec<(usize, usize)>,
    cost: usize,
}

/// Tables that are joined to one, and the column that each component takes from them.
#[derive(Debug)]
pub(super) struct Join {
    pub(super) anchor: usize,
    steps: IndexMap<usize, Step>,
    pub(super) bindings: Vec<(usize, Binding)>,
}

impl Join {
    /// The join that serves the most of `wanted`, by the best columns and the shortest ways.
    pub(super) fn best(data: &MockData, wanted: &[(usize, &[Binding])]) -> Option<Self> {
        let bound = IndexSet::<usize>::from_iter(
            wanted
                .iter()
                .flat_map(|(_, bindings)| *bindings)
                .map(|binding| binding.table),
        );
        let links = (0..data.tables().len())
            .filter(|&table| neighbours(data, table).any(|(parent, _)| bound.contains(&parent)));
        let anchors = IndexSet::<usize>::from_iter(bound.iter().copied().chain(links));
        let joins = anchors
            .into_iter()
            .rev()
            .map(|anchor| Self::from(data, anchor, wanted));
        joins
            .filter(|join| join.bindings.len() > 1)
            .max_by(|a, b| a.worth(data).total_cmp(&b.worth(data)))
    }

    fn from(data: &MockData, anchor: usize, wanted: &[(usize, &[Binding])]) -> Self {
        let steps = reach(data, anchor);
        let worth =
            |binding: &Binding| Some(binding.score - 0.1 * steps.get(&binding.table)?.cost as f64);
        let choose = |&(component, bindings): &(usize, &[Binding])| {
            let reached = bindings
                .iter()
                .rev()
                .filter_map(|binding| Some((worth(binding)?, *binding)));
            Some((component, reached.max_by(|a, b| a.0.total_cmp(&b.0))?.1))
        };
        let bindings = wanted.iter().filter_map(choose).collect();
        Self {
            anchor,
            steps,
            bindings,
        }
    }

    fn worth(&self, data: &MockData) -> f64 {
        let each = self
            .bindings
            .iter()
            .map(|(_, binding)| 1.0 + binding.score - 0.1 * self.steps[&binding.table].cost as f64);
        if data.tables()[self.anchor].rows.is_empty() {
            0.0
        } else {
            each.sum()
        }
    }

    /// The row of each table that goes with the anchor's `row`. `turn` picks among children.
    pub(super) fn rows(&self, data: &MockData, row: usize, turn: usize) -> IndexMap<usize, usize> {
        let mut rows = IndexMap::from([(self.anchor, row)]);
        for (&table, step) in self.steps.iter().skip(1) {
            let Some(known) = rows
                .get(&step.from)
                .map(|&row| &data.tables()[step.from].rows[row])
            else {
                continue;
            };
            let joins = |row: &[serde_json::Value]| {
                step.on
                    .iter()
                    .all(|&(from, to)| !row[to].is_null() && text(&known[from]) == text(&row[to]))
            };
            let candidates = data.tables()[table].likely_rows().iter().enumerate();
            let matching = Vec::from_iter(
                candidates
                    .filter(|(_, row)| joins(row))
                    .map(|(index, _)| index),
            );
            rows.extend(
                turn.checked_rem(matching.len())
                    .map(|turn| (table, matching[turn])),
            );
        }
        rows
    }
}

/// The cheapest way to each table near `anchor`, the nearest first.
fn reach(data: &MockData, anchor: usize) -> IndexMap<usize, Step> {
    let mut steps = IndexMap::new();
    let mut frontier = vec![(
        anchor,
        Step {
            from: anchor,
            on: Vec::new(),
            cost: 0,
        },
    )];
    while let Some(next) = (0..frontier.len()).min_by_key(|&index| frontier[index].1.cost) {
        let (from, step) = frontier.remove(next);
        if step.cost > MAX_COST || steps.contains_key(&from) {
            continue;
        }
        let onward = |on, cost| Step {
            from,
            on,
            cost: step.cost + cost,
        };
        frontier.extend(neighbours(data, from).map(|(parent, on)| (parent, onward(on, TO_PARENT))));
        for child in 0..data.tables().len() {
            let keys = neighbours(data, child).filter(|&(parent, _)| parent == from);
            frontier.extend(keys.map(|(_, on)| {
                (
                    child,
                    onward(on.into_iter().map(|(a, b)| (b, a)).collect(), TO_CHILD),
                )
            }));
        }
        steps.insert(from, step);
    }
    steps
}

/// The tables that `table` refers to, each with the pairs of columns that must be equal.
pub(crate) fn neighbours(
    data: &MockData,
    table: usize,
) -> impl Iterator<Item = (usize, Vec<(usize, usize)>)> {
    let child: &Table = &data.tables()[table];
    child.foreign_keys.iter().filter_map(move |key| {
        let parent = data
            .tables()
            .iter()
            .position(|parent| parent.name == key.table)?;
        let on = child
            .columns_of(&key.columns)?
            .into_iter()
            .zip(data.tables()[parent].columns_of(&key.targets)?);
        Some((parent, on.collect()))
    })
}
