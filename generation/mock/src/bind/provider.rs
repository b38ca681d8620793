//! The `mock` provider.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use tecton_generator::{
    Candidate, Component, Joint, Location, Operation, Options, Pool, Provider, ProviderError, Spec,
};

use super::adapt::adapt;
use super::join::Join;
use super::{Binding, recorded, strata};
use crate::table::values;
use crate::words::Words;
use crate::{MockData, Table};

pub(super) const ORIGIN: &str = "mock";
const MAX_VALUES: usize = 36;
const MAX_JOINTS: usize = 16;
/// A large table gives this many rows for each of their kinds, on average.
const JOINTS_A_KIND: usize = 4;
/// Columns that score nearly as well as the best one give values too.
const NEARLY: f64 = 0.15;
/// An optional property is sent with the rest of a row if its column scores this much.
const SURE: f64 = 0.85;
const MAX_COLUMNS: usize = 4;
/// Parameters that name properties of what is returned.
const SELECTORS: &[&str] = &["field", "select", "sort", "sortby", "sortfield", "orderby"];

/// Gives components the values of the columns that they are bound to.
#[derive(Clone, Copy, Debug)]
pub struct Mock<'a> {
    data: &'a MockData,
}

impl MockData {
    /// The `mock` provider.
    pub fn provider(&self) -> Mock<'_> {
        Mock { data: self }
    }
}

impl Provider for Mock<'_> {
    fn provide(
        &mut self,
        spec: &Spec,
        options: &Options,
        pool: &mut Pool,
    ) -> Result<(), ProviderError> {
        let bound = Vec::from_iter(
            spec.operations()
                .iter()
                .map(|operation| self.bind(operation)),
        );
        let main_table = most_bound(bound.iter().flatten());
        let literal_paths = Vec::from_iter(
            spec.operations()
                .iter()
                .map(|op| op.path.as_str())
                .filter(|path| path.len() > 1 && !path.contains('{')),
        );
        for (operation, bindings) in spec.operations().iter().zip(&bound) {
            for (index, component) in operation
                .components
                .iter()
                .enumerate()
                .filter(|(_, c)| c.is_open())
            {
                let mut candidates =
                    self.candidates(operation, component, &bindings[index], options.seed);
                if component.location == Location::Query && Words::of(&component.name).is(SELECTORS)
                {
                    let table = most_bound(bindings.iter()).or(main_table);
                    candidates = table
                        .map(|table| property_names(&self.data.tables()[table]))
                        .unwrap_or_default();
                    candidates.retain(|candidate| operation.accepts(component, &candidate.value));
                }
                for candidate in candidates {
                    pool.add(operation, index, candidate);
                }
            }
            let is_literal =
                |path: &str| literal_paths.iter().any(|literal| path.ends_with(literal));
            for joint in recorded::path_parameters(self.data, operation, is_literal) {
                for (index, candidate) in &joint {
                    pool.add(operation, *index, candidate.clone());
                }
                if joint.len() > 1 {
                    pool.add_joint(operation, joint);
                }
            }
            for joint in self.joints(operation, bindings, options.seed) {
                pool.add_joint(operation, joint);
            }
        }
        Ok(())
    }
}

