//! How two fingerprints differ, in words.

use serde_json::Value;

use super::{BUNDLE, files};

/// Switches that are on by default, and that the runs of release 0.1.0 lack. Those must still resume.
const NEWER: [&str; 3] = ["examples", "media_types", "all_methods"];

/// One thing that is not as it was.
#[derive(Debug, PartialEq, Eq)]
pub struct Change {
    /// Such as "the file db/data.sql changed".
    pub reason: String,
    /// The one repeat that it concerns, where it does not concern all.
    pub repeat: Option<u32>,
}

/// The first difference under each key.
pub fn between(old: &Value, new: &Value) -> Vec<Change> {
    let change = |key: &String| {
        let repeat = key.strip_prefix(files::LATER);
        let repeat = repeat.and_then(|number| number.parse().ok());
        let reason = match (old.get(key), new.get(key)) {
            // Repeats come and go. Dropping one that has results is refused elsewhere.
            (None, _) | (_, None) if repeat.is_some() => None,
            // A setting that is newer than the run changes nothing while it is off.
            (None, Some(Value::Bool(false))) => None,
            (None, _) if NEWER.contains(&key.as_str()) => None,
            _ if repeat.is_some() || key == files::FIRST => of_files(&old[key], &new[key]),
            _ => of_setting(key, &old[key], &new[key]),
        }?;
        Some(Change { reason, repeat })
    };
    keys(old, new).filter_map(change).collect()
}

fn keys<'a>(old: &'a Value, new: &'a Value) -> impl Iterator<Item = &'a String> {
    let own = |value: &'a Value| value.as_object().into_iter().flat_map(|map| map.keys());
    own(old).chain(own(new).filter(|key| old.get(key).is_none()))
}

fn of_files(old: &Value, new: &Value) -> Option<String> {
    let name = keys(old, new).find(|&name| old[name] != new[name])?;
    Some(match (old.get(name), new.get(name)) {
        (None, _) => format!("the file {name} is new"),
        (_, None) => format!("the file {name} is no longer read"),
        _ => format!("the file {name} changed"),
    })
}

fn of_setting(key: &str, old: &Value, new: &Value) -> Option<String> {
    let shown = |value: &Value| match value {
        Value::Null => "not set".to_owned(),
        _ => value.to_string(),
    };
    let is_hash = |value: &Value| value.as_str().is_some_and(|text| text.len() == 64);
    match (old, new) {
        _ if old == new => None,
        (Value::Object(_), Value::Object(_)) => {
            keys(old, new).find_map(|key| of_setting(key, &old[key], &new[key]))
        }
        _ if key == BUNDLE => Some(format!(
            "the {key} changed, or this release starts the service differently"
        )),
        _ if is_hash(old) || is_hash(new) => Some(format!("the {key} changed")),
        _ => Some(format!("`{key}` was {} and is {}", shown(old), shown(new))),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_setting_that_the_run_did_not_know_matters_only_when_it_is_on() {
        let old = json!({"k": 2});
        assert_eq!(between(&old, &json!({"k": 2, "newer": false})), []);
        let changes = between(&old, &json!({"k": 2, "newer": true}));
        assert_eq!(changes[0].reason, "`newer` was not set and is true");
    }
}
