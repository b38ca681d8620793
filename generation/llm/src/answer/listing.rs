//! Writes answers as a values file, in which a shared answer appears once.

use std::collections::HashMap;

use indexmap::IndexMap;
use tecton_generator::{Class, Component, Entry, Item, Kind, Listing, Location, Operation, Values};

use super::{Answers, Row};
use crate::prompt::Input;

/// The most rows that an operation takes over from the answers about other operations.
const MAX_BORROWED_ROWS: usize = 12;

impl Answers<'_> {
    pub(crate) fn values(&self) -> Values {
        let shared = self.shared_properties();
        let mut values = Values::default();
        let mut everywhere = Listing::default();
        let operations = self.plan.spec.operations().iter();
        for (at, (operation, inputs)) in operations.zip(&self.plan.questions.inputs).enumerate() {
            let mut listing = Listing::default();
            let has_own = |input: &Input, name: &str| {
                let component = self.plan.component(input);
                component.family == name && property(component).is_none_or(|key| !shared[&key])
            };
            for input in inputs
                .iter()
                .filter(|input| !self.lists[input.question].is_empty())
            {
                let component = self.plan.component(input);
                let list = self.lists[input.question].clone();
                // A key under the operation, such as `body.name`, would win over one under `*`.
                let is_shadowed = inputs.iter().any(|other| {
                    has_own(other, &component.name)
                        && self.plan.component(other).location == component.location
                });
                match property(component).filter(|key| shared[key] && !is_shadowed) {
                    Some(key) => everywhere.components.insert(key, list),
                    None => listing
                        .components
                        .insert(key(component.location, &component.family), list),
                };
            }
            let (own, other): (Vec<_>, Vec<_>) =
                self.rows.iter().partition(|row| row.operation == at);
            let joint = |row: &Row| joint(row, operation, inputs);
            let borrowed = other.into_iter().filter_map(joint).take(MAX_BORROWED_ROWS);
            for joint in own.into_iter().filter_map(joint).chain(borrowed) {
                if !listing.joints.contains(&joint) {
                    listing.joints.push(joint);
                }
            }
            if listing != Listing::default() {
                values.operations.insert(operation.name.clone(), listing);
            }
        }
        if !everywhere.components.is_empty() {
            values.operations.insert("*".to_owned(), everywhere);
        }
        values
    }

    /// For each `Owner.property`, whether it is one question wherever it occurs.
    fn shared_properties(&self) -> HashMap<String, bool> {
        let mut questions = HashMap::new();
        for input in self.plan.questions.inputs.iter().flatten() {
            if let Some(key) = property(self.plan.component(input)) {
                let (first, is_one) = questions.entry(key).or_insert((input.question, true));
                *is_one &= *first == input.question;
            }
        }
        questions
            .into_iter()
            .map(|(key, (_, is_one))| (key, is_one))
            .collect()
    }
}

fn property(component: &Component) -> Option<String> {
    Some(format!("{}.{}", component.owner.as_ref()?, component.name))
}

fn key(location: Location, path: &str) -> String {
    format!("{location}.{path}")
}

/// A row as values for the components of `operation`, if that has most of the row's inputs.
fn joint(row: &Row, operation: &Operation, inputs: &[Input]) -> Option<IndexMap<String, Entry>> {
    let component = |index: usize| &operation.components[index];
    let mut joint = IndexMap::new();
    let mut matched = 0;
    for (question, cell) in &row.cells {
        let same = inputs.iter().filter(|input| input.question == *question);
        let depth = |index: &usize| component(*index).family.matches('.').count();
        let Some(index) = same.map(|input| input.component).min_by_key(depth) else {
            continue;
        };
        matched += 1;
        let absent = || {
            let guards = std::iter::successors(Some(component(index)), |guarded| {
                Some(component(guarded.guard.as_ref()?.component))
            });
            let mut own = guards.take_while(|guard| guard.name == component(index).name);
            let presence = own.find(|guard| guard.kind == Kind::Presence)?;
            let is_optional = presence.constraints.choices.contains(&false.into());
            is_optional.then(|| {
                (
                    presence,
                    Entry::new(Item::Value(false.into()), Class::Typical),
                )
            })
        };
        let given = cell.clone().map(|entry| (component(index), entry));
        joint.extend(
            given
                .or_else(absent)
                .map(|(to, entry)| (key(to.location, &to.path), entry)),
        );
    }
    (joint.len() > 1 && 2 * matched > row.cells.len()).then_some(joint)
}
