//! What prompts carry, and how many there are.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::de::value::{Error, StrDeserializer};
use serde::{Deserialize, Serialize};

use super::Templates;

/// How much a prompt says about a component.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Context {
    /// Its primitive type alone.
    None,
    /// Also its property, owning type, scalar name and constraints.
    Local,
    /// Also its path, the operation's signature, and the traversed definitions with their docs.
    #[default]
    Global,
}

/// What one request to the model covers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Granularity {
    /// An operation, less what another operation's request already covers.
    #[default]
    Operation,
    /// One component, as in the paper.
    Component,
}

/// The settings that decide a spec's prompts.
#[derive(Clone, Debug)]
pub struct Prompting {
    /// How much a prompt says about a component.
    pub context: Context,
    /// What one request covers.
    pub granularity: Granularity,
    /// The words.
    pub templates: Templates,
    /// The most tokens of mock data in one prompt.
    pub mock_tokens: usize,
}

impl Default for Prompting {
    fn default() -> Self {
        Self {
            context: Context::default(),
            granularity: Granularity::default(),
            templates: Templates::default(),
            mock_tokens: 1200,
        }
    }
}

impl fmt::Display for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl fmt::Display for Granularity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

impl FromStr for Context {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::deserialize(StrDeserializer::new(name))
    }
}

impl FromStr for Granularity {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::deserialize(StrDeserializer::new(name))
    }
}
