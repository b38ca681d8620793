//! Chooses each operation's accepted requests: the baselines that are varied, and made into steps.

use std::collections::HashSet;

use serde_json::Value;
use tecton_suite::Method;

use super::Result;
use crate::form::{Form, Slot};
use crate::knowledge::is_flawed;
use crate::names::{Name, STRONG, skeleton};
use crate::propose::binding::{self, LIKELY};
use crate::request::{Request, UNIQUE, parts, reference, text};
use crate::{Instances, Learner};

/// The most accepted requests that an operation keeps.
const MAX_ACCEPTED: usize = 3;

/// `failed` has the ids of requests that never worked as steps.
pub(super) fn update(learner: &mut Learner, results: &[Result], failed: &HashSet<String>) {
    for index in 0..learner.forms.len() {
        let (form, own) = (
            &learner.forms[index],
            results.iter().filter(|it| it.form == index),
        );
        let (name, keys) = (&form.operation.name, &keys(learner, form));
        let mut accepted = learner.knowledge.operations[index].accepted.clone();
        let best_before = accepted
            .first()
            .map(|it| dependence(learner, form, keys, it));
        // One that was accepted only thanks to an earlier test fails now, at the start of a round.
        let refused = Vec::from_iter(
            own.clone()
                .filter(|it| !it.is_success())
                .map(|it| it.request),
        );
        accepted.retain(|it| !refused.contains(&it));
        // Flawed values are accepted too, but are a poor start and may spoil what they are stored in.
        let is_flawed = |it: &Result| is_flawed(&it.entry.strategy);
        let mut successes = Vec::from_iter(own.filter(|it| it.is_success()));
        if !accepted.is_empty() || successes.iter().any(|it| !is_flawed(it)) {
            successes.retain(|it| !is_flawed(it));
        }
        successes.sort_by_key(|it| it.entry.strategy != "guess");
        for result in successes {
            if !accepted.contains(result.request) {
                accepted.push(result.request.clone());
            }
        }
        accepted.retain(|it| !failed.contains(&it.id(name)));
        // The sort is stable, so a baseline gives way only to a better one.
        accepted.sort_by_cached_key(|it| rank(learner, form, keys, it));
        let mut kinds = HashSet::new();
        accepted.retain(|it| {
            kinds.insert((
                Vec::from_iter(parts(&it.inputs).into_iter().map(|(at, _)| at)),
                it.needs(),
                it.is_unique(),
            ))
        });
        accepted.truncate(MAX_ACCEPTED);
        // The strategies start again on a baseline that gets further.
        if accepted.first().is_some_and(|it| {
            best_before.is_none_or(|before| dependence(learner, form, keys, it) < before)
        }) {
            learner.progress[index].next_variation = 0;
        }
        learner.knowledge.operations[index].accepted = accepted;
    }
}

/// The inputs that name things: the path's, ids, and those that suit a name which a step binds.
/// A step that only reads is left out where fresh instances show whether its values last.
pub(super) fn keys<'a>(learner: &Learner, form: &'a Form) -> Vec<&'a Slot> {
    let things = learner.knowledge.setup.values().filter(|it| {
        (!it.is_read() || learner.instances == Instances::Shared)
            && it.operation != form.operation.name
    });
    let names =
        Vec::from_iter(things.flat_map(|thing| thing.binds.keys().map(move |name| (thing, name))));
    let refers = |slot: &Slot| {
        !slot.name.is_key()
            && slot.depth() == 1
            && names.iter().any(|(thing, name)| {
                let least = if thing.is_read() { LIKELY } else { STRONG };
                binding::affinity(learner, form, slot, thing, name) >= least
            })
    };
    Vec::from_iter(
        form.slots
            .iter()
            .filter(|it| it.in_path() || it.name.is_id() && it.depth() > 0 || refers(it)),
    )
}

