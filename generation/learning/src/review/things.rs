//! Learns the set-up: which accepted requests make or find things, and the names that they bind.

use std::collections::HashSet;

use indexmap::IndexMap;
use serde_json::Value;
use tecton_suite::exchange::Response;
use tecton_suite::exchanges::Observation;
use tecton_suite::setup::{Source, select};
use tecton_suite::{Exchange, Method};

use super::{Result, accepted, answer};
use crate::Learner;
use crate::form::Form;
use crate::knowledge::Thing;
use crate::names::{Name, STRONG, skeleton};
use crate::request::{Request, TWIN, child, fields, reference, text};

/// The most names that one step binds from its answer.
const MAX_BINDS: usize = 16;
/// How deep in an answer a name may lie.
const MAX_DEPTH: usize = 3;
/// The rounds after which a request that keeps being accepted needs no better reason.
const PROVEN_AFTER: u32 = 3;
/// The longest whole body that is taken for an id.
const MAX_ID: usize = 64;

/// Notes which steps cannot be repeated, and removes those that never worked. Returns the ids of
/// their requests.
pub(super) fn check(
    learner: &mut Learner,
    exchanges: &[(&Exchange, Observation)],
) -> HashSet<String> {
    let mut failed = HashSet::new();
    learner.knowledge.setup.retain(|name, thing| {
        let own = exchanges
            .iter()
            .filter(|(it, _)| it.test.id.strip_suffix(TWIN).unwrap_or(&it.test.id) == name);
        // Late in a round, other tests may have deleted what a step rests on.
        let worked = Vec::from_iter(
            own.filter_map(|(it, _)| it.status())
                .take(4)
                .map(|it| it < 300),
        );
        let id = thing.request.id(&thing.operation);
        if worked.iter().filter(|&&it| !it).count() * 2 < worked.len().max(1) {
            return true;
        }
        // The same request as a test may have run first, and made the step a duplicate.
        let worked_once = worked.contains(&true)
            || exchanges
                .iter()
                .any(|(it, _)| it.test.id == id && it.status().is_some_and(|it| it < 300));
        let is_second_failure = std::mem::replace(&mut thing.once, true);
        learner.unrepeatable.insert(id.clone());
        failed.extend((!worked_once).then_some(id));
        worked_once && (!is_second_failure || worked.contains(&true))
    });
    failed
}

/// Gives each operation that makes or finds something a step, from its best accepted request.
pub(super) fn update(learner: &mut Learner, results: &[Result]) {
    for index in 0..learner.forms.len() {
        let (form, known) = (&learner.forms[index], &learner.knowledge.operations[index]);
        let (method, name) = (form.operation.http_method(), step_name(learner, form));
        if learner.knowledge.accounts.values().any(|it| *it == name) {
            continue;
        }
        if known.harmful || method == Method::Delete {
            learner.knowledge.setup.shift_remove(&name);
            continue;
        }
        let is_circular = |it: &Request| {
            learner.knowledge.steps(it).map_or(true, |steps| {
                steps
                    .iter()
                    .any(|it| it.strip_suffix(TWIN).unwrap_or(it) == name)
            })
        };
        let keys = &accepted::keys(learner, form);
        let is_nearby = |it: &Thing| {
            !it.is_read() && skeleton(it.path()).starts_with(&skeleton(&form.operation.path))
        };
        let follows_a_write = |it: &Request| {
            it.needs()
                .iter()
                .any(|step| learner.knowledge.thing(step).is_some_and(is_nearby))
        };
        // A list is of most use right after a write, when its last item is the thing that was made.
        let rank = |it: &Request| {
            (
                method == Method::Get && !follows_a_write(it),
                accepted::rank(learner, form, keys, it),
            )
        };
        let successes = results
            .iter()
            .filter(|it| it.form == index && it.is_success());
        let mut successes = Vec::from_iter(successes.filter(|it| {
            known.accepted.contains(it.request)
                || method == Method::Get && it.entry.strategy == "guess"
        }));
        // What may have been luck waits for a request with set-up, unless it keeps on working.
        let is_proven = |it: &Result| it.entry.is_replay && learner.rounds >= PROVEN_AFTER;
        successes.retain(|it| {
            !is_circular(it.request)
                && (is_proven(it) || !accepted::is_lucky(learner, form, it.request))
        });
        successes.sort_by_cached_key(|it| {
            (
                rank(it.request),
                known.accepted.iter().position(|known| known == it.request),
            )
        });
        let old = learner.knowledge.setup.get(&name);
        let mut things = successes
            .iter()
            .filter(|it| old.is_none_or(|old| rank(it.request) < rank(&old.request)))
            .map(|it| thing(learner, form, it));
        if let Some(thing) = things.find(|it| {
            method != Method::Get || it.binds.values().any(|it| it.starts_with("$response"))
        }) {
            learner.knowledge.setup.insert(name, thing);
        }
    }
}

/// A field's name as a placeholder may have it.
pub(crate) fn bound_name(field: &str) -> String {
    field.replace(|it: char| !it.is_ascii_alphanumeric() && it != '_', "-")
}

