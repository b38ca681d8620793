//! Repairs a row whose values are valid one by one, but not together.
//!
//! Guards cannot express `uniqueItems`, the exclusiveness of `oneOf`, `not`, `if` or
//! `minProperties`. So the innermost value that fails is searched for a nearby one that passes.

use std::collections::HashSet;
use std::ops::Range;

use rand::seq::{IndexedRandom, SliceRandom};
use serde_json::Value;

use super::{Row, Space};
use crate::seed::{self, Rng};
use crate::shape::{Shape, sent};
use crate::{Class, Kind, Operation, random};

/// The values that are built and checked for one row, beyond a few for each component.
const STEPS: usize = 400;
/// The changes that are tried on one value, of each kind.
const TRIES: usize = 16;
/// The further values that a component may take when those of the pool do not do.
const SPARES: usize = 24;
/// After this many failures in a row, only one row in this many is tried.
const PATIENCE: usize = 8;

pub(super) struct Repairer {
    rng: Rng,
    /// The values that each component may change to, found on first need.
    choices: Vec<Option<Vec<usize>>>,
    steps: usize,
    failures: usize,
}

impl Repairer {
    pub(super) fn new(operation: &Operation, seed: u64) -> Self {
        Self {
            rng: seed::rng(seed, &[&operation.name, "", "mend"]),
            choices: vec![None; operation.components.len()],
            steps: 0,
            failures: 0,
        }
    }

    /// A row near `row` that `passes`.
    pub(super) fn repair(
        &mut self,
        space: &mut Space,
        mut row: Row,
        passes: &dyn Fn(&Space, &Row) -> bool,
    ) -> Option<Row> {
        self.failures += 1;
        if self.failures > PATIENCE && !self.failures.is_multiple_of(PATIENCE) {
            return None;
        }
        self.steps = STEPS + 8 * row.len();
        let (layout, all) = (&space.operation.layout, 0..row.len());
        let mut whole = |repairer: &mut Self, space: &mut Space, row: &mut Row| {
            let body = layout
                .body
                .as_ref()
                .zip(space.media(row))
                .map(|(body, index)| &body.media[index].1);
            let mut shapes = layout.parameters.iter().map(|(_, shape)| shape).chain(body);
            shapes.all(|shape| repairer.shape(space, row, shape))
                && repairer.spend()
                && passes(space, row)
        };
        let repaired = whole(self, space, &mut row) || {
            self.steps += STEPS;
            self.search(space, &mut row, all, &mut whole)
        };
        self.failures *= usize::from(!repaired);
        repaired.then_some(row)
    }

    fn spend(&mut self) -> bool {
        self.steps = self.steps.saturating_sub(1);
        self.steps > 0
    }

