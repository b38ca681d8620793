//! Values that exist together: those of one row, and of the rows that foreign keys join to it.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::catalog::{Binding, Catalog};
use crate::table::{Table, text};

/// The cost of following a foreign key. A row has one parent for certain, but may have no children.
const TO_PARENT: usize = 1;
const TO_CHILD: usize = 3;
const MAX_COST: usize = 5;
/// What a binding's score loses for each unit of cost, so that a nearer table wins a close call.
const DISTANCE: f64 = 0.1;

/// A way to a table from one that was reached before it.
#[derive(Clone, Debug)]
struct Step<'a> {
    from: usize,
    /// The columns that must be equal: that of `from`, and that of this table.
    on: &'a [(usize, usize)],
    cost: usize,
}

/// Tables that are joined to one, the anchor, and the column that each component takes from them.
#[derive(Debug)]
pub(crate) struct Join<'a> {
    tables: &'a [Table],
    pub(crate) anchor: usize,
    steps: IndexMap<usize, Step<'a>>,
    pub(crate) bindings: Vec<(usize, Binding)>,
}

impl<'a> Join<'a> {
    /// The join that serves the most of the components in `wanted`, and at least two, by the best
    /// columns and the shortest ways.
    pub(crate) fn best(catalog: &'a Catalog, wanted: &[(usize, Vec<Binding>)]) -> Option<Self> {
        let bindings = wanted.iter().flat_map(|(_, bindings)| bindings);
        let mut anchors = IndexSet::<usize>::from_iter(bindings.map(|binding| binding.table));
        for table in anchors.clone() {
            anchors.extend(catalog.children[table].iter().map(|(child, _)| child));
        }
        anchors.reverse();
        let joins = anchors.iter().map(|&it| Self::new(catalog, it, wanted));
        let joins = joins.filter(|join| join.bindings.len() > 1);
        joins.max_by(|a, b| a.score().total_cmp(&b.score()))
    }

    fn new(catalog: &'a Catalog, anchor: usize, wanted: &[(usize, Vec<Binding>)]) -> Self {
        let steps = reach(catalog, anchor);
        let scored =
            |it: &Binding| Some((it.score - DISTANCE * steps.get(&it.table)?.cost as f64, *it));
        let choose = |(component, bindings): &(usize, Vec<Binding>)| {
            let reached = bindings.iter().rev().filter_map(scored);
            Some((*component, reached.max_by(|a, b| a.0.total_cmp(&b.0))?.1))
        };
        Self {
            tables: &catalog.tables,
            anchor,
            bindings: wanted.iter().filter_map(choose).collect(),
            steps,
        }
    }

    /// Each component that is served counts 1, beside its binding's score.
    fn score(&self) -> f64 {
        let each = self.bindings.iter().map(|(_, binding)| {
            1.0 + binding.score - DISTANCE * self.steps[&binding.table].cost as f64
        });
        each.sum::<f64>() * f64::from(!self.tables[self.anchor].rows.is_empty())
    }

    /// The row of each table that goes with the anchor's `row`. `turn` picks among children.
    pub(crate) fn rows(&self, row: usize, turn: usize) -> IndexMap<usize, usize> {
        let mut rows = IndexMap::from([(self.anchor, row)]);
        let back = |&table: &usize| (table != self.anchor).then(|| self.steps[&table].from);
        let way = |(_, it): &(usize, Binding)| std::iter::successors(Some(it.table), back);
        let needed = IndexSet::<usize>::from_iter(self.bindings.iter().flat_map(way));
        for (&table, step) in self.steps.iter().skip(1) {
            let Some(&known) = rows.get(&step.from).filter(|_| needed.contains(&table)) else {
                continue;
            };
            let known = &self.tables[step.from].rows[known];
            let candidates = self.tables[table].likely_rows();
            let matching = Vec::from_iter((0..candidates.len()).filter(|&row| {
                let equal = |from: &Value, to: &Value| !to.is_null() && text(from) == text(to);
                let mut pairs = step.on.iter();
                pairs.all(|&(from, to)| equal(&known[from], &candidates[row][to]))
            }));
            let turn = turn.checked_rem(matching.len());
            rows.extend(turn.map(|turn| (table, matching[turn])));
        }
        rows
    }
}

/// The cheapest way to each table near `anchor`, the nearest first.
fn reach(catalog: &Catalog, anchor: usize) -> IndexMap<usize, Step<'_>> {
    let mut steps = IndexMap::new();
    let mut by_cost = vec![Vec::new(); MAX_COST + 1];
    by_cost[0].push((anchor, anchor, &[][..]));
    for cost in 0..=MAX_COST {
        for (table, from, on) in std::mem::take(&mut by_cost[cost]) {
            if steps.contains_key(&table) {
                continue;
            }
            steps.insert(table, Step { from, on, cost });
            for (ways, price) in [(&catalog.parents, TO_PARENT), (&catalog.children, TO_CHILD)] {
                if let Some(later) = by_cost.get_mut(cost + price) {
                    later.extend(ways[table].iter().map(|(next, on)| (*next, table, &on[..])));
                }
            }
        }
    }
    steps
}