/// `notes` for `POST /notes`, and `get-notes` for `GET /notes`.
pub(super) fn step_name(learner: &Learner, form: &Form) -> String {
    let (operation, setup) = (form.operation, &learner.knowledge.setup);
    if let Some((name, _)) = setup.iter().find(|(_, it)| it.operation == operation.name) {
        return name.clone();
    }
    let method = Some(operation.method.to_lowercase()).filter(|it| it != "post");
    let last = operation
        .path
        .rsplit('/')
        .find(|it| !it.is_empty() && !it.contains('{'));
    let words = method
        .into_iter()
        .chain(tecton_input::name::words(last.unwrap_or("root")));
    let name = bound_name(&Vec::from_iter(words).join("-"));
    // The place in the spec keeps a name from passing to another operation when its step is dropped.
    let place = learner
        .forms
        .iter()
        .position(|it| it.operation.name == operation.name)
        .unwrap_or(0);
    let is_alike = |it: &Form| {
        it.operation.method == operation.method
            && it
                .operation
                .path
                .rsplit('/')
                .find(|it| !it.is_empty() && !it.contains('{'))
                == last
    };
    let earlier = learner.forms[..place]
        .iter()
        .filter(|it| is_alike(it))
        .count();
    let mut names = (earlier..).map(|count| {
        if count == 0 {
            name.clone()
        } else {
            format!("{name}-{}", count + 1)
        }
    });
    names
        .find(|it| !it.is_empty() && !setup.contains_key(it))
        .unwrap_or(name)
}

pub(super) fn thing(learner: &Learner, form: &Form, result: &Result) -> Thing {
    let (mut binds, mut numbers) = (IndexMap::new(), Vec::new());
    let is_number = |text: &str| text.parse::<i64>().is_ok_and(|it| it.to_string() == text);
    // What it sent: the parents in its path, and the names and passwords that it chose.
    let is_read = form.operation.http_method() == Method::Get;
    let mut slots = Vec::from_iter(
        form.slots
            .iter()
            .filter(|it| it.in_path() || it.depth() == 1 && !is_read),
    );
    slots.sort_by_key(|it| !it.in_path());
    for slot in slots {
        let (name, value) = (bound_name(&slot.key()), result.request.get(&slot.pointer));
        let Some((value, text)) = value
            .zip(value.and_then(text))
            .filter(|(_, it)| !it.starts_with('$') && !binds.contains_key(&name))
        else {
            continue;
        };
        if slot.in_path() || slot.name.is_key() || slot.name.is_secret() || text.contains("{{") {
            let inherits = reference(value).is_some_and(|(step, name)| {
                learner
                    .knowledge
                    .thing(step)
                    .is_some_and(|it| it.numbers.iter().any(|it| it == name))
            });
            numbers.extend((inherits || is_number(&text)).then(|| name.clone()));
            binds.insert(name, text);
        }
    }
    let linked = learner
        .links
        .iter()
        .filter(|it| it.from == form.operation.name && it.source.starts_with("$response"));
    let mut sources = sources(learner, form, result.response);
    sources.extend(linked.map(|it| (bound_name(&it.parameter), it.source.clone())));
    let (json, response) = (answer::json(&result.response.body), result.response);
    for (mut name, source) in sources {
        let value = Source::parse(&source).and_then(|it| {
            it.read(
                |name| response.headers.get(name).cloned(),
                &response.body,
                json.as_ref(),
            )
        });
        let Some(value) = value.filter(|_| !binds.values().any(|it| *it == source)) else {
            continue;
        };
        // The answer overrules what was sent in the body, since a service may assign its own id.
        let in_path = form
            .slots
            .iter()
            .any(|it| it.in_path() && bound_name(&it.key()) == name);
        if in_path
            || binds
                .get(&name)
                .is_some_and(|it: &String| it.starts_with("$response"))
        {
            name += "-answered";
        }
        numbers.retain(|it| *it != name);
        numbers.extend(is_number(&value).then(|| name.clone()));
        binds.insert(name, source);
    }
    let once = learner
        .unrepeatable
        .contains(&result.request.id(&form.operation.name));
    Thing {
        operation: form.operation.name.clone(),
        request: result.request.clone(),
        binds,
        numbers,
        once,
    }
}

/// The parts of an answer that some input may want, each with a name.
fn sources(learner: &Learner, form: &Form, response: &Response) -> Vec<(String, String)> {
    let (mut sources, body) = (Vec::new(), response.body.trim());
    let json = answer::json(body).unwrap_or_else(|| body.into());
    let mut pending = std::collections::VecDeque::from([String::new()]);
    while let Some(pointer) = pending.pop_front().filter(|_| sources.len() < MAX_BINDS) {
        let name = Name::at(&pointer, &form.noun);
        match select(&json, &pointer) {
            Some(Value::Array(_)) => pending.push_back(format!("{pointer}/-")),
            Some(Value::Object(object)) if fields(&pointer).len() < MAX_DEPTH => {
                pending.extend(object.keys().take(100).map(|key| child(&pointer, key)))
            }
            // A read that answers with one value gives a count, and no id.
            _ if pointer.is_empty() && form.operation.http_method() == Method::Get => {}
            Some(value)
                if text(value).is_some_and(|it| {
                    !name.field.is_empty()
                        || it.len() <= MAX_ID && !it.contains(char::is_whitespace)
                }) =>
            {
                let slots = learner.forms.iter().flat_map(|it| &it.slots);
                let mut wanted =
                    slots.filter(|it| it.in_path() || name.is_key() || name.is_secret());
                if name.is_id() || wanted.any(|it| it.name.affinity(&name, it.in_path()) >= STRONG)
                {
                    let called = Some(fields(&pointer).join("-")).filter(|it| !it.is_empty());
                    let source = if pointer.is_empty() {
                        "$response.body".to_owned()
                    } else {
                        format!("$response.body#{pointer}")
                    };
                    sources.push((bound_name(&called.unwrap_or("id".to_owned())), source));
                }
            }
            _ => {}
        }
    }
    // Some services name the collection there, and not what they have added to it.
    let is_new = |url: &String| {
        !url.trim_end_matches('/')
            .ends_with(form.operation.path.trim_end_matches('/'))
    };
    if response.headers.get("location").is_some_and(is_new) {
        sources.push((
            "location".to_owned(),
            "$response.header.Location#last".to_owned(),
        ));
    }
    sources
}
