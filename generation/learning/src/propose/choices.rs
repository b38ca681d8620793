//! All that one operation's inputs may take, given what is known.

use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::shapes;
use crate::Learner;
use crate::form::{Form, Slot};
use crate::knowledge::{Knowledge, Known};
use crate::names::{Name, STRONG, noun, skeleton};
use crate::request::{Request, TWIN, made_unique};

/// The affinity of a value that a link names, and of one from the same place in the same path.
const LINKED: f64 = 8.0;
const SAME_PLACE: f64 = 7.0;
/// That of the key of what a POST to the collection made, as for `/notes/{id}` and `POST /notes`.
const MEMBER: f64 = 3.0;
/// A thing that was only found may be one that other tests need, so one that was made is better.
const FOUND: f64 = 0.7;

pub(crate) struct Choices<'a> {
    pub form: &'a Form<'a>,
    pub known: &'a Known,
    pub knowledge: &'a Knowledge,
    pub inputs: Vec<Input>,
    pub users: Vec<Option<String>>,
    pub likely_users: Vec<Option<String>>,
    /// The steps that write to the same part of the API, the nearest first.
    pub related: Vec<&'a str>,
}

/// An input, with the values that learning has found for it. Each list has the best first.
pub(crate) struct Input {
    pub slot: Slot,
    /// Placeholders such as `{{notes.id}}`, with their affinities.
    pub bound: Vec<(f64, Value)>,
    /// Values from answers, likewise.
    pub seen: Vec<(f64, Value)>,
    /// Values that refusals asked for.
    pub hints: Vec<Value>,
}

impl<'a> Choices<'a> {
    pub fn new(learner: &'a Learner, index: usize) -> Self {
        let (form, knowledge) = (&learner.forms[index], &learner.knowledge);
        let known = &knowledge.operations[index];
        // A refusal may ask for an input that the spec lacks.
        let added = known.hints.iter().filter(|(at, values)| {
            !values.is_empty() && form.slots.iter().all(|it| it.pointer != **at)
        });
        let added =
            added.map(|(pointer, values)| Slot::new(form.operation, pointer, values.clone()));
        let inputs = form.slots.iter().cloned().chain(added).map(|slot| Input {
            bound: best_first(bound(learner, form, &slot)),
            seen: best_first(seen(knowledge, &slot)),
            hints: known.hints.get(&slot.pointer).cloned().unwrap_or_default(),
            slot,
        });
        let shared_segments = |path: &str| {
            let pairs = skeleton(path)
                .into_iter()
                .zip(skeleton(&form.operation.path));
            pairs
                .take_while(|(a, b)| a == b)
                .filter(|(it, _)| *it == "{}" || !noun(it).is_empty())
                .count()
        };
        let writes = knowledge.setup.iter().filter(|(_, it)| !it.is_read());
        let related = writes.map(|(name, it)| (shared_segments(it.path()) as f64, name.as_str()));
        let users = learner.users();
        Self {
            related: best_first(related.collect())
                .into_iter()
                .map(|(_, name)| name)
                .collect(),
            likely_users: known.likely_users(&users),
            inputs: inputs.collect(),
            form,
            known,
            knowledge,
            users,
        }
    }

    /// Another value for an input, or `None` to leave it out.
    pub fn draw(&self, input: &Input, request: &Request, rng: &mut ChaCha8Rng) -> Option<Value> {
        let slot = &input.slot;
        let weighted = |list: &[(f64, Value)], rng: &mut ChaCha8Rng| {
            let weight = list.first().map_or(0.0, |(affinity, _)| affinity.min(5.0));
            (
                weight,
                list.choose_weighted(rng, |(it, _)| it.powi(3))
                    .ok()
                    .map(|(_, it)| it.clone()),
            )
        };
        let (bound, seen) = (weighted(&input.bound, rng), weighted(&input.seen, rng));
        let twin = bound
            .1
            .as_ref()
            .and_then(Value::as_str)
            .map(|it| it.replacen('.', &format!("{TWIN}."), 1).into());
        let current = request.get(&slot.pointer).unwrap_or(&slot.values[0]);
        let values = [
            (6.0, input.hints.choose(rng).cloned()),
            (bound.0 / 3.0, twin),
            bound,
            seen,
            (3.0, slot.values.choose(rng).cloned()),
            (2.0, shapes::of(slot).choose(rng).cloned()),
            (0.5, made_unique(current)),
        ];
        let omission = match (
            slot.in_path() || request.get(&slot.pointer).is_none(),
            slot.is_required,
        ) {
            (true, _) => 0.0,
            (_, true) => 1.0,
            (_, false) => 4.0,
        };
        let options = Vec::from_iter(
            values
                .into_iter()
                .filter(|(_, it)| it.is_some())
                .chain([(omission, None)]),
        );
        options
            .choose_weighted(rng, |(weight, _)| *weight)
            .ok()?
            .1
            .clone()
    }

