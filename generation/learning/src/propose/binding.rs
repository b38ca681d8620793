//! Which of the names that set-up binds suits an input, and how well.

use serde_json::Value;

use super::links::Link;
use crate::Learner;
use crate::form::{Form, Slot};
use crate::knowledge::Thing;
use crate::names::{Name, STRONG, skeleton};
use crate::request::TWIN;
use crate::review::bound_name;

/// The affinity of a value that a link names.
const LINKED: f64 = 8.0;
/// That of a path parameter in the same place: of the step that made the thing which it names, and
/// of a step that only named the thing too.
pub(crate) const MADE_THERE: f64 = 7.0;
const NAMED_THERE: f64 = 4.5;
/// That of a key of what the collection gave, as for `/notes/{id}` and `POST /notes`.
const MEMBER: f64 = 3.0;
/// A thing that was only found may be one that other tests need, so one that was made is better.
const FOUND: f64 = 0.7;
const CHANGED: f64 = 0.9;
/// An operation that takes a name from its own step mostly makes a duplicate.
const OWN_STEP: f64 = 0.3;
const WRONG_TYPE: f64 = 0.1;
/// From this affinity on, a name is taken to be the one that is meant.
pub(crate) const LIKELY: f64 = FOUND * STRONG;

/// Each placeholder that `slot` could take, with its affinity.
pub(super) fn all(learner: &Learner, form: &Form, slot: &Slot) -> Vec<(f64, Value)> {
    let is_scalar = slot.values[0].is_string() || slot.values[0].is_number();
    let mut found = Vec::new();
    for (step, thing) in learner.knowledge.setup.iter().filter(|_| is_scalar) {
        let steps = learner.knowledge.steps(&thing.request).unwrap_or_default();
        let mut makers = steps.iter().chain([step]).filter_map(|it| {
            learner
                .knowledge
                .setup
                .get(it.strip_suffix(TWIN).unwrap_or(it))
        });
        let own = if makers.any(|it| it.operation == form.operation.name) {
            OWN_STEP
        } else {
            1.0
        };
        for name in thing.binds.keys() {
            let affinity = own * affinity(learner, form, slot, thing, name);
            found.push((affinity, format!("{{{{{step}.{name}}}}}").into()));
        }
    }
    found
}

/// How well the `name` that `thing` binds suits `slot`.
pub(crate) fn affinity(
    learner: &Learner,
    form: &Form,
    slot: &Slot,
    thing: &Thing,
    name: &str,
) -> f64 {
    let maker = learner
        .forms
        .iter()
        .find(|it| it.operation.name == thing.operation);
    let (Some(maker), Some(source)) = (maker, thing.binds.get(name)) else {
        return 0.0;
    };
    let is_linked = |it: &Link| {
        it.from == thing.operation
            && it.source == *source
            && it.to == form.operation.name
            && it.parameter == slot.key()
    };
    if learner.links.iter().any(is_linked) {
        return LINKED;
    }
    // A name comes from the step's answer, or is one of the step's own inputs.
    let inputs = maker
        .slots
        .iter()
        .filter(|it| !source.starts_with("$response") && it.depth() == 1);
    let sent = inputs
        .filter(|it| bound_name(&it.key()) == name)
        .min_by_key(|it| !it.in_path());
    let pointer = source.strip_prefix("$response.body#").unwrap_or_default();
    let called = sent.map_or_else(|| Name::at(pointer, &maker.noun), |it| it.name.clone());
    let by_name = slot.name.affinity(&called, slot.in_path());
    let is_inherited = source.starts_with("{{") && source.contains('.');
    let (prefix, made_at) = (slot.prefix(form.operation), skeleton(thing.path()));
    let is_same_place = |it: &Slot| it.in_path() && it.prefix(maker.operation) == prefix;
    let by_place = match () {
        _ if slot.in_path() && sent.is_some_and(is_same_place) => {
            match made_at.len() == prefix.len() + 1 && !is_inherited {
                true => MADE_THERE,
                false => NAMED_THERE,
            }
        }
        _ if slot.in_path()
            && made_at == prefix
            && called.is_key()
            && called.owner == maker.noun
            && (sent.is_none() || by_name >= STRONG) =>
        {
            MEMBER + FOUND * by_name.max(1.0)
        }
        _ if is_inherited => by_name / 2.0,
        _ => by_name,
    };
    let by_method = match () {
        _ if thing.is_read() => FOUND,
        _ if thing.operation.starts_with("POST ") => 1.0,
        _ => CHANGED,
    };
    let is_wrong_type = slot.values[0].is_number() && !thing.numbers.iter().any(|it| it == name);
    by_place * by_method * if is_wrong_type { WRONG_TYPE } else { 1.0 }
}
