//! The settings of generation.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The rule that combines candidates into tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Sampler {
    /// A covering array of the feasible k-tuples.
    #[default]
    Covering,
    /// The paper's GenKWay: one test for each feasible k-tuple, with a uniform fill.
    Kway,
}

impl fmt::Display for Sampler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Covering => "covering",
            Self::Kway => "kway",
        })
    }
}

impl FromStr for Sampler {
    type Err = serde::de::value::Error;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        Self::deserialize(serde::de::value::StrDeserializer::new(name))
    }
}

/// How candidates become a suite. Start from `default()`, `paper()` or `best()` and set fields.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The rule that combines candidates into tests.
    pub sampler: Sampler,
    /// The strength: every combination of this many components' values is tested.
    #[schemars(range(min = 1, max = 6))]
    pub k: u8,
    /// The most tests that an operation gets. 0 lifts the cap.
    pub budget: usize,
    /// The seed of every random choice.
    pub seed: u64,
    /// The most values that a component keeps, apart from enums and those in a values file.
    /// 0 chooses by operation: the fewer its components, the more values each keeps.
    pub max_values: usize,
    /// The share of an operation's tests that is built from values that belong together, such as
    /// the keys of one row of mock data. 0 switches this off.
    #[schemars(range(min = 0.0, max = 0.9))]
    pub joint_share: f64,
    /// Samples valid values only, and sends each invalid one in an otherwise valid request.
    pub isolate_invalid: bool,
    /// Adds requests with one flaw each: a value out of range or of a wrong type, null, a missing
    /// required field, a broken body or a wrong media type.
    pub malformed: bool,
    /// Adds the minimal request, the full one, and one for each optional part alone.
    pub optionals: bool,
    /// Adds creations whose names, emails and codes no other test uses.
    pub fresh_values: bool,
    /// Gives path parameters the values that creations send under the same name.
    pub shared_values: bool,
    /// Also sends requests as each further user, and as nobody.
    pub vary_users: bool,
    /// Writes parents first, repeats reads after the writes, and deletes children first.
    pub ordering: bool,
    /// Sends each value once in a request that is otherwise the likeliest to succeed.
    pub sweep: bool,
    /// Takes values from descriptions, and the parameters that they say must go together.
    pub doc_hints: bool,
    /// Adds values and headers that specs seldom forbid and services seldom expect.
    pub stress: bool,
    /// Sends the likeliest writes and deletions of all operations before any of the others.
    pub rounds: bool,
    /// Adds a few requests with a method or a path that the spec does not declare.
    pub strays: bool,
    /// Sends each of the spec's examples whole.
    pub examples: bool,
    /// Uploads a file of each declared type, and asks for each declared type of answer.
    pub media_types: bool,
    /// Tests HEAD, OPTIONS and QUERY too.
    pub all_methods: bool,
    /// The most values of a component that are combined, apart from enums and those in a values
    /// file. It then keeps up to 100, for `sweep`. 0 combines all that it keeps.
    pub array_values: usize,
    /// Lowers each operation's budget to this many tests for each of its inputs, and for eight
    /// more. In a spec with few operations, each counts as having more. 0 switches this off.
    pub tests_per_input: usize,
    /// The names in the auth file, in its order.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub users: Vec<String>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sampler: Sampler::Covering,
            k: 2,
            budget: 300,
            seed: 0,
            max_values: 0,
            joint_share: 0.25,
            isolate_invalid: true,
            malformed: true,
            optionals: true,
            fresh_values: true,
            shared_values: true,
            vary_users: true,
            ordering: true,
            sweep: true,
            doc_hints: true,
            stress: false,
            rounds: false,
            strays: false,
            examples: true,
            media_types: true,
            all_methods: true,
            array_values: 0,
            tests_per_input: 0,
            users: Vec::new(),
        }
    }
}

impl Options {
    /// The paper's method as written: `kway` at k=2, with every improvement off.
    pub fn paper() -> Self {
        Self {
            sampler: Sampler::Kway,
            joint_share: 0.0,
            isolate_invalid: false,
            malformed: false,
            optionals: false,
            fresh_values: false,
            shared_values: false,
            vary_users: false,
            ordering: false,
            sweep: false,
            doc_hints: false,
            examples: false,
            media_types: false,
            all_methods: false,
            ..Self::default()
        }
    }

    /// The settings of the arm `default`, which reach the most code for their requests. They
    /// combine only a few values of each component, and leave the spec's methods and paths.
    pub fn best() -> Self {
        Self {
            stress: true,
            rounds: true,
            strays: true,
            array_values: 3,
            tests_per_input: 5,
            ..Self::default()
        }
    }
}