    /// Makes the path name what `step` made or found: each parameter that it has a value for.
    pub fn bind_path(&self, request: &mut Request, step: &str) {
        let start = format!("{{{{{step}.");
        for input in self.inputs.iter().filter(|it| it.slot.in_path()) {
            let mut strong = input
                .bound
                .iter()
                .filter(|(affinity, _)| *affinity >= FOUND * STRONG);
            if let Some((_, value)) =
                strong.find(|(_, it)| it.as_str().is_some_and(|it| it.starts_with(&start)))
            {
                self.form
                    .set(request, &input.slot.pointer, Some(value.clone()));
            }
        }
    }
}

impl Input {
    /// The best of what set-up binds, if it is likely to be meant.
    pub fn surely_bound(&self) -> Option<&Value> {
        let best = self
            .bound
            .first()
            .filter(|(affinity, _)| *affinity >= FOUND * STRONG);
        best.map(|(_, value)| value)
    }

    /// The best value from an answer, if it is likely to be meant.
    pub fn surely_seen(&self) -> Option<&Value> {
        self.seen
            .first()
            .filter(|(affinity, _)| *affinity >= STRONG)
            .map(|(_, value)| value)
    }
}

fn bound(learner: &Learner, form: &Form, slot: &Slot) -> Vec<(f64, Value)> {
    let mut found = Vec::new();
    if slot.values[0].is_object() || slot.values[0].is_array() || slot.values[0].is_boolean() {
        return found;
    }
    let prefix = slot.prefix(form.operation);
    for (step, thing) in &learner.knowledge.setup {
        let maker = learner
            .forms
            .iter()
            .find(|it| it.operation.name == thing.operation);
        let Some(maker) = maker else { continue };
        for (name, source) in &thing.binds {
            // A name comes from the step's answer, or is one of the step's own inputs.
            let sent = maker
                .slots
                .iter()
                .filter(|it| {
                    !source.starts_with("$response")
                        && crate::review::bound_name(&it.key()) == *name
                })
                .min_by_key(|it| !it.in_path());
            let pointer = source.strip_prefix("$response.body#").unwrap_or_default();
            let called = sent.map_or_else(|| Name::at(pointer, &maker.noun), |it| it.name.clone());
            let mut affinity = slot.name.affinity(&called, slot.in_path());
            if slot.in_path()
                && sent.is_some_and(|it| it.in_path() && it.prefix(maker.operation) == prefix)
            {
                // The step that made the thing is better than one that only named it.
                affinity = SAME_PLACE - f64::from(source.contains('.') && source.starts_with("{{"));
            } else if slot.in_path()
                && skeleton(thing.path()) == prefix
                && called.is_key()
                && called.owner == maker.noun
            {
                affinity = MEMBER + affinity.max(if sent.is_none() { 1.0 } else { 0.0 }) * 0.7;
            } else if sent.is_some() && source.starts_with("{{") && source.contains('.') {
                affinity *= 0.5;
            }
            let is_linked = |it: &super::links::Link| {
                it.from == thing.operation
                    && it.source == *source
                    && it.to == form.operation.name
                    && it.parameter == slot.key()
            };
            if learner.links.iter().any(is_linked) {
                affinity = LINKED;
            }
            affinity *= if thing.is_read() {
                FOUND
            } else if thing.operation.starts_with("POST ") {
                1.0
            } else {
                0.9
            };
            affinity *= if slot.values[0].is_number() && !thing.numbers.contains(name) {
                0.1
            } else {
                1.0
            };
            found.push((affinity, format!("{{{{{step}.{name}}}}}").into()));
        }
    }
    found
}

fn seen(knowledge: &Knowledge, slot: &Slot) -> Vec<(f64, Value)> {
    let (typical, mut found) = (&slot.values[0], Vec::new());
    for (key, values) in &knowledge.values {
        let affinity = slot.name.affinity(&Name::from_key(key), slot.in_path());
        for value in values.iter().filter(|_| affinity > 0.5) {
            let in_body = slot.pointer.starts_with("/body");
            found.extend(match (typical, value) {
                (Value::String(_), Value::Number(number)) => {
                    Some((affinity, number.to_string().into()))
                }
                (Value::String(_), Value::Object(_)) if in_body => {
                    Some((affinity / 2.0, value.clone()))
                }
                (Value::Array(_), Value::Object(_)) if in_body => {
                    Some((affinity, vec![value.clone()].into()))
                }
                _ if std::mem::discriminant(typical) == std::mem::discriminant(value) => {
                    Some((affinity, value.clone()))
                }
                _ => None,
            });
        }
    }
    found
}

fn best_first<T>(mut list: Vec<(f64, T)>) -> Vec<(f64, T)> {
    list.retain(|(affinity, _)| *affinity > 0.0);
    list.sort_by(|a, b| b.0.total_cmp(&a.0));
    list
}
