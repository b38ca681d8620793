//! The settings of learning.

use std::path::PathBuf;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// How long to learn, and what. Each kind of learning has a switch.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Learning {
    /// A knowledge file to start from. `{service}` is filled in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub knowledge: Option<PathBuf>,
    /// The most rounds. By default 12, or none where `knowledge` is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub learn_rounds: Option<u32>,
    /// The most seconds for all rounds. They give up to half of it to a frozen suite that is slow.
    pub learn_seconds: u32,
    /// Learns who may call each operation.
    pub learn_users: bool,
    /// Searches for an accepted request, over which parts are present and over their shapes.
    pub learn_search: bool,
    /// Reads refusals for the fields that they name and the values that they ask for.
    pub learn_refusals: bool,
    /// Takes values from answers.
    pub learn_values: bool,
    /// Learns what creates what, and makes it in set-up.
    pub learn_setup: bool,
    /// Learns which operations harm the run, and sends those last.
    pub learn_harm: bool,
    /// Gives more requests to operations that showed something new. Off by default.
    pub learn_budget: bool,
    /// Counts newly covered code as something new, where coverage is measured.
    pub learn_probes: bool,
    /// Shows a model, if the arm asks one, each operation that is still refused after three rounds.
    pub learn_model: bool,
}

impl Default for Learning {
    fn default() -> Self {
        Self {
            knowledge: None,
            learn_rounds: None,
            learn_seconds: 200,
            learn_users: true,
            learn_search: true,
            learn_refusals: true,
            learn_values: true,
            learn_setup: true,
            learn_harm: true,
            learn_budget: false,
            learn_probes: true,
            learn_model: true,
        }
    }
}

impl Learning {
    /// The knowledge file that learning starts from for this service.
    pub fn knowledge_file(&self, service: &str) -> Option<PathBuf> {
        let path = self.knowledge.as_ref()?;
        Some(
            path.to_str()
                .map_or(path.clone(), |it| it.replace("{service}", service).into()),
        )
    }

    /// The most rounds.
    pub fn rounds(&self) -> u32 {
        (self.learn_rounds).unwrap_or(if self.knowledge.is_some() { 0 } else { 12 })
    }
}

/// What the rounds are sent to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Instances {
    /// Each round has a fresh instance.
    Fresh,
    /// All rounds and the frozen suite share one. Requests that may harm it wait for the frozen suite.
    Shared,
}
