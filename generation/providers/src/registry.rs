//! The providers by name. A new one is a variant of [`ProviderKind`] and a line in [`REGISTRY`].

use std::borrow::Cow;
use std::fmt;
use std::path::PathBuf;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};
use tecton_input::nearest;
use tecton_suite::ProviderKind;

use crate::collection::Collection;
use crate::{Inputs, Recipe, RecipeError, files};

type Supply = fn(&mut Collection) -> Result<(), RecipeError>;
/// Lists the files that a provider reads, given a recipe with its placeholders filled.
type Files = fn(&Recipe, &Inputs) -> Vec<PathBuf>;

/// In the order that they are asked: a component keeps only so many values, and the first win.
const REGISTRY: &[(ProviderKind, Supply, Files)] = &[
    (ProviderKind::Values, |it| it.values(), files::values),
    (ProviderKind::Llm, |it| it.llm(), files::llm),
    (ProviderKind::Mock, |it| it.mock(), files::mock),
    (ProviderKind::Mined, |it| it.mined(), files::mined),
    (ProviderKind::Random, |it| it.random(), |_, _| Vec::new()),
];

fn registered() -> impl Iterator<Item = ProviderKind> {
    REGISTRY.iter().map(|(kind, ..)| *kind)
}

fn names(kinds: impl Iterator<Item = ProviderKind>) -> Vec<&'static str> {
    kinds.map(ProviderKind::as_str).collect()
}

/// Providers joined with `+`. Their order in the text makes no difference.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Providers(Vec<ProviderKind>);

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
        registered()
            .filter(|&kind| kind != ProviderKind::Values)
            .collect()
    }

    /// Whether this provider is among them.
    pub fn contains(&self, kind: ProviderKind) -> bool {
        self.0.contains(&kind)
    }

    /// Whether the provider of this name is among them.
    pub fn has(&self, name: &str) -> bool {
        ProviderKind::from_name(name).is_some_and(|kind| self.contains(kind))
    }

    pub(crate) fn supplies(&self) -> impl Iterator<Item = Supply> {
        REGISTRY
            .iter()
            .filter(|(kind, ..)| self.contains(*kind))
            .map(|(_, supply, _)| *supply)
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = Files> {
        let chosen = REGISTRY.iter().filter(|(kind, ..)| self.contains(*kind));
        chosen.map(|(.., files)| *files)
    }
}

impl FromIterator<ProviderKind> for Providers {
    fn from_iter<I: IntoIterator<Item = ProviderKind>>(kinds: I) -> Self {
        let wanted = Vec::from_iter(kinds);
        Self(registered().filter(|kind| wanted.contains(kind)).collect())
    }
}

impl Default for Providers {
    fn default() -> Self {
        Self::from_iter([ProviderKind::Random])
    }
}

impl FromStr for Providers {
    type Err = ProvidersError;

    fn from_str(text: &str) -> Result<Self, ProvidersError> {
        text.split('+')
            .map(|name| name.trim().to_lowercase())
            .map(|name| ProviderKind::from_name(&name).ok_or_else(|| ProvidersError::new(name)))
            .collect()
    }
}

impl ProvidersError {
    fn new(name: String) -> Self {
        let known = names(registered());
        let hint =
            match nearest(&name, known.iter().copied()).filter(|_| !name.contains([',', ' '])) {
                Some(right) => format!("did you mean `{right}`?"),
                None => format!("expected {}, joined with `+`", known.join(", ")),
            };
        Self { name, hint }
    }
}

impl fmt::Display for Providers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&names(self.0.iter().copied()).join("+"))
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
        let name = names(registered()).join("|");
        json_schema!({"type": "string", "pattern": format!("^({name})( *\\+ *({name}))*$")})
    }
}
