//! Changes a row whose values are valid one by one, but not together.
//!
//! Guards cannot express `uniqueItems`, the exclusiveness of `oneOf`, `not`, `if` or
//! `minProperties`. So the innermost value that fails is searched for a nearby one that passes.

use std::collections::HashSet;
use std::ops::Range;

use rand::seq::{IndexedRandom, SliceRandom};
use serde_json::Value;

use super::table::{Row, Table};
use crate::seed::Rng;
use crate::shape::{Shape, sent};
use crate::{Class, Kind, random};

/// The values that are built and checked for one row, beyond a few for each component.
const STEPS: usize = 400;
/// The changes that are tried on one value, of each kind.
const TRIES: usize = 16;
/// The further values that a component may take when those of the pool do not do.
const SPARES: usize = 24;
/// After so many rows on end that could not be mended, only every so-manyth is tried.
const PATIENCE: usize = 8;

pub(super) struct Mender {
    rng: Rng,
    /// The cells that each component may change to, found on first need.
    choices: Vec<Option<Vec<usize>>>,
    steps: usize,
    failures: usize,
}

impl Mender {
    pub(super) fn new(table: &Table<'_>, rng: Rng) -> Self {
        Self {
            rng,
            choices: vec![None; table.cells.len()],
            steps: 0,
            failures: 0,
        }
    }

    /// A row near `row` that `passes`.
    pub(super) fn mend(
        &mut self,
        table: &mut Table<'_>,
        mut row: Row,
        passes: &dyn Fn(&Table<'_>, &Row) -> bool,
    ) -> Option<Row> {
        self.failures += 1;
        if self.failures > PATIENCE && !self.failures.is_multiple_of(PATIENCE) {
            return None;
        }
        self.steps = STEPS + 8 * row.len();
        let (layout, all) = (&table.operation.layout, 0..row.len());
        let mut whole = |mender: &mut Self, table: &mut Table<'_>, row: &mut Row| {
            let body = layout
                .body
                .as_ref()
                .zip(table.media(row))
                .map(|(body, index)| &body.media[index].1);
            let mut shapes = layout.parameters.iter().map(|(_, shape)| shape).chain(body);
            shapes.all(|shape| mender.shape(table, row, shape))
                && mender.spend()
                && passes(table, row)
        };
        let mended = whole(self, table, &mut row) || {
            self.steps += STEPS;
            self.search(table, &mut row, all, &mut whole)
        };
        self.failures *= usize::from(!mended);
        mended.then_some(row)
    }

    fn spend(&mut self) -> bool {
        self.steps = self.steps.saturating_sub(1);
        self.steps > 0
    }

