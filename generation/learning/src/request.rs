//! A request as learning holds it: JSON in which each input has a pointer, such as `/query/limit`.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use tecton_suite::hash;
use tecton_suite::setup::placeholders;

/// Makes a name differ each time that its request is sent.
pub(crate) const UNIQUE: &str = "{{unique}}";
/// `notes_2` is a second thing that is made as `notes` is.
pub(crate) const TWIN: &str = "_2";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Request {
    /// The name in the auth file. Without one, the request has no login.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub user: Option<String>,
    /// Steps of the set-up that run first, though the request uses none of their names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub after: Vec<String>,
    /// The keys `path`, `query`, `header`, `cookie`, `body` and `media_type`.
    pub inputs: Value,
}

impl Request {
    pub fn new(inputs: Value, user: Option<String>) -> Self {
        Self {
            user,
            after: Vec::new(),
            inputs,
        }
    }

    /// The id of its test, as a request to `operation`.
    pub fn id(&self, operation: &str) -> String {
        let text = format!(
            "{operation} {:?} {:?} {}",
            self.user, self.after, self.inputs
        );
        hash::of_bytes(text)[..16].to_owned()
    }

    pub fn get(&self, pointer: &str) -> Option<&Value> {
        self.inputs.pointer(pointer)
    }

    /// Sets an input, or with `None` leaves it out. What encloses it is copied from `full` if it
    /// is missing, so that it has its other required fields.
    pub fn set(&mut self, pointer: &str, value: Option<Value>, full: &Value) {
        let Some((parent, key)) = pointer.rsplit_once('/') else {
            return;
        };
        let is_container = |it: &Value| it.is_object() || it.is_array();
        if value.is_some() && !self.get(parent).is_some_and(is_container) {
            // All optional parameters are no part of one of them.
            let model = full
                .pointer(parent)
                .filter(|it| parent.starts_with("/body") && is_container(it));
            self.set(
                parent,
                Some(model.cloned().unwrap_or(Map::new().into())),
                full,
            );
        }
        let index = key.parse::<usize>().unwrap_or(usize::MAX);
        match (self.inputs.pointer_mut(parent), value) {
            (Some(Value::Object(fields)), Some(value)) => {
                drop(fields.insert(unescaped(key), value))
            }
            (Some(Value::Object(fields)), None) => drop(fields.shift_remove(&unescaped(key))),
            (Some(Value::Array(items)), Some(value)) if index < items.len() => items[index] = value,
            (Some(Value::Array(items)), Some(value)) => items.push(value),
            (Some(Value::Array(items)), None) if index < items.len() => drop(items.remove(index)),
            _ => {}
        }
    }

    /// The placeholders that set-up must fill, each as its step and its name.
    pub fn references(&self) -> Vec<(&str, &str)> {
        let texts = parts(&self.inputs)
            .into_iter()
            .filter_map(|(_, value)| value.as_str());
        Vec::from_iter(
            texts
                .flat_map(placeholders)
                .filter_map(|it| it.split_once('.')),
        )
    }

    /// The steps that it needs itself.
    pub fn needs(&self) -> Vec<String> {
        let named = self
            .references()
            .into_iter()
            .map(|(step, _)| step.to_owned());
        IndexSet::<_>::from_iter(named.chain(self.after.clone()))
            .into_iter()
            .collect()
    }

    pub fn is_unique(&self) -> bool {
        self.inputs.to_string().contains(UNIQUE)
    }
}

/// The step and the name, if `value` is one placeholder such as `{{notes.id}}`.
pub(crate) fn reference(value: &Value) -> Option<(&str, &str)> {
    let inner = value.as_str()?.strip_prefix("{{")?.strip_suffix("}}")?;
    inner
        .split_once('.')
        .filter(|_| !inner.contains(['{', '}']))
}

/// `ada@example.com` as `ada{{unique}}@example.com`. `None` for what is no constant text.
pub(crate) fn made_unique(value: &Value) -> Option<Value> {
    let text = value.as_str().filter(|text| !text.contains("{{"))?;
    let (head, tail) = text.split_at(text.find('@').unwrap_or(text.len()));
    // With the added letters a name should stay within the usual limits on its length.
    Some(format!("{}{UNIQUE}{tail}", &head[..head.floor_char_boundary(8)]).into())
}

/// Everything inside `json` with its pointer, the outermost first.
pub(crate) fn parts(json: &Value) -> Vec<(String, &Value)> {
    let (mut parts, mut next) = (vec![(String::new(), json)], 0);
    while let Some((pointer, value)) = parts.get(next).cloned() {
        let fields = value.as_object().into_iter().flatten();
        parts.extend(fields.map(|(key, it)| (child(&pointer, key), it)));
        let items = value.as_array().into_iter().flatten().enumerate();
        parts.extend(items.map(|(index, it)| (format!("{pointer}/{index}"), it)));
        next += 1;
    }
    parts.split_off(1)
}

pub(crate) fn child(pointer: &str, key: &str) -> String {
    format!("{pointer}/{}", key.replace('~', "~0").replace('/', "~1"))
}

/// The names of the fields along a pointer, without the places in arrays.
pub(crate) fn fields(pointer: &str) -> Vec<String> {
    let keys = pointer.split('/').skip(1);
    (keys
        .filter(|key| *key != "-" && key.parse::<usize>().is_err())
        .map(unescaped))
    .collect()
}

/// A text or a number as text.
pub(crate) fn text(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    }
}

fn unescaped(key: &str) -> String {
    key.replace("~1", "/").replace("~0", "~")
}
