//! Splitting a suite into shards, by the experiment's rule and nothing else.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};
use std::io;
use std::num::NonZeroUsize;
use std::ops::Range;
use std::path::Path;

use indexmap::IndexMap;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Error, Unexpected};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;
use tecton_suite::hash;

const RULES: [&str; 3] = ["whole", "method", "operation"];

/// How a suite is split.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Sharding {
    /// One shard a suite, which is the paper's protocol.
    #[default]
    Whole,
    Method,
    Operation,
    /// Runs of consecutive tests.
    AtMost(NonZeroUsize),
}

/// An ordered part of a trial's suite.
#[derive(Clone, Debug)]
pub struct Shard {
    /// The trial's place in the plan.
    pub trial: usize,
    pub index: u32,
    /// The round of learning that it is, if it is no part of the trial's own suite.
    pub round: Option<u32>,
    pub setup: u32,
    pub input: Extract,
}

impl Shard {
    /// `shard 0`, or `round 1`.
    pub fn name(&self) -> String {
        (self.round).map_or_else(
            || format!("shard {}", self.index),
            |round| format!("round {round}"),
        )
    }
}

/// Some lines of a suite. A shard that waits costs this much memory, however large its tests.
#[derive(Clone, Debug, Default)]
pub struct Extract {
    /// The hash of the lines, laid end to end.
    pub hash: String,
    pub bytes: Vec<Range<u64>>,
}

#[derive(Deserialize)]
struct Keys {
    method: String,
    operation: String,
    id: String,
    #[serde(default)]
    needs: Vec<String>,
    binds: Option<serde::de::IgnoredAny>,
}

impl Sharding {
    /// Splits a `suite.jsonl`. Tests keep their order, and shards are in that of their first tests.
    /// A shard also has the steps of the set-up that its tests need.
    pub fn split(self, suite: &Path) -> io::Result<Vec<Extract>> {
        let suite = fs_err::read(suite)?;
        // Each shard's lines by where they start and end, and for each step those that it brings.
        let mut shards: IndexMap<String, BTreeSet<(usize, usize)>> = IndexMap::new();
        let mut steps: HashMap<String, BTreeSet<(usize, usize)>> = HashMap::new();
        let (mut start, mut tests) = (0, 0);
        for line in suite.split_inclusive(|&byte| byte == b'\n') {
            let mut lines = BTreeSet::from([(start, start + line.len())]);
            start += line.len();
            if self == Self::Whole {
                shards.entry(String::new()).or_default().extend(lines);
                continue;
            }
            let keys: Keys = serde_json::from_slice(line)?;
            lines.extend(
                keys.needs
                    .iter()
                    .filter_map(|step| steps.get(step))
                    .flatten(),
            );
            let key = match self {
                _ if keys.binds.is_some() => {
                    steps.insert(keys.id, lines);
                    continue;
                }
                Self::AtMost(size) => (tests / size).to_string(),
                Self::Method => keys.method,
                _ => keys.operation,
            };
            shards.entry(key).or_default().extend(lines);
            tests += 1;
        }
        let extract = |lines: BTreeSet<(usize, usize)>| {
            let lines = Vec::from_iter(lines);
            let runs = lines.chunk_by(|line, next| line.1 == next.0);
            let ranges = Vec::from_iter(runs.map(|run| run[0].0..run[run.len() - 1].1));
            let lines = Vec::from_iter(ranges.iter().map(|range| &suite[range.clone()]));
            let bytes = ranges.iter().map(|at| at.start as u64..at.end as u64);
            Extract {
                hash: hash::of_bytes(lines.concat()),
                bytes: bytes.collect(),
            }
        };
        Ok(shards.into_values().map(extract).collect())
    }
}

impl<'de> Deserialize<'de> for Sharding {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let value = Value::deserialize(deserializer)?;
        let size = value.as_u64().and_then(|size| size.try_into().ok());
        match (value.as_str(), size.and_then(NonZeroUsize::new)) {
            (Some("whole"), _) => Ok(Self::Whole),
            (Some("method"), _) => Ok(Self::Method),
            (Some("operation"), _) => Ok(Self::Operation),
            (Some(other), _) => Err(D::Error::unknown_variant(other, &RULES)),
            (None, Some(size)) => Ok(Self::AtMost(size)),
            (None, None) => Err(D::Error::invalid_value(
                Unexpected::Other(&value.to_string()),
                &"whole, method, operation, or a number of tests from 1",
            )),
        }
    }
}

impl Serialize for Sharding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Whole => "whole".serialize(serializer),
            Self::Method => "method".serialize(serializer),
            Self::Operation => "operation".serialize(serializer),
            Self::AtMost(size) => size.serialize(serializer),
        }
    }
}

impl JsonSchema for Sharding {
    fn schema_name() -> Cow<'static, str> {
        "Sharding".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "One shard a suite, a method or an operation, or the most tests in one.",
            "anyOf": [{"enum": RULES}, {"type": "integer", "minimum": 1}],
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn split(sharding: Sharding) -> Vec<String> {
        let lines = ["GET /a", "GET /b", "PUT /a", "GET /a", "GET /b"]
            .iter()
            .zip(1..);
        let line = |(operation, id): (&&str, u8)| {
            let method = &operation[..3];
            format!("{{\"id\":\"{id}\",\"method\":\"{method}\",\"operation\":\"{operation}\"}}\n")
        };
        let text: String = lines.map(line).collect();
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, &text).unwrap();
        let ids = |extract: Extract| {
            let parts = extract.bytes.iter();
            let part = |range: &Range<u64>| &text[range.start as usize..range.end as usize];
            let lines: String = parts.map(part).collect();
            assert_eq!(extract.hash, hash::of_bytes(&lines));
            lines.chars().filter(char::is_ascii_digit).collect()
        };
        let shards = sharding.split(file.path()).unwrap();
        shards.into_iter().map(ids).collect()
    }

    #[test]
    fn each_rule_keeps_every_test_in_order() {
        assert_eq!(split(Sharding::Whole), ["12345"]);
        assert_eq!(split(Sharding::Method), ["1245", "3"]);
        assert_eq!(split(Sharding::Operation), ["14", "25", "3"]);
        let two = Sharding::AtMost(2.try_into().unwrap());
        assert_eq!(split(two), ["12", "34", "5"]);
    }
}
