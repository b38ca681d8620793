//! Changes one key of a recipe from text, as a command line gives it.

use serde_json::{Value, json};
use tecton_input::nearest;

use crate::Recipe;

/// Why `KEY=VALUE` could not be applied.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SettingError {
    /// It has no `=`.
    #[error("expected KEY=VALUE, not `{setting}`")]
    Malformed {
        /// What was given.
        setting: String,
    },
    /// A recipe has no such key.
    #[error("unknown key `{key}`; {hint}")]
    Key {
        /// The key.
        key: String,
        /// The nearest right one, or all of them.
        hint: String,
    },
    /// The key cannot have that value.
    #[error("`{setting}`: {cause}")]
    Value {
        /// What was given.
        setting: String,
        /// What is wrong with the value.
        cause: serde_json::Error,
    },
}

impl Recipe {
    /// The recipe with one `KEY=VALUE` applied. The keys are those of an experiment's arm.
    pub fn with(self, setting: &str) -> Result<Self, SettingError> {
        let setting = setting.to_owned();
        let Some((key, text)) = setting
            .split_once('=')
            .map(|(key, text)| (key.trim(), text.trim()))
        else {
            return Err(SettingError::Malformed { setting });
        };
        let mut keys = json!(self);
        // A switch that is newer than the stored formats is left out of them while it is off.
        let schema = schemars::schema_for!(Self);
        for (name, property) in schema.as_value()["properties"]
            .as_object()
            .into_iter()
            .flatten()
        {
            if property["type"] == "boolean" && keys.get(name).is_none() {
                keys[name] = false.into();
            }
        }
        if keys.get(key).is_none() {
            let known = Vec::from_iter(
                keys.as_object()
                    .into_iter()
                    .flat_map(|keys| keys.keys())
                    .map(String::as_str),
            );
            let hint = match nearest(key, known.iter().copied()) {
                Some(right) => format!("did you mean `{right}`?"),
                None => format!("expected one of {}", known.join(", ")),
            };
            return Err(SettingError::Key {
                key: key.to_owned(),
                hint,
            });
        }
        keys[key] = serde_json::from_str(text).unwrap_or_else(|_| Value::from(text));
        serde_json::from_value(keys).map_err(|cause| SettingError::Value { setting, cause })
    }
}