    /// Makes the value of `shape` valid, or says that it could not.
    fn shape(&mut self, table: &mut Table<'_>, row: &mut Row, shape: &Shape) -> bool {
        let (scope, size) = match shape {
            Shape::Absent | Shape::Fixed(_) => return true,
            Shape::Leaf(component) => return table.cell(row, *component).accepted,
            Shape::Optional { presence, inner } => {
                return self.switch(table, row, *presence, &|value| {
                    (*value == true).then_some(&**inner)
                });
            }
            Shape::Union { selector, variants } => {
                let chosen = |value: &Value| {
                    variants
                        .iter()
                        .find(|(name, _)| value == name)
                        .map(|(_, inner)| inner)
                };
                return self.switch(table, row, *selector, &chosen);
            }
            Shape::Array { scope, size, .. } | Shape::Object { scope, size, .. } => (scope, *size),
        };
        let passes = |table: &Table<'_>, row: &Row| {
            build(table, row, shape)
                .is_some_and(|value| table.operation.schemas.accepts(&scope.schemas, &value))
        };
        let mut whole = |mender: &mut Self, table: &mut Table<'_>, row: &mut Row| {
            mender.spend() && mender.members(table, row, shape, size) && passes(table, row)
        };
        passes(table, row)
            || whole(self, table, row)
            || self.search(table, row, scope.components.clone(), &mut whole)
    }

    /// Keeps the choice of `component` if what it leads to can be mended, and else takes another.
    fn switch<'s>(
        &mut self,
        table: &mut Table<'_>,
        row: &mut Row,
        component: usize,
        inner: &dyn Fn(&Value) -> Option<&'s Shape>,
    ) -> bool {
        let own = row[component];
        let others = Vec::from_iter(
            table.levels[component]
                .iter()
                .copied()
                .filter(|&cell| cell != own),
        );
        [own].into_iter().chain(others).any(|cell| {
            row[component] = cell;
            inner(&table.cell(row, component).value)
                .is_none_or(|inner| self.shape(table, row, inner))
        })
    }

    /// Mends each member, and makes items or keys differ where they must.
    fn members(
        &mut self,
        table: &mut Table<'_>,
        row: &mut Row,
        shape: &Shape,
        size: Option<usize>,
    ) -> bool {
        let size = size.map(|size| table.cell(row, size).value.clone());
        let (mut members, mut distinct) = (Vec::new(), Vec::new());
        match shape {
            Shape::Array {
                items,
                unique: true,
                ..
            } => distinct.extend(sent(items, size.as_ref())),
            Shape::Array { items, .. } => members.extend(sent(items, size.as_ref())),
            Shape::Object {
                fields, entries, ..
            } => {
                members.extend(fields.iter().map(|(_, field)| field));
                members.extend(sent(entries, size.as_ref()).iter().map(|(_, value)| value));
                distinct.extend(sent(entries, size.as_ref()).iter().map(|(key, _)| key));
            }
            _ => {}
        }
        let mut seen = HashSet::new();
        members
            .into_iter()
            .all(|member| self.shape(table, row, member))
            && distinct.into_iter().all(|member| {
                let mut is_new = |mender: &mut Self, table: &mut Table<'_>, row: &mut Row| {
                    mender.shape(table, row, member) && seen.insert(build(table, row, member))
                };
                is_new(self, table, row)
                    || self.search(table, row, member.components(), &mut is_new)
            })
    }

    /// Changes `components` until the row `passes`: one of them, then ever fewer or ever more
    /// optional parts, then all at once. If nothing passes, the row is left as it was.
    fn search(
        &mut self,
        table: &mut Table<'_>,
        row: &mut Row,
        components: Range<usize>,
        passes: &mut dyn FnMut(&mut Self, &mut Table<'_>, &mut Row) -> bool,
    ) -> bool {
        let (start, active) = (row.clone(), table.active(row));
        let live = Vec::from_iter(components.clone().filter(|&component| active[component]));
        let mut plans = Vec::new();
        for &component in live.sample(&mut self.rng, TRIES).collect::<Vec<_>>() {
            let mut cells = self.choices(table, component).to_vec();
            cells.retain(|&cell| cell != start[component]);
            cells.truncate((2 * SPARES / live.len()).max(2));
            plans.extend(cells.into_iter().map(|cell| vec![vec![(component, cell)]]));
        }
        // Values of the pool come before spares.
        plans.sort_by_key(|plan| {
            plan[0]
                .iter()
                .any(|&(component, cell)| cell >= table.given[component])
        });
        for present in [false, true] {
            let toward = |&component: &usize| {
                let wanted = |&cell: &usize| match table.operation.components[component].kind {
                    Kind::Presence => table.cells[component][cell].value == present,
                    Kind::Size => !present,
                    _ => false,
                };
                let cell = table.levels[component].iter().copied().find(wanted)?;
                (cell != start[component]).then(|| vec![(component, cell)])
            };
            let mut steps = Vec::from_iter(live.iter().filter_map(toward));
            steps.shuffle(&mut self.rng);
            plans.push(
                steps
                    .chunks(steps.len().div_ceil(TRIES).max(1))
                    .map(<[_]>::concat)
                    .collect(),
            );
        }
        for plan in plans {
            for changes in plan {
                changes
                    .into_iter()
                    .for_each(|(component, cell)| row[component] = cell);
                if self.spend() && passes(self, table, row) {
                    return true;
                }
            }
            row.clone_from(&start);
        }
        for _ in 0..if live.len() > 1 { TRIES } else { 0 } {
            if !self.spend() {
                break;
            }
            for component in components.clone() {
                let cells = self.choices(table, component).to_vec();
                row[component] = cells
                    .choose(&mut self.rng)
                    .copied()
                    .unwrap_or(row[component]);
            }
            if passes(self, table, row) {
                return true;
            }
        }
        row.clone_from(&start);
        false
    }

    fn choices(&mut self, table: &mut Table<'_>, component: usize) -> &[usize] {
        self.choices[component].get_or_insert_with(|| {
            let mut cells = table.levels[component].clone();
            cells.retain(|&cell| table.cells[component][cell].accepted);
            cells.shuffle(&mut self.rng);
            let (operation, own) = (table.operation, &table.operation.components[component]);
            if own.is_open() && !table.pinned[component] {
                // Later items have more to differ from.
                let earlier = operation.components[..component]
                    .iter()
                    .filter(|other| other.family == own.family)
                    .count();
                let spares =
                    random::distinct(operation, own, SPARES + earlier.min(200), &mut self.rng);
                cells.extend(
                    spares
                        .into_iter()
                        .rev()
                        .map(|value| table.add(component, value, Class::Typical)),
                );
            }
            cells
        })
    }
}

fn build(table: &Table<'_>, row: &Row, shape: &Shape) -> Option<Value> {
    shape.build(&|component| &table.cell(row, component).value)
}
