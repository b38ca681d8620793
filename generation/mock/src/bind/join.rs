//! Values that exist together: those of one row, and of the rows that foreign keys join to it.

use indexmap::{IndexMap, IndexSet};

use super::Binding;
use crate::table::text;
use crate::{ForeignKey, MockData, Table};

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
        let links = bound
            .iter()
            .flat_map(|&table| &data.index.links.children[table])
            .map(|(child, _)| *child);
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
        let steps = reach(&data.index.links, anchor);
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
        let way = |table: usize| {
            std::iter::successors(Some(table), |&table| {
                (table != self.anchor).then(|| self.steps[&table].from)
            })
        };
        let needed = IndexSet::<usize>::from_iter(
            self.bindings
                .iter()
                .flat_map(|(_, binding)| way(binding.table)),
        );
        for (&table, step) in self
            .steps
            .iter()
            .skip(1)
            .filter(|(table, _)| needed.contains(*table))
        {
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
fn reach(links: &Links, anchor: usize) -> IndexMap<usize, Step> {
    let mut steps = IndexMap::new();
    let mut by_cost = vec![Vec::new(); MAX_COST + 1];
    by_cost[0].push((anchor, anchor, &[][..]));
    for cost in 0..=MAX_COST {
        for (table, from, on) in std::mem::take(&mut by_cost[cost]) {
            if steps.contains_key(&table) {
                continue;
            }
            steps.insert(
                table,
                Step {
                    from,
                    on: on.to_vec(),
                    cost,
                },
            );
            for (ways, price) in [(&links.parents, TO_PARENT), (&links.children, TO_CHILD)] {
                if let Some(later) = by_cost.get_mut(cost + price) {
                    later.extend(ways[table].iter().map(|(next, on)| (*next, table, &on[..])));
                }
            }
        }
    }
    steps
}

/// The foreign keys between tables, from either end.
#[derive(Debug, Default)]
pub(crate) struct Links {
    pub(crate) parents: Vec<Vec<Link>>,
    children: Vec<Vec<Link>>,
}

/// Another table, and the columns that must be equal: one's own, and the other's.
pub(crate) type Link = (usize, Vec<(usize, usize)>);

impl Links {
    pub(super) fn new(tables: &[Table]) -> Self {
        let mut links = Self {
            parents: vec![Vec::new(); tables.len()],
            children: vec![Vec::new(); tables.len()],
        };
        for (child, table) in tables.iter().enumerate() {
            let link = |key: &ForeignKey| {
                let parent = tables.iter().position(|parent| parent.name == key.table)?;
                Some((
                    parent,
                    table.columns_of(&key.columns)?,
                    tables[parent].columns_of(&key.targets)?,
                ))
            };
            for (parent, own, theirs) in table.foreign_keys.iter().filter_map(link) {
                links.parents[child].push((
                    parent,
                    own.iter().copied().zip(theirs.iter().copied()).collect(),
                ));
                links.children[parent].push((child, theirs.into_iter().zip(own).collect()));
            }
        }
        links
    }
}
