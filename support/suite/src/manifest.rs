//! `manifest.json`: what made the suite beside it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The version of the suite and manifest formats, for a suite with no set-up.
pub const FORMAT_VERSION: u32 = 1;
/// The version for a suite with set-up, which a release that knows none must refuse.
pub const SETUP_FORMAT_VERSION: u32 = 2;

/// What made a suite, and what the suite leaves out.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct Manifest {
    /// The version of the suite and manifest formats.
    pub format_version: u32,
    /// The release that wrote the suite.
    pub tecton_version: String,
    /// The SHA-256 of the spec.
    pub spec_hash: String,
    /// The path of the spec's server, such as `/api/v3`, or nothing. Targets do not include it.
    pub base_path: String,
    /// The options that the suite was generated with.
    pub options: serde_json::Value,
    /// The number of tests.
    pub tests: u64,
    /// The share of feasible k-tuples that the tests cover, over all operations.
    pub tuple_share: f64,
    /// The operations that have tests.
    pub operations: Vec<OperationSummary>,
    /// The operations that have none.
    pub skipped: Vec<Skipped>,
    /// What was wrong with the inputs but did not stop generation.
    pub warnings: Vec<String>,
}

/// One operation's part of a suite.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct OperationSummary {
    /// The method and path template.
    pub operation: String,
    /// The number of components.
    pub components: u64,
    /// The number of tests.
    pub tests: u64,
    /// The share of feasible k-tuples covered: below 1 when the budget bit.
    pub tuple_share: f64,
    /// The number of sampled tests in which some value was changed, so that they keep a
    /// constraint between components. The tuples that they held before count as covered.
    #[serde(default)]
    pub mended: u64,
    /// What the bounds on depth and size left out of its requests.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cut: Option<String>,
}

/// An operation for which no request could be formed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Skipped {
    /// The method and path template.
    pub operation: String,
    /// Why, with the place in the spec.
    pub reason: String,
}
