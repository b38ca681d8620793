//! The `random` provider: seeded values within each component's constraints.

mod number;
mod text;

use rand::RngExt;
use serde_json::{Value, json};
use tecton_suite::ProviderKind;

pub(crate) use text::MAX_LENGTH;

use crate::hints;
use crate::pool::push_new;
use crate::schema::Merged;
use crate::seed::{self, Rng};
use crate::{
    Candidate, Class, Component, Operation, Options, Pool, Primitive, Provider, ProviderError, Spec,
};

/// The origin of a value that was drawn.
pub(crate) const DRAWN: &str = ProviderKind::Random.as_str();
/// The draws that may fail, beyond a few for each value that is wanted.
const PATIENCE: usize = 60;

/// Seeded values within each component's constraints and format, with the spec's enums, examples
/// and defaults. They are drawn an operation at a time, by `generate` or [`Pool::completed`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Random;

impl Provider for Random {
    fn provide(&mut self, _: &Spec, _: &Options, pool: &mut Pool) -> Result<(), ProviderError> {
        pool.with_random = true;
        Ok(())
    }
}

/// How many values a component gets: about half of what it may keep, which leaves room for those
/// of other providers.
pub(crate) fn count(cap: usize, options: &Options) -> usize {
    match options.max_values {
        0 => (cap / 2 + 1).min(12),
        _ => cap,
    }
}

/// All the values that the spec lists, or else `count` of its examples, typical values and edges.
pub(crate) fn candidates(
    operation: &Operation,
    component: &Component,
    count: usize,
    options: &Options,
) -> Vec<Candidate> {
    let accepts = |value: &Value| operation.accepts(component, value);
    let mut found = Vec::new();
    if !component.is_open() {
        let listed = listed(operation, component);
        return listed.map(|value| Candidate::new(value, "spec")).collect();
    }
    let examples = component.constraints.examples.iter().cloned();
    let hinted = (options.doc_hints).then(|| hints::values(operation, component));
    for example in examples.filter(accepts).chain(hinted.into_iter().flatten()) {
        if found.len() < count.div_ceil(2) {
            push_new(&mut found, Candidate::new(example, "spec"));
        }
    }
    let mut rng = seed::rng(options.seed, &[&operation.name, &component.path]);
    let mut edges = edges(operation, component, &mut rng);
    edges.retain(accepts);
    // Each component starts at another edge, so that an operation as a whole meets them all.
    let kept = edges.len().min(count * 2 / 5);
    if let Some(rest) = edges.get_mut(1..).filter(|rest| !rest.is_empty()) {
        let turn = rng.random_range(0..rest.len());
        rest.rotate_left(turn);
    }
    let mut typical = Vec::from_iter(likeliest(component).filter(accepts));
    typical.extend(distinct(operation, component, count, &mut rng));
    for value in typical {
        if found.len() < count - kept && !edges[..kept].contains(&value) {
            push_new(&mut found, Candidate::new(value, DRAWN));
        }
    }
    for value in edges {
        if found.len() < count {
            let edge = Candidate::new(value, DRAWN).classed(Class::Boundary);
            push_new(&mut found, edge);
        }
    }
    found
}

/// Up to `count` different values that the component accepts.
pub(crate) fn distinct(
    operation: &Operation,
    component: &Component,
    count: usize,
    rng: &mut Rng,
) -> Vec<Value> {
    if !component.is_open() {
        return listed(operation, component).take(count).collect();
    }
    let merged = Merged::new(&operation.schemas, &component.inner.schemas);
    let mut found = indexmap::IndexSet::new();
    let mut failures = 0;
    while found.len() < count && failures < PATIENCE + 4 * found.len() {
        let value = draw(component, &merged, failures, rng);
        let is_new = value
            .filter(|value| operation.accepts(component, value))
            .is_some_and(|value| found.insert(value));
        failures += usize::from(!is_new);
    }
    found.into_iter().collect()
}

/// The members of an enum, or both booleans, as far as the component accepts them.
fn listed(operation: &Operation, component: &Component) -> impl Iterator<Item = Value> {
    let constraints = &component.constraints;
    let mut listed = match constraints.choices.is_empty() {
        true => vec![true.into(), false.into()],
        false => constraints.choices.clone(),
    };
    // A default goes first, since baseline requests prefer the first value.
    listed.sort_by_key(|value| !constraints.examples.contains(value));
    let accepts = |value: &Value| operation.accepts(component, value);
    listed.into_iter().filter(accepts)
}

/// The value that a service is likeliest to accept. The first row of a table has the id 1, and a
/// body of unknown type is most often an object.
fn likeliest(component: &Component) -> Option<Value> {
    let (name, format) = (&component.name, &component.constraints.format);
    let id_endings = ["Id", "ID", "_id", "-id"];
    let is_id = name == "id" || id_endings.iter().any(|end| name.ends_with(end));
    match component.primitive()? {
        Primitive::Integer => Some(json!(1)),
        Primitive::String if is_id && format.is_none() => Some(json!("1")),
        Primitive::Any => Some(json!({})),
        _ => None,
    }
}

fn edges(operation: &Operation, component: &Component, rng: &mut Rng) -> Vec<Value> {
    match component.primitive() {
        Some(Primitive::Integer) => number::edges(&component.constraints, true),
        Some(Primitive::Number) => number::edges(&component.constraints, false),
        Some(Primitive::String) => {
            let merged = Merged::new(&operation.schemas, &component.inner.schemas);
            text::edges(component, &merged, rng)
        }
        _ => vec![json!([]), json!(0), json!("")],
    }
}

/// One value that is likely to be accepted. The more `failures`, the wider the range that it tries.
fn draw(
    component: &Component,
    merged: &Merged<'_>,
    failures: usize,
    rng: &mut Rng,
) -> Option<Value> {
    let constraints = &component.constraints;
    match component.primitive()? {
        Primitive::Integer => number::draw(constraints, true, failures, rng),
        Primitive::Number => number::draw(constraints, false, failures, rng),
        Primitive::Boolean => Some(rng.random_bool(0.5).into()),
        Primitive::String => text::draw(component, merged, failures, rng).map(Value::from),
        Primitive::Any => match rng.random_range(0..if failures == 0 { 3 } else { 5 }) {
            0 | 1 => text::draw(component, merged, failures, rng).map(Value::from),
            2 => number::draw(constraints, true, failures, rng),
            3 => Some(json!({text::word(4, rng): text::word(5, rng)})),
            _ => Some(rng.random_bool(0.5).into()),
        },
    }
}
