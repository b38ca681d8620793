//! Chooses each operation's accepted requests: the baselines that are varied, and made into steps.

use std::collections::HashSet;

use tecton_suite::Method;

use super::Result;
use crate::Learner;
use crate::form::Form;
use crate::knowledge::is_flawed;
use crate::names::{Name, STRONG};
use crate::request::{Request, UNIQUE, parts, reference};

/// The most accepted requests that an operation keeps.
const MAX_ACCEPTED: usize = 3;

/// `failed` has the ids of requests that never worked as steps.
pub(super) fn update(learner: &mut Learner, results: &[Result], failed: &HashSet<String>) {
    for index in 0..learner.forms.len() {
        let (form, own) = (
            &learner.forms[index],
            results.iter().filter(|it| it.form == index),
        );
        let name = &form.operation.name;
        let mut accepted = learner.knowledge.operations[index].accepted.clone();
        let best_before = accepted.first().map(|it| dependence(learner, form, it));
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
        accepted.sort_by_cached_key(|it| rank(learner, form, it));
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
            best_before.is_none_or(|before| dependence(learner, form, it) < before)
        }) {
            learner.progress[index].next_variation = 0;
        }
        learner.knowledge.operations[index].accepted = accepted;
    }
}

/// Lower is better. A good baseline works on any instance, any number of times, with few steps.
pub(super) fn rank(learner: &Learner, form: &Form, request: &Request) -> impl Ord + use<> {
    let is_unrepeatable = learner
        .unrepeatable
        .contains(&request.id(&form.operation.name));
    let steps = learner
        .knowledge
        .steps(request)
        .map_or(usize::MAX, |it| it.len());
    let writes = form.operation.http_method() != Method::Get;
    (
        is_unrepeatable,
        dependence(learner, form, request),
        writes && !request.is_unique(),
        steps,
    )
}

/// How far a request relies on things that may not exist: by the ids in it that set-up does not make.
fn dependence(learner: &Learner, form: &Form, request: &Request) -> usize {
    let keys = form
        .slots
        .iter()
        .filter(|it| it.in_path() || it.name.is_id() && it.depth() > 0);
    let each = keys.filter_map(|slot| {
        let value = request.get(&slot.pointer)?;
        let thing =
            reference(value).and_then(|(step, name)| Some((learner.knowledge.thing(step)?, name)));
        let score = match thing {
            Some((thing, name)) => {
                let path = thing.path();
                let source = Name {
                    owner: crate::names::noun(path),
                    field: crate::names::stems(name),
                };
                let is_nested = slot.in_path()
                    && crate::names::skeleton(path).starts_with(&slot.prefix(form.operation));
                match is_nested || slot.name.affinity(&source, slot.in_path()) >= STRONG {
                    true => usize::from(thing.is_read()),
                    false => 3,
                }
            }
            None if value.as_str().is_some_and(|it| it.contains(UNIQUE)) => {
                usize::from(form.operation.http_method() != Method::Post)
            }
            None => 2,
        };
        Some(score * if slot.in_path() { 4 } else { 1 })
    });
    each.sum()
}