impl Mock<'_> {
    fn bind(&self, operation: &Operation) -> Vec<Vec<Binding>> {
        let mut families = IndexMap::<&str, Vec<Binding>>::new();
        let components = operation.components.iter();
        components
            .map(|c| {
                families
                    .entry(&c.family)
                    .or_insert_with(|| self.data.bindings(operation, c))
                    .clone()
            })
            .collect()
    }

    /// Values from the best columns in turn.
    fn candidates(
        &self,
        operation: &Operation,
        component: &Component,
        bindings: &[Binding],
        seed: u64,
    ) -> Vec<Candidate> {
        let best = bindings
            .iter()
            .take(MAX_COLUMNS)
            .take_while(|binding| binding.score >= bindings[0].score - NEARLY);
        let mut ranked = Vec::new();
        for (rank, binding) in best.enumerate() {
            let table = &self.data.tables()[binding.table];
            let rows = row_order(table, seed).into_iter().take(20 * MAX_VALUES);
            let cells = rows.flat_map(|row| {
                (0..values(&table.rows[row][binding.column]).count()).map(move |item| (row, item))
            });
            let mut seen = HashSet::new();
            let found =
                cells.filter_map(|(row, item)| self.cell(operation, component, binding, row, item));
            let distinct = found
                .filter(|candidate| seen.insert(candidate.value.to_string()))
                .take(MAX_VALUES);
            // The best column gets two turns for each of another's.
            ranked.extend(
                distinct.enumerate().map(|(turn, candidate)| {
                    (if rank == 0 { turn } else { 2 * turn + 1 }, candidate)
                }),
            );
        }
        ranked.sort_by_key(|&(turn, _)| turn);
        ranked
            .into_iter()
            .take(MAX_VALUES)
            .map(|(_, candidate)| candidate)
            .collect()
    }

    fn cell(
        &self,
        operation: &Operation,
        component: &Component,
        binding: &Binding,
        row: usize,
        item: usize,
    ) -> Option<Candidate> {
        let table = &self.data.tables()[binding.table];
        let stored = values(&table.rows[row][binding.column]).nth(item)?;
        let value = Some(adapt(stored, component))
            .filter(|value| operation.accepts(component, value) && value != "")?;
        // A reference is replayed as the cell has it, so one that was respelt cannot be saved as that.
        let is_verbatim = value == component.coerce(stored.clone());
        let candidate = Candidate::new(value, ORIGIN);
        Some(if is_verbatim {
            candidate.read_from(table.reference(binding.column, row, item))
        } else {
            candidate
        })
    }

    /// The request's keys from joined rows, and then, for fewer rows, its whole body with them.
    fn joints(&self, operation: &Operation, bindings: &[Vec<Binding>], seed: u64) -> Vec<Joint> {
        let mut families = HashSet::new();
        let components = operation.components.iter().zip(bindings).enumerate();
        let bound = Vec::from_iter(
            components
                .filter(|(_, (c, bindings))| !bindings.is_empty() && families.insert(&c.family)),
        );
        let is_key = |component: &Component, best: &Binding| {
            component.location == Location::Path
                || (component.is_open() && self.data.tables()[best.table].is_key(best.column))
        };
        let keys = bound.iter().filter(|(_, (component, bindings))| {
            is_key(component, &bindings[0])
                && (component.location != Location::Query || component.guard.is_none())
        });
        let whole = bound.iter().filter(|(_, (component, bindings))| {
            component.guard.is_none()
                || (component.location == Location::Body && bindings[0].score >= SURE)
        });
        let wanted = |&(index, (component, bindings)): &(usize, (&Component, &Vec<Binding>))| {
            let least = if component.guard.is_none() {
                bindings[0].score - NEARLY
            } else {
                SURE.min(bindings[0].score)
            };
            (
                index,
                Vec::from_iter(
                    bindings
                        .iter()
                        .copied()
                        .filter(|binding| binding.score >= least),
                ),
            )
        };
        let mut joints = self.joined(
            operation,
            &Vec::from_iter(keys.map(wanted)),
            seed,
            MAX_JOINTS,
        );
        let count = if joints.is_empty() {
            MAX_JOINTS
        } else {
            MAX_JOINTS / 4
        };
        joints.extend(self.joined(operation, &Vec::from_iter(whole.map(wanted)), seed, count));
        joints
    }

    fn joined(
        &self,
        operation: &Operation,
        wanted: &[(usize, Vec<Binding>)],
        seed: u64,
        mut count: usize,
    ) -> Vec<Joint> {
        let wanted = Vec::from_iter(
            wanted
                .iter()
                .map(|(index, bindings)| (*index, bindings.as_slice())),
        );
        let Some(join) = (wanted.len() > 1)
            .then(|| Join::best(self.data, &wanted))
            .flatten()
        else {
            return Vec::new();
        };
        let anchor = &self.data.tables()[join.anchor];
        let mut order = row_order(anchor, seed);
        order.truncate(anchor.likely_rows().len());
        let own = join
            .bindings
            .iter()
            .filter(|(_, it)| it.table == join.anchor);
        let columns = own.map(|(_, binding)| binding.column);
        if let Some((spread, kinds)) = strata::spread(anchor, &order, columns) {
            (order, count) = (spread, count.max(JOINTS_A_KIND * kinds));
        }
        let mut joints: Vec<Joint> = Vec::new();
        for (turn, &row) in order.iter().cycle().take(4 * count).enumerate() {
            let rows = join.rows(self.data, row, turn / order.len());
            let value = |(index, binding): &(usize, Binding)| {
                Some((
                    *index,
                    self.cell(
                        operation,
                        &operation.components[*index],
                        binding,
                        *rows.get(&binding.table)?,
                        0,
                    )?,
                ))
            };
            let joint: Joint = join.bindings.iter().filter_map(value).collect();
            let is_known = |known: &Joint| {
                known
                    .iter()
                    .map(|(_, c)| &c.value)
                    .eq(joint.iter().map(|(_, c)| &c.value))
            };
            if joint.len() > 1 && !joints.iter().any(is_known) {
                joints.push(joint);
            }
        }
        joints.sort_by_key(|joint| std::cmp::Reverse(joint.len()));
        joints.truncate(count);
        joints
    }
}

/// The first rows, which seeds tend to give the most relations, and then the others by the seed.
/// Rows from tests come last. Every column of a table gets the same order.
fn row_order(table: &Table, seed: u64) -> Vec<usize> {
    let mut rows = Vec::from_iter(0..table.rows.len());
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let (live, tests) = rows.split_at_mut(table.live.min(table.rows.len()));
    for part in [live, tests] {
        part.get_mut(2..).unwrap_or_default().shuffle(&mut rng);
    }
    rows
}

/// The table that the most components are best bound to.
fn most_bound<'a>(bindings: impl Iterator<Item = &'a Vec<Binding>>) -> Option<usize> {
    let mut counts = BTreeMap::<usize, usize>::new();
    for best in bindings.filter_map(|bindings| bindings.first()) {
        *counts.entry(best.table).or_default() += 1;
    }
    counts
        .into_iter()
        .rev()
        .max_by_key(|&(_, count)| count)
        .map(|(table, _)| table)
}

fn property_names(table: &Table) -> Vec<Candidate> {
    let names = table
        .columns
        .iter()
        .filter_map(|column| column.name.split('.').next());
    names
        .map(|name| Candidate::new(Value::from(name), ORIGIN))
        .collect()
}
