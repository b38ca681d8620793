//! One key of an arm, which is checked alone because only then is its place known for sure.

use serde_json::{Map, Value, json};
use tecton_input::InputError;
use tecton_learning::Learning;
use tecton_providers::{Options, Recipe};

use super::file::{self, FRAME_KEYS, Frame};
use super::reader::Reader;

/// A name must fit in a folder's.
const MAX_NAME_BYTES: usize = 200;

/// One key of an arm, and the table that it was written in.
#[derive(Clone)]
pub struct Setting<'a> {
    pub table: Vec<String>,
    pub key: &'a str,
    pub value: &'a Value,
}

impl<'a> Setting<'a> {
    pub fn all_of(table: &[&str], keys: &'a Map<String, Value>) -> Vec<Self> {
        let table = Vec::from_iter(table.iter().map(|&key| key.to_owned()));
        let setting = |(key, value): (&'a String, _)| Self {
            table: table.clone(),
            key,
            value,
        };
        keys.iter().map(setting).collect()
    }

    pub fn place(&self) -> Vec<String> {
        [&self.table[..], &[self.key.to_owned()]].concat()
    }
}

impl Reader<'_> {
    pub fn check(&self, setting: &Setting<'_>) -> Result<(), InputError> {
        let (&Setting { key, value, .. }, place) = (setting, setting.place());
        if !self.keys.contains_key(key) && file::is_top_level(key) {
            let hint = Some("it is the experiment's, and goes before the first table");
            return self.refuse(&place, format!("unknown key `{key}`"), hint);
        }
        self.expect_known(&place, ("key", key), &Vec::from_iter(self.keys.keys()))?;
        if value.is_array() && key != "services" {
            let hint = Some("lists go in a [matrix]");
            return self.refuse(&place, format!("`{key}` takes one value here"), hint);
        }
        let bound = |name: &str| self.keys[key][name].as_f64();
        if let (Some(number), Some(min), Some(max)) =
            (value.as_f64(), bound("minimum"), bound("maximum"))
            && !(min..=max).contains(&number)
        {
            return self.refuse(&place, format!("`{key}` must be from {min} to {max}"), None);
        }
        let alone = json!({key: value});
        if file::is_learning(key) {
            return self
                .document
                .typed_at::<Learning>(&setting.table, &alone)
                .map(drop);
        }
        if !FRAME_KEYS.contains(&key) {
            // Serde loses the key of a flattened field, so for those it is part of the place.
            let is_flattened = json!(Options::default()).get(key).is_some();
            let place = if is_flattened { &place } else { &setting.table };
            return self.document.typed_at::<Recipe>(place, &alone).map(drop);
        }
        let frame: Frame = self.document.typed_at(&setting.table, &alone)?;
        if (frame.name.as_ref()).is_some_and(|name| !is_fit_name(name)) {
            let title = format!("a name is one line of 1 to {MAX_NAME_BYTES} bytes");
            return self.refuse(&place, title, None);
        }
        match (&frame.services, &self.services) {
            (Some(names), _) if names.is_empty() => self.refuse(&place, "the list is empty", None),
            (Some(names), Some(known)) => (names.iter())
                .try_for_each(|name| self.expect_known(&place, ("service", name), known)),
            _ => Ok(()),
        }
    }
}

pub fn is_fit_name(name: &str) -> bool {
    !name.trim().is_empty() && name.len() <= MAX_NAME_BYTES && !name.contains(char::is_control)
}
