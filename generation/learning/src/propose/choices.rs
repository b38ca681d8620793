//! All that one operation's inputs may take, given what is known.

use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::Value;

use super::binding::{self, LIKELY};
use super::shapes;
use crate::form::{Form, Slot};
use crate::knowledge::{Knowledge, Known};
use crate::names::{Name, STRONG, noun, skeleton};
use crate::request::{Request, TWIN, made_unique};
use crate::{Instances, Learner};

pub(crate) struct Choices<'a> {
    pub form: &'a Form<'a>,
    pub known: &'a Known,
    pub knowledge: &'a Knowledge,
    pub inputs: Vec<Input>,
    pub users: Vec<Option<String>>,
    pub likely_users: Vec<Option<String>>,
    /// The steps that write to the same part of the API, the nearest first.
    pub related: Vec<&'a str>,
    /// Whether the values from answers are the same on every instance. One instance cannot show that.
    pub values_last: bool,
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
            bound: best_first(binding::all(learner, form, &slot)),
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
            values_last: learner.instances == Instances::Fresh,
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
                .filter(|(affinity, _)| *affinity >= LIKELY);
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
            .filter(|(affinity, _)| *affinity >= LIKELY);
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
