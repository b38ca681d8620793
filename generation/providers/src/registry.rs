//! The providers by name. A new one is a line in [`REGISTRY`].

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use tecton_input::nearest;

use crate::RecipeError;
use crate::collection::Collection;

type Supply = fn(&mut Collection) -> Result<(), RecipeError>;

/// In the order that they are asked: a component keeps only so many values, and the first win.
const REGISTRY: [(&str, Supply); 5] = [
    ("values", |collection| collection.values()),
    ("llm", |collection| collection.llm()),
    ("mock", |collection| collection.mock()),
    ("mined", |collection| collection.mined()),
    ("random", |collection| collection.random()),
];

/// Providers joined with `+`. Their order in the text makes no difference.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Providers(Vec<&'static str>);

/// A name that is no provider's.
#[derive(Debug, thiserror::Error)]
#[error("unknown provider `{name}`; {hint}")]
pub struct ProvidersError {
    name: String,
    hint: String,
}

impl Providers {
    /// Every provider that needs no file of values: `llm+mock+mined+random`.
    pub fn all() -> Self {
        Self::of(|name| name != "values")
    }

    /// Whether the provider of this name is among them.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains(&name)
    }

    pub(crate) fn of(wanted: impl Fn(&str) -> bool) -> Self {
        Self(
            REGISTRY
                .iter()
                .map(|entry| entry.0)
                .filter(|name| wanted(name))
                .collect(),
        )
    }

    pub(crate) fn supplies(&self) -> impl Iterator<Item = Supply> {
        REGISTRY
            .iter()
            .filter(|entry| self.has(entry.0))
            .map(|entry| entry.1)
    }
}

impl Default for Providers {
    fn default() -> Self {
        Self::of(|name| name == "random")
    }
}

impl FromStr for Providers {
    type Err = ProvidersError;

    fn from_str(text: &str) -> Result<Self, ProvidersError> {
        let known = REGISTRY.map(|entry| entry.0);
        let names = Vec::from_iter(text.split('+').map(|name| name.trim().to_lowercase()));
        let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) else {
            return Ok(Self::of(|name| names.iter().any(|given| given == name)));
        };
        let hint = match nearest(name, known).filter(|_| !name.contains([',', ' '])) {
            Some(right) => format!("did you mean `{right}`?"),
            None => format!("expected {}, joined with `+`", known.join(", ")),
        };
        Err(ProvidersError {
            name: name.clone(),
            hint,
        })
    }
}

impl fmt::Display for Providers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.join("+"))
    }
}

impl TryFrom<String> for Providers {
    type Error = ProvidersError;

    fn try_from(text: String) -> Result<Self, ProvidersError> {
        text.parse()
    }
}

impl From<Providers> for String {
    fn from(providers: Providers) -> Self {
        providers.to_string()
    }
}

impl JsonSchema for Providers {
    fn schema_name() -> Cow<'static, str> {
        "Providers".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let name = REGISTRY.map(|entry| entry.0).join("|");
        json_schema!({"type": "string", "pattern": format!("^({name})( *\\+ *({name}))*$")})
    }
}