    /// Makes the value of `shape` valid, or says that it could not.
    fn shape(&mut self, space: &mut Space, row: &mut Row, shape: &Shape) -> bool {
        let (scope, size) = match shape {
            Shape::Absent | Shape::Fixed(_) => return true,
            Shape::Leaf(component) => return space.choice(row, *component).is_allowed,
            Shape::Optional { presence, inner } => {
                return self.switch(space, row, *presence, &|value| {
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
                return self.switch(space, row, *selector, &chosen);
            }
            Shape::Array { scope, size, .. } | Shape::Object { scope, size, .. } => (scope, *size),
        };
        let passes = |space: &Space, row: &Row| {
            build(space, row, shape)
                .is_some_and(|value| space.operation.schemas.accepts(&scope.schemas, &value))
        };
        let mut whole = |repairer: &mut Self, space: &mut Space, row: &mut Row| {
            repairer.spend() && repairer.members(space, row, shape, size) && passes(space, row)
        };
        passes(space, row)
            || whole(self, space, row)
            || self.search(space, row, scope.components.clone(), &mut whole)
    }

    /// Keeps the choice of `component` if what it leads to can be repaired, and else takes another.
    fn switch<'s>(
        &mut self,
        space: &mut Space,
        row: &mut Row,
        component: usize,
        inner: &dyn Fn(&Value) -> Option<&'s Shape>,
    ) -> bool {
        let own = row[component];
        let others = Vec::from_iter(
            space.domains[component]
                .levels
                .iter()
                .copied()
                .filter(|&choice| choice != own),
        );
        [own].into_iter().chain(others).any(|choice| {
            row[component] = choice;
            inner(&space.choice(row, component).value)
                .is_none_or(|inner| self.shape(space, row, inner))
        })
    }

    /// Repairs each member, and makes items or keys differ where they must.
    fn members(
        &mut self,
        space: &mut Space,
        row: &mut Row,
        shape: &Shape,
        size: Option<usize>,
    ) -> bool {
        let size = size.map(|size| space.choice(row, size).value.clone());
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
            .all(|member| self.shape(space, row, member))
            && distinct.into_iter().all(|member| {
                let mut is_new = |repairer: &mut Self, space: &mut Space, row: &mut Row| {
                    repairer.shape(space, row, member) && seen.insert(build(space, row, member))
                };
                is_new(self, space, row)
                    || self.search(space, row, member.components(), &mut is_new)
            })
    }

    /// Changes `components` until the row `passes`: one of them, then ever fewer or ever more
    /// optional parts, then all at once. If nothing passes, the row is left as it was.
    fn search(
        &mut self,
        space: &mut Space,
        row: &mut Row,
        components: Range<usize>,
        passes: &mut dyn FnMut(&mut Self, &mut Space, &mut Row) -> bool,
    ) -> bool {
        let (start, active) = (row.clone(), space.sent(row));
        let live = Vec::from_iter(components.clone().filter(|&component| active[component]));
        let mut plans = Vec::new();
        for &component in live.sample(&mut self.rng, TRIES).collect::<Vec<_>>() {
            let mut values = self.choices(space, component).to_vec();
            values.retain(|&choice| choice != start[component]);
            values.truncate((2 * SPARES / live.len()).max(2));
            plans.extend(
                values
                    .into_iter()
                    .map(|choice| vec![vec![(component, choice)]]),
            );
        }
        // Values of the pool come before spares.
        plans.sort_by_key(|plan| {
            plan[0]
                .iter()
                .any(|&(component, choice)| choice >= space.domains[component].provided)
        });
        for present in [false, true] {
            let toward = |&component: &usize| {
                let wanted = |&choice: &usize| match space.operation.components[component].kind {
                    Kind::Presence => space.domains[component].choices[choice].value == present,
                    Kind::Size => !present,
                    _ => false,
                };
                let choice = space.domains[component]
                    .levels
                    .iter()
                    .copied()
                    .find(wanted)?;
                (choice != start[component]).then(|| vec![(component, choice)])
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
                    .for_each(|(component, choice)| row[component] = choice);
                if self.spend() && passes(self, space, row) {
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
                let values = self.choices(space, component).to_vec();
                row[component] = values
                    .choose(&mut self.rng)
                    .copied()
                    .unwrap_or(row[component]);
            }
            if passes(self, space, row) {
                return true;
            }
        }
        row.clone_from(&start);
        false
    }

    fn choices(&mut self, space: &mut Space, component: usize) -> &[usize] {
        self.choices[component].get_or_insert_with(|| {
            let mut values = space.domains[component].levels.clone();
            values.retain(|&choice| space.domains[component].choices[choice].is_allowed);
            values.shuffle(&mut self.rng);
            let (operation, own) = (space.operation, &space.operation.components[component]);
            if own.is_open() && !space.domains[component].is_pinned {
                // Later items have more to differ from.
                let earlier = operation.components[..component]
                    .iter()
                    .filter(|other| other.family == own.family)
                    .count();
                let spares =
                    random::distinct(operation, own, SPARES + earlier.min(200), &mut self.rng);
                values.extend(
                    spares
                        .into_iter()
                        .rev()
                        .map(|value| space.add(component, value, Class::Typical)),
                );
            }
            values
        })
    }
}

fn build(space: &Space, row: &Row, shape: &Shape) -> Option<Value> {
    shape.build(&|component| &space.choice(row, component).value)
}
