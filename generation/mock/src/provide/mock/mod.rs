//! The `mock` provider.

mod recorded;
mod strata;

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;
use tecton_generator::{
    Candidate, Component, Joint, Location, Operation, Options, Pool, Primitive, Provider,
    ProviderError, Spec,
};

use self::recorded::ORIGIN;
use super::reference;
use crate::bind::adapt::adapt;
use crate::bind::catalog::Binding;
use crate::bind::join::Join;
use crate::bind::names::open_components;
use crate::data::MockData;
use crate::table::{Table, values};
use crate::words::Words;

const MAX_VALUES: usize = 36;
/// The most sets of values that one join gives. Each set, a [`Joint`], is sent together.
const MAX_JOINTS: usize = 16;
/// A large table gives this many rows for each of its strata, on average.
const JOINTS_PER_STRATUM: usize = 4;
/// Columns within this much of the best score give values too, since the scorer cannot tell.
const MARGIN: f64 = 0.15;
/// An optional property is sent with the rest of a row only if its name all but matches.
const CONFIDENT: f64 = 0.85;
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
        let operations = spec.operations();
        let bound = Vec::from_iter(operations.iter().map(|operation| self.bind(operation)));
        let main_table = most_bound(bound.iter().flatten());
        let paths = operations.iter().map(|operation| operation.path.as_str());
        let literal_paths = Vec::from_iter(paths.filter(|it| it.len() > 1 && !it.contains('{')));
        for (operation, bindings) in operations.iter().zip(&bound) {
            for (index, component) in open_components(operation) {
                let mut candidates =
                    self.candidates(operation, component, &bindings[index], options.seed);
                if component.location == Location::Query && Words::of(&component.name).is(SELECTORS)
                {
                    let table = most_bound(bindings.iter()).or(main_table);
                    let columns = table.iter().flat_map(|&it| &self.data.tables()[it].columns);
                    let names = columns.filter_map(|column| column.name.split('.').next());
                    candidates = names.map(|name| Candidate::new(name, ORIGIN)).collect();
                    candidates.retain(|candidate| operation.accepts(component, &candidate.value));
                }
                self.warn_of_unread(operation, component, pool);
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
        Vec::from_iter(operation.components.iter().map(|component| {
            let bind = || self.data.catalog.bindings(operation, component);
            let family = families.entry(&component.family);
            family.or_insert_with(bind).clone()
        }))
    }

    /// Dates and amounts that are spelt in no known way, such as `12 kg`, would be lost in silence.
    fn warn_of_unread(&self, operation: &Operation, component: &Component, pool: &mut Pool) {
        let kind = match component.constraints.format.as_deref() {
            Some("date" | "date-time") => "date",
            _ if component.primitive() == Some(Primitive::Number) => "number",
            _ => return,
        };
        // A number under the same name, such as a count of `days`, is another thing.
        let is_unread = |value: &Value, day_first| {
            let adapted = adapt(value, component, day_first);
            let is_text = value.is_string() && adapted.is_string() && adapted != "";
            is_text && !operation.accepts(component, &adapted)
        };
        for (table, column) in self.data.catalog.same_named(Words::of(&component.name)) {
            let day_first = table.columns[column].day_first;
            if let Some((_, value)) = table.cells(column).find(|(_, it)| is_unread(it, day_first)) {
                let (files, name) = (table.files.join(", "), &table.columns[column].name);
                let problem = format!("{value} under `{name}` is no {kind} that the spec accepts");
                pool.warn(format!("{files}: {problem}, so it is not sent"));
            }
        }
    }

    /// Values from the best columns in turn.
    fn candidates(
        &self,
        operation: &Operation,
        component: &Component,
        bindings: &[Binding],
        seed: u64,
    ) -> Vec<Candidate> {
        let is_near = |binding: &&Binding| binding.score >= bindings[0].score - MARGIN;
        let best = bindings.iter().take(MAX_COLUMNS).take_while(is_near);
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
            let distinct = found.filter(|candidate| seen.insert(candidate.value.to_string()));
            // The best column gets two turns for each of another's.
            let turn = |nth| if rank == 0 { nth } else { 2 * nth + 1 };
            ranked.extend((0..MAX_VALUES).map(turn).zip(distinct));
        }
        ranked.sort_by_key(|&(turn, _): &(usize, _)| turn);
        ranked.truncate(MAX_VALUES);
        ranked.into_iter().map(|(_, candidate)| candidate).collect()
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
        let value = adapt(stored, component, table.columns[binding.column].day_first);
        // A reference is replayed as the cell has it, so an adapted value cannot be saved as one.
        let is_verbatim = value == component.coerce(stored.clone());
        let is_usable = operation.accepts(component, &value) && value != "";
        let mut candidate = is_usable.then(|| Candidate::new(value, ORIGIN))?;
        candidate.reference =
            is_verbatim.then(|| reference::to_cell(table, binding.column, row, item));
        Some(candidate)
    }

    /// The request's keys from joined rows, and then, for fewer rows, its whole body with them.
    fn joints(&self, operation: &Operation, bindings: &[Vec<Binding>], seed: u64) -> Vec<Joint> {
        let (mut families, mut keys, mut whole) = (HashSet::new(), Vec::new(), Vec::new());
        for (index, (component, bindings)) in operation.components.iter().zip(bindings).enumerate()
        {
            if bindings.is_empty() || !families.insert(&component.family) {
                continue;
            }
            let best = bindings[0];
            let (place, is_required) = (component.location, component.guard.is_none());
            let least = match is_required {
                true => best.score - MARGIN,
                false => CONFIDENT.min(best.score),
            };
            let good = Vec::from_iter(bindings.iter().copied().filter(|it| it.score >= least));
            let is_key = component.is_open() && self.data.tables()[best.table].is_key(best.column);
            if place == Location::Path || (is_key && (place != Location::Query || is_required)) {
                keys.push((index, good.clone()));
            }
            if is_required || (place == Location::Body && best.score >= CONFIDENT) {
                whole.push((index, good));
            }
        }
        let mut joints = self.joined(operation, &keys, seed, MAX_JOINTS);
        let count = MAX_JOINTS / if joints.is_empty() { 1 } else { 4 };
        joints.extend(self.joined(operation, &whole, seed, count));
        joints
    }

    /// About `count` sets of values for the `wanted` components, each from one row of their join.
    fn joined(
        &self,
        operation: &Operation,
        wanted: &[(usize, Vec<Binding>)],
        seed: u64,
        mut count: usize,
    ) -> Vec<Joint> {
        let Some(join) = Join::best(&self.data.catalog, wanted) else {
            return Vec::new();
        };
        let anchor = &self.data.tables()[join.anchor];
        let mut order = row_order(anchor, seed);
        order.truncate(anchor.likely_rows().len());
        let bindings = join.bindings.iter().map(|(_, binding)| binding);
        let columns = bindings.filter_map(|it| (it.table == join.anchor).then_some(it.column));
        if let Some((spread, strata)) = strata::spread(anchor, &order, columns) {
            (order, count) = (spread, count.max(JOINTS_PER_STRATUM * strata));
        }
        let (mut joints, mut seen) = (Vec::new(), HashSet::new());
        for (turn, &row) in order.iter().cycle().take(4 * count).enumerate() {
            let rows = join.rows(row, turn / order.len());
            let joint = Joint::from_iter(join.bindings.iter().filter_map(|(index, binding)| {
                let (component, row) = (&operation.components[*index], *rows.get(&binding.table)?);
                Some((*index, self.cell(operation, component, binding, row, 0)?))
            }));
            let values = Vec::from_iter(joint.iter().map(|(_, it)| it.value.clone()));
            if joint.len() > 1 && seen.insert(values) {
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
    let most = counts.into_iter().rev().max_by_key(|&(_, count)| count);
    most.map(|(table, _)| table)
}
