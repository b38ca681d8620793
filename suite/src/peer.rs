//! A peer: another testing tool, run as an arm.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An outside command that tests an instance through a recording proxy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Peer {
    /// The tool's name, as tables show it.
    pub name: String,
    /// The program and its arguments.
    pub command: Vec<String>,
    /// The time budget, in seconds.
    pub seconds: u64,
}
