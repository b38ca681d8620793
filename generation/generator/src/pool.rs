//! The candidates that providers gave, for every component of a spec.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;
use tecton_suite::ProviderKind;

use crate::schema::equal;
use crate::sharing::Shared;
use crate::{
    Candidate, Class, Component, Joint, Operation, Options, Primitive, Provider, ProviderError,
    Spec, random,
};

/// The origin of a value that a file lists without naming another.
pub(crate) const LISTED: &str = ProviderKind::Values.as_str();

/// Candidates by operation and component. It coerces, classes and deduplicates what it is given.
#[derive(Clone, Debug, Default)]
pub struct Pool {
    stocks: IndexMap<String, Stock>,
    warnings: IndexSet<String>,
    /// Whether `random` adds to every component, and not only to those without a valid value.
    pub(crate) with_random: bool,
}

/// One operation's part of a pool.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stock {
    pub(crate) candidates: Vec<Vec<Candidate>>,
    /// The components that take exactly their candidates: none is dropped and none added.
    pub(crate) exact: Vec<bool>,
    pub(crate) joints: Vec<Joint>,
    is_complete: bool,
}

impl Pool {
    /// Asks each provider in turn, which is what joining them with `+` means.
    pub fn collect(
        spec: &Spec,
        providers: &mut [&mut dyn Provider],
        options: &Options,
    ) -> Result<Self, ProviderError> {
        let mut pool = Self::default();
        for provider in providers {
            provider.provide(spec, options, &mut pool)?;
        }
        Ok(pool)
    }

    /// Offers a value for the component at `index`, and tells the class that it was given.
    /// `None` means that no request can carry it, as with an empty path value.
    pub fn add(
        &mut self,
        operation: &Operation,
        index: usize,
        candidate: Candidate,
    ) -> Option<Class> {
        let candidate = admit(operation, index, candidate)?;
        let class = candidate.class;
        push_new(&mut self.stock(operation).candidates[index], candidate);
        Some(class)
    }

    /// Offers a joined row: values that belong together. It is left out unless all can be sent.
    pub fn add_joint(&mut self, operation: &Operation, joint: Joint) {
        let admitted = |(index, candidate)| Some((index, admit(operation, index, candidate)?));
        let row: Option<Joint> = joint.into_iter().map(admitted).collect();
        let rows = &mut self.stock(operation).joints;
        if let Some(row) = row.filter(|row| !row.is_empty() && !rows.contains(row)) {
            rows.push(row);
        }
    }

    /// Records something wrong that does not stop generation. `generate` shows it, once.
    pub fn warn(&mut self, warning: impl Into<String>) {
        self.warnings.insert(warning.into());
    }

    /// The candidates of the component at `index`, in the order that they were given.
    pub fn candidates(&self, operation: &Operation, index: usize) -> &[Candidate] {
        let stock = self.stocks.get(&operation.name);
        let candidates = stock.and_then(|stock| stock.candidates.get(index));
        candidates.map_or(&[], Vec::as_slice)
    }

    /// The joined rows: sets of values that belong together.
    pub fn joints(&self, operation: &Operation) -> &[Joint] {
        let stock = self.stocks.get(&operation.name);
        stock.map_or(&[], |stock| &stock.joints)
    }

    /// What providers warned of.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// The candidates that `generate` really samples: capped, with `random` filling each component
    /// that has no valid value. Saved and replayed, they give the same suite.
    pub fn completed(&self, spec: &Spec, options: &Options) -> Self {
        let shared = Shared::new(spec, self, options);
        let complete = |op: &Operation| (op.name.clone(), self.complete(op, options, &shared));
        Self {
            stocks: spec.operations().iter().map(complete).collect(),
            warnings: self.warnings.clone(),
            with_random: false,
        }
    }

    /// In the result, `exact` marks the components whose values a person listed.
    pub(crate) fn complete(
        &self,
        operation: &Operation,
        options: &Options,
        shared: &Shared,
    ) -> Stock {
        let mut stock = self
            .stocks
            .get(&operation.name)
            .cloned()
            .unwrap_or_default();
        if stock.is_complete {
            return stock;
        }
        stock.fit(operation);
        let cap = value_cap(operation, options);
        let count = random::count(cap, options);
        for (index, component) in operation.components.iter().enumerate() {
            let candidates = &mut stock.candidates[index];
            let is_listed = stock.exact[index] && !candidates.is_empty();
            // Listed values are used as they are, unless `random` was asked to add to them.
            let is_final = is_listed && !(self.with_random && component.is_open());
            // Values with another origin were recorded from a provider, not listed by a person.
            stock.exact[index] = is_final && candidates.iter().any(|it| it.origin == LISTED);
            if is_final {
                continue;
            }
            let random = || random::candidates(operation, component, count, options);
            if !component.is_open() {
                *candidates = with_all(fair_share(std::mem::take(candidates), cap), random());
                continue;
            }
            let has_given = !candidates.is_empty();
            let lacks_valid = !candidates.iter().any(Candidate::is_valid);
            let created = shared.of(operation, component, candidates);
            let drawn = (self.with_random || lacks_valid).then(random);
            for candidate in created.iter().cloned().chain(drawn.unwrap_or_default()) {
                push_new(candidates, candidate);
            }
            if !is_listed {
                *candidates = fair_share(std::mem::take(candidates), cap);
                if has_given && !candidates.iter().any(Candidate::is_valid) {
                    candidates.extend(random().into_iter().take(1));
                }
                for candidate in created {
                    push_new(candidates, candidate);
                }
            }
        }
        stock.is_complete = true;
        stock
    }

