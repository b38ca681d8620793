//! Takes values from answers: codes and names from lists, dates as the service spells them.
//!
//! These are stored and sent as they are, so they must hold on every fresh instance. An id that
//! the service makes up does not, and is left to set-up.

use std::sync::LazyLock;

use indexmap::IndexMap;
use regex::Regex;
use serde_json::Value;
use tecton_suite::secret::MASK;

use super::{Result, answer};
use crate::names::Name;
use crate::phase::Phase;
use crate::request::{fields, parts};
use crate::{Instances, Learner};

/// The most values under one name, and the most names. Each code or name in a list may select
/// other behaviour, while one id is much like another.
const MAX_CODES: usize = 64;
const MAX_OTHERS: usize = 16;
const MAX_NAMES: usize = 600;
/// The longest text, and the longest object as JSON.
const MAX_TEXT: usize = 100;
const MAX_OBJECT: usize = 1000;
const MAX_OBJECTS: usize = 2;
const MAX_DEPTH: usize = 4;

/// What looks made up (a UUID, a hash, a token), or could make a service contact a host.
static UNFIT: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"(?i)[0-9a-f]{8}-[0-9a-f]{4}-|[0-9a-f]{20}|[\w+/=$.-]{40}|//|\{\{|\bwww\.|\b\d{1,3}(\.\d{1,3}){3}\b|localhost";
    Regex::new(pattern).expect("the pattern is fixed")
});
const HOST_WORDS: [&str; 8] = [
    "host", "hostname", "url", "uri", "href", "domain", "server", "endpoint",
];

pub(super) fn harvest(learner: &mut Learner, results: &[Result]) {
    let is_fresh = learner.instances == Instances::Fresh || learner.rounds == 0;
    let (mut at_start, mut later) = (IndexMap::<String, Vec<Value>>::new(), IndexMap::new());
    let mut read = std::collections::HashMap::<usize, usize>::new();
    for result in results.iter().filter(|it| it.is_success()) {
        let count = read.entry(result.form).or_default();
        *count += 1;
        let Some(json) = (*count <= 20)
            .then(|| answer::json(&result.response.body))
            .flatten()
        else {
            continue;
        };
        let (is_start, noun) = (
            is_fresh && result.entry.phase == Phase::FirstRead,
            &learner.forms[result.form].noun,
        );
        let sent = format!(
            "{} {}",
            result.exchange.test.target,
            result.exchange.test.body.as_deref().unwrap_or_default()
        );
        for (pointer, value) in [(String::new(), &json)].into_iter().chain(parts(&json)) {
            let name = Name::at(&pointer, noun);
            // What the round itself has made or sent says nothing of a fresh instance.
            let is_lasting = is_start
                || !name.is_key()
                    && value.as_str().is_some_and(|it| {
                        !sent.contains(it)
                            && result.entry.phase != Phase::FirstRead
                            && !result.exchange.test.is_read()
                    });
            let Some(value) =
                fit(&name, value).filter(|_| is_lasting && fields(&pointer).len() <= MAX_DEPTH)
            else {
                continue;
            };
            add(
                if is_start { &mut at_start } else { &mut later },
                name.key(),
                value,
            );
        }
    }
    for (key, values) in &at_start {
        // An id that two fresh instances do not agree on is made up anew by each.
        let known = learner.knowledge.values.get_mut(key);
        if let Some(known) = known.filter(|_| Name::from_key(key).is_id()) {
            if known.iter().any(|it| !values.contains(it)) {
                learner.unstable.insert(key.clone());
            }
            known.retain(|it| values.contains(it));
        }
        if learner.unstable.contains(key) {
            continue;
        }
        values
            .iter()
            .for_each(|it| add(&mut learner.knowledge.values, key.clone(), it.clone()));
    }
    for (key, values) in later {
        values
            .into_iter()
            .take(3)
            .for_each(|it| add(&mut learner.knowledge.values, key.clone(), it));
    }
}

fn add(values: &mut IndexMap<String, Vec<Value>>, key: String, value: Value) {
    if values.len() < MAX_NAMES || values.contains_key(&key) {
        let name = Name::from_key(&key);
        let limit = match () {
            _ if value.is_object() => MAX_OBJECTS,
            _ if name.is_key() && !name.is_id() => MAX_CODES,
            _ => MAX_OTHERS,
        };
        let list = values.entry(key).or_default();
        if list.len() < limit && !list.contains(&value) {
            list.push(value);
        }
    }
}

/// The value, if it may be stored and sent. An object loses the fields that may not.
fn fit(name: &Name, value: &Value) -> Option<Value> {
    match value {
        _ if name.is_secret() || name.ends_with(&HOST_WORDS) => None,
        Value::Number(_) => Some(value.clone()),
        Value::String(text) => is_harmless(text).then(|| value.clone()),
        Value::Object(object) => {
            let field = |(key, it): (&String, &Value)| {
                let kept = if it.is_boolean() {
                    Some(it.clone())
                } else {
                    fit(&Name::from_key(&format!(".{key}")), it)
                };
                kept.filter(|_| is_harmless(key))
                    .map(|it| (key.clone(), it))
            };
            let object = Value::from_iter(object.iter().filter_map(field));
            (3..=MAX_OBJECT)
                .contains(&object.to_string().len())
                .then_some(object)
        }
        _ => None,
    }
}

/// Whether text from a service may be stored and sent back to it.
pub(crate) fn is_harmless(text: &str) -> bool {
    (1..=MAX_TEXT).contains(&text.len()) && !text.contains(MASK) && !UNFIT.is_match(text)
}