/// Lower is better. A good baseline works on any instance, any number of times, with few steps.
pub(super) fn rank(
    learner: &Learner,
    form: &Form,
    keys: &[&Slot],
    request: &Request,
) -> impl Ord + use<> {
    let is_unrepeatable = learner
        .unrepeatable
        .contains(&request.id(&form.operation.name));
    let steps = learner
        .knowledge
        .steps(request)
        .map_or(usize::MAX, |it| it.len());
    let writes = !form.operation.http_method().is_read();
    (
        is_unrepeatable,
        dependence(learner, form, keys, request),
        writes && !request.is_unique(),
        steps,
    )
}

/// How far a request relies on things that may not exist: by the ids in it that set-up does not make.
fn dependence(learner: &Learner, form: &Form, keys: &[&Slot], request: &Request) -> usize {
    let keys = keys.iter();
    let each = keys.filter_map(|slot| {
        let Some(value) = request.get(&slot.pointer) else {
            // An id is mostly optional since the service assigns it. Any other reference adds to a request.
            return (!slot.name.is_id()).then_some(2);
        };
        let score = match origin(learner, form, slot, value) {
            Origin::Made => 0,
            Origin::Found => 1,
            Origin::AtStart => 2,
            Origin::Unknown => 3,
        };
        Some(score * if slot.in_path() { 4 } else { 1 })
    });
    each.sum()
}

/// Whether a request may have been accepted only because another test had made what it names:
/// its path has a value of unknown origin where some operation creates things.
pub(super) fn is_lucky(learner: &Learner, form: &Form, request: &Request) -> bool {
    form.path_slots().into_iter().any(|slot| {
        let prefix = slot.prefix(form.operation);
        let creates_there = |it: &Form| {
            let path = skeleton(&it.operation.path);
            let is_there = path == prefix || path.split_last() == Some((&"{}", &prefix));
            it.operation.http_method() == Method::Post
                && it.operation.name != form.operation.name
                && is_there
        };
        let origin = request
            .get(&slot.pointer)
            .map(|it| origin(learner, form, slot, it));
        origin == Some(Origin::Unknown) && learner.forms.iter().any(creates_there)
    })
}

/// Why the thing that an id names exists.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// A step, or the request itself, makes it.
    Made,
    /// A step finds it.
    Found,
    /// A fresh instance has listed it.
    AtStart,
    Unknown,
}

fn origin(learner: &Learner, form: &Form, slot: &Slot, value: &Value) -> Origin {
    let Some((step, name)) = reference(value) else {
        let lists = learner.knowledge.values.iter();
        let mut lists = lists
            .filter(|(key, _)| slot.name.affinity(&Name::from_key(key), slot.in_path()) >= STRONG);
        return match () {
            _ if value.as_str().is_some_and(|it| it.contains(UNIQUE)) => {
                match form.operation.http_method() {
                    Method::Post => Origin::Made,
                    _ => Origin::Found,
                }
            }
            _ if lists.any(|(_, list)| list.iter().any(|it| text(it) == text(value))) => {
                Origin::AtStart
            }
            _ => Origin::Unknown,
        };
    };
    let thing = learner.knowledge.thing(step);
    let Some(thing) = thing.filter(|it| binding::affinity(learner, form, slot, it, name) >= LIKELY)
    else {
        return Origin::Unknown;
    };
    // A step that only passes a value on is no better than where it has the value from.
    let source = Value::from(thing.binds.get(name).cloned());
    let is_passed_on = binding::affinity(learner, form, slot, thing, name) < binding::MADE_THERE
        && thing.request.inputs["path"]
            .as_object()
            .is_some_and(|it| it.values().any(|it| *it == source));
    match () {
        _ if is_passed_on && reference(&source).is_some() => origin(learner, form, slot, &source),
        _ if is_passed_on && origin(learner, form, slot, &source) == Origin::AtStart => {
            Origin::AtStart
        }
        _ if thing.is_read() => Origin::Found,
        _ => Origin::Made,
    }
}
