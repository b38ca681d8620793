//! Auth files, in the format of Web Fuzzing Commons.

mod check;
mod entry;
mod flags;

use std::path::Path;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tecton_input::{Document, InputError, Source};

pub use entry::{
    CreateUsers, CsrfCookie, Entry, ExtractFrom, Generator, Header, Login, QueryParameter, SendIn,
    Token, UserPassword,
};

/// The users of a service, with the template merged into each. It serialises as an auth file.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Auth {
    /// The users. A test that names none is sent as the first.
    #[serde(rename = "auth")]
    pub users: Vec<Entry>,
}

/// An auth file, in the format of Web Fuzzing Commons.
#[derive(Deserialize, JsonSchema)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
#[schemars(rename = "Auth")]
#[expect(
    dead_code,
    reason = "it checks and documents keys that are merged as plain trees"
)]
struct AuthFile {
    /// The users.
    auth: Vec<Entry>,
    /// What each user has, unless the user says otherwise.
    auth_template: Option<Entry>,
    /// The version of Web Fuzzing Commons that the file follows.
    #[schemars(with = "Option<String>")]
    schema_version: Option<Value>,
    /// Settings of other tools, which tecton ignores.
    configs: Option<IndexMap<String, Value>>,
}

impl Auth {
    /// Reads an auth file, in YAML, JSON or TOML.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(Source::read(path)?)
    }

    /// Reads the text of an auth file, with each `${VAR}` taken from the environment.
    pub fn parse(source: Source) -> Result<Self, InputError> {
        Self::parse_with(source, &|name| std::env::var(name).ok())
    }

    /// As [`Self::parse`], with values from `lookup`. A variable that has none stays as it is
    /// written, since it may be a password or another tool's placeholder.
    pub fn parse_with(
        source: Source,
        lookup: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self, InputError> {
        let text = source.clone();
        let value = |name: &str| {
            let written = format!("${{{name}}}");
            let mut lines = text.text().lines();
            if lines.any(|it| it.contains("placeHolder") && it.contains(&written)) {
                return Some(written);
            }
            lookup(name).filter(|it| !it.is_empty()).or_else(|| {
                let has_default = text.text().contains(&format!("${{{name}:-"));
                (!has_default).then(|| {
                    let file = text.name();
                    tracing::warn!("{file}: `{name}` is not set, so `{written}` is sent as it is");
                    written
                })
            })
        };
        let toml = source.text().lines().any(|line| line.trim() == "[[auth]]");
        let document = match toml {
            true => Document::toml(source)?,
            false => Document::json_or_yaml(source)?,
        };
        let mut document = document.expand_variables_with(&value)?;
        numbers_as_text(document.value_mut());
        // Before merging, so that a wrong key is shown where it was written.
        let count = document.typed::<AuthFile>()?.auth.len();
        if count == 0 {
            return Err(document
                .error_at(&["auth"], "the file has no user", None)
                .into());
        }
        let mut users: Vec<Entry> = Vec::new();
        for index in 0..count {
            let mut merged = document.value()["auth"][index].clone();
            fill(&mut merged, &document.value()["authTemplate"]);
            let at = ["auth".to_owned(), index.to_string()];
            let mut user: Entry = document.typed_at(&at, &merged)?;
            user.modernise();
            if let Err(wrong) = check::entry(&user, &users) {
                return Err(document.error_at(&at, wrong.to_string(), None).into());
            }
            if user.require_mock_handling == Some(true) {
                tracing::warn!(
                    "user `{}` needs mocked services, which only a sidecar can supply",
                    user.name
                );
            }
            users.push(user);
        }
        Ok(Self { users })
    }

    /// The users' names, in the file's order.
    pub fn names(&self) -> Vec<String> {
        self.users.iter().map(|user| user.name.clone()).collect()
    }

    /// The JSON Schema of an auth file.
    pub fn schema() -> schemars::Schema {
        schemars::schema_for!(AuthFile)
    }
}

/// Gives `value` whatever it lacks of `template`, at any depth. Lists are not merged.
fn fill(value: &mut Value, template: &Value) {
    match (value, template) {
        (Value::Object(fields), Value::Object(defaults)) => {
            for (key, default) in defaults {
                fill(fields.entry(key).or_insert(Value::Null), default);
            }
        }
        (value @ Value::Null, _) => *value = template.clone(),
        _ => {}
    }
}

/// A password such as `1234` is text, though YAML reads it as a number.
fn numbers_as_text(value: &mut Value) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(numbers_as_text),
        Value::Object(fields) => {
            for (key, field) in fields {
                if ["name", "value", "username", "password"].contains(&key.as_str())
                    && field.is_u64()
                {
                    *field = Value::String(field.to_string());
                }
                numbers_as_text(field);
            }
        }
        _ => {}
    }
}
