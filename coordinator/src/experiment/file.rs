//! An experiment as it is written.

use std::num::{NonZeroU32, NonZeroU64};
use std::path::PathBuf;

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::Deserialize;
use serde_json::{Map, Value, json};
use tecton_learning::Learning;
use tecton_providers::{Model, Recipe};
use tecton_suite::Reset;

use crate::shard::Sharding;

/// The newest version of the format that this build reads.
pub const VERSION: u32 = 1;

/// Services, arms and repeats. Each combination of them is a trial.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "Experiment")]
pub struct File {
    /// The version of this format.
    #[serde(default, rename = "version")]
    _version: Option<u32>,
    /// The name that reports show. By default the file's.
    pub name: Option<String>,
    /// The services' descriptors.
    #[schemars(length(min = 1))]
    pub services: Vec<PathBuf>,
    /// How often each arm runs on each service. By default once.
    pub repeats: Option<NonZeroU32>,
    /// The seed from which each repeat's is derived.
    #[serde(default)]
    pub seed: u64,
    /// `process`, the default, or `docker`.
    pub runtime: Option<String>,
    /// How suites are split, unless an arm says otherwise.
    #[serde(default)]
    pub shards: Sharding,
    /// How each shard gets fresh state, unless an arm says otherwise. By default as descriptors say.
    pub reset: Option<Reset>,
    /// How often a shard is tried before its trial fails. By default 3 times.
    pub attempts: Option<NonZeroU32>,
    /// How long a worker may be silent before its shard runs elsewhere. By default 60.
    pub lease_seconds: Option<NonZeroU32>,
    /// The most US dollars that models may cost, over all starts of the run.
    #[schemars(range(min = 0.0))]
    pub max_cost_usd: Option<f64>,
    /// A file in LiteLLM's format, with the prices of the models that have none of their own.
    pub price_file: Option<PathBuf>,
    /// Checks beyond 500 by name, or `["all"]`. What they find is counted apart, as `check_faults`.
    #[serde(default)]
    pub checks: Vec<String>,
    /// Settings for every arm that does not give its own.
    #[serde(default)]
    #[schemars(schema_with = "table_schema")]
    pub defaults: Map<String, Value>,
    /// Lists of settings, each combination of which is an arm. There may be several such tables.
    #[serde(default)]
    #[schemars(schema_with = "matrix_schema")]
    pub matrix: Value,
    /// Arms with names of their own.
    #[serde(default)]
    #[schemars(schema_with = "arms_schema")]
    pub arms: Vec<Map<String, Value>>,
    /// The models that arms name.
    #[serde(default)]
    pub models: IndexMap<String, Model>,
}

/// The keys of an arm that are not its recipe's.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Frame {
    /// The arm's name. In a matrix, the start of its arms' names.
    pub name: Option<String>,
    /// The named arm to start from. An arm called `paper`, `default` or `learn` starts from that one.
    pub preset: Option<Preset>,
    /// The names of the services that it runs on. By default all.
    pub services: Option<Vec<String>>,
    /// How its suites are split.
    pub shards: Option<Sharding>,
    /// How each of its shards gets fresh state.
    pub reset: Option<Reset>,
    /// The folder of a stored suite, which runs in place of a generated one. `{service}` stands for
    /// each service's name.
    pub suite: Option<PathBuf>,
    /// Whether it learns from the service in rounds, and then runs the suite that it froze.
    pub learn: Option<bool>,
    /// The file of a peer, which runs in place of a suite.
    pub peer: Option<PathBuf>,
    /// The peer's time budget, in place of its file's.
    pub seconds: Option<NonZeroU64>,
}

/// One of the named arms.
#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Preset {
    /// The paper's method as written: `llm+mock`, `kway`, k=2, no improvement, one shard.
    Paper,
    /// All providers, `covering`, and the settings that measure best.
    Default,
    /// `default`, with learning.
    Learn,
}

/// The keys of a [`Frame`].
pub const FRAME_KEYS: [&str; 9] = [
    "learn", "name", "preset", "services", "shards", "reset", "suite", "peer", "seconds",
];
/// The keys of a matrix that hold for all its arms, and are no axes.
pub const NOT_AXES: [&str; 2] = ["name", "services"];

/// Whether a key is one of [`Learning`].
pub fn is_learning(key: &str) -> bool {
    key.starts_with("learn_") || key == "knowledge"
}

/// Whether a key is one of the experiment's own.
pub fn is_top_level(key: &str) -> bool {
    let schema = File::json_schema(&mut SchemaGenerator::default());
    schema.as_value()["properties"].get(key).is_some()
}

/// Every key that an arm may have, with its schema.
pub fn arm_properties(generator: &mut SchemaGenerator) -> Map<String, Value> {
    let mut properties = Map::new();
    for schema in [
        Frame::json_schema(generator),
        Recipe::json_schema(generator),
        Learning::json_schema(generator),
    ] {
        let own = schema.get("properties").and_then(Value::as_object);
        properties.extend(own.cloned().unwrap_or_default());
    }
    // An arm cannot set these: the repeat decides the seed, and the service's auth file the users.
    properties.retain(|key, _| !["seed", "users"].contains(&key.as_str()));
    properties
}

fn table(properties: Map<String, Value>) -> Schema {
    json_schema!({"type": "object", "properties": properties, "additionalProperties": false})
}

fn table_schema(generator: &mut SchemaGenerator) -> Schema {
    let mut properties = arm_properties(generator);
    properties.retain(|key, _| !["name", "peer", "suite"].contains(&key.as_str()));
    table(properties)
}

fn arms_schema(generator: &mut SchemaGenerator) -> Schema {
    let mut arm = table(arm_properties(generator));
    arm.insert("required".to_owned(), json!(["name"]));
    json_schema!({"type": "array", "items": arm})
}

fn matrix_schema(generator: &mut SchemaGenerator) -> Schema {
    let mut properties = arm_properties(generator);
    for (key, one) in &mut properties {
        if !NOT_AXES.contains(&key.as_str()) {
            *one = json!({"anyOf": [one, {"type": "array", "items": one, "minItems": 1}]});
        }
    }
    let matrix = json!({"$ref": "#/$defs/Matrix"});
    (generator.definitions_mut()).insert("Matrix".to_owned(), table(properties).into());
    json_schema!({"anyOf": [matrix, {"type": "array", "items": matrix}]})
}