    pub(crate) fn make_exact(&mut self, operation: &Operation, index: usize) {
        self.stock(operation).exact[index] = true;
    }

    fn stock(&mut self, operation: &Operation) -> &mut Stock {
        let stock = self.stocks.entry(operation.name.clone()).or_default();
        stock.fit(operation);
        stock.is_complete = false;
        stock
    }
}

impl Stock {
    fn fit(&mut self, operation: &Operation) {
        let count = operation.components.len();
        self.candidates.resize(count, Vec::new());
        self.exact.resize(count, false);
    }
}

/// The candidate as the component takes it, or `None` if it cannot be sent there.
fn admit(operation: &Operation, index: usize, mut candidate: Candidate) -> Option<Candidate> {
    let component = operation.components.get(index)?;
    if candidate.is_valid() || !keeps_types(component) {
        candidate.value = component.coerce(candidate.value);
    }
    let accepted = operation.accepts(component, &candidate.value);
    if !accepted {
        candidate.class = Class::Invalid;
    }
    let sendable = match component.primitive() {
        Some(_) => component.inner.medium.carries(&candidate.value),
        None => accepted,
    };
    sendable.then_some(candidate)
}

/// Whether the service can tell `"1"` from `1` there, as in JSON. An invalid value then keeps its
/// type, since the wrong type may be the point of it.
fn keeps_types(component: &Component) -> bool {
    component.primitive().is_some() && component.inner.medium.is_json()
}

fn has_value(candidates: &[Candidate], value: &Value) -> bool {
    candidates.iter().any(|known| equal(&known.value, value))
}

pub(crate) fn push_new(candidates: &mut Vec<Candidate>, candidate: Candidate) {
    if !has_value(candidates, &candidate.value) {
        candidates.push(candidate);
    }
}

/// `candidates`, and after them the rest of an enum, which may be long.
fn with_all(mut candidates: Vec<Candidate>, mut listed: Vec<Candidate>) -> Vec<Candidate> {
    listed.retain(|next| !has_value(&candidates, &next.value));
    candidates.append(&mut listed);
    candidates
}

/// The most values that a component keeps. The number of pairs grows with the square of this, so
/// it is higher where few components have many values to pair.
fn value_cap(operation: &Operation, options: &Options) -> usize {
    let primitives = operation.components.iter().filter_map(Component::primitive);
    let varied = primitives.filter(|&it| it != Primitive::Boolean).count();
    match (options.max_values, varied) {
        (0, _) if options.array_values > 0 => 100,
        (0, 0 | 1) => 36,
        (0, 2) => 10,
        (0, _) => 8,
        (cap, _) => cap,
    }
}

/// Each candidate's rank, from 0. Each provider's typical, boundary and invalid values are counted
/// apart, so that one long list crowds out no other. Typical values rank 0, 1, 2 and so on, and
/// the others 1, 3, 5, so that twice as many typical ones are kept.
pub(crate) fn ranks(candidates: &[Candidate]) -> Vec<usize> {
    let mut taken = IndexMap::<(&str, Class), usize>::new();
    let mut ranks = Vec::new();
    for candidate in candidates {
        let group = (candidate.origin.as_str(), candidate.class);
        let count = taken.entry(group).or_default();
        ranks.push(match candidate.class {
            Class::Typical => *count,
            Class::Boundary | Class::Invalid => 2 * *count + 1,
        });
        *count += 1;
    }
    ranks
}

/// Keeps the `cap` candidates with the lowest ranks.
fn fair_share(candidates: Vec<Candidate>, cap: usize) -> Vec<Candidate> {
    if candidates.len() <= cap {
        return candidates;
    }
    let ranks = ranks(&candidates);
    let mut kept = Vec::from_iter(0..candidates.len());
    kept.sort_by_key(|&index| ranks[index]);
    kept.truncate(cap);
    kept.sort_unstable();
    Vec::from_iter(kept.iter().map(|&index| candidates[index].clone()))
}
