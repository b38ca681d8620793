//! `learning.json`: what learning cost a trial, beside the suite that it froze.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Coverage, file};

/// The file's name, in a trial's folder.
pub const FILE: &str = "learning.json";
const FORMAT_VERSION: u32 = 1;

/// The cost of one trial's learning.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Cost {
    format_version: u32,
    /// Each round, in order.
    pub rounds: Vec<RoundCost>,
    /// The seconds that the learner itself computed for.
    pub thinking_seconds: f64,
    /// The coverage of all rounds together with the frozen suite, once the trial is counted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub coverage: Option<Coverage>,
}

/// The cost of one round.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoundCost {
    /// Its requests, with those of its set-up.
    pub requests: u64,
    /// The time that it took, with the start of its instance.
    pub seconds: f64,
    /// The operations for which an accepted request was known afterwards.
    pub accepted_operations: u64,
}

impl Default for Cost {
    fn default() -> Self {
        Self {
            format_version: FORMAT_VERSION,
            rounds: Vec::new(),
            thinking_seconds: 0.0,
            coverage: None,
        }
    }
}

impl Cost {
    /// Notes one more round.
    pub fn add_round(&mut self, requests: usize, seconds: f64, accepted_operations: usize) {
        let (requests, accepted_operations) = (requests as u64, accepted_operations as u64);
        self.rounds.push(RoundCost {
            requests,
            seconds,
            accepted_operations,
        });
    }

    /// The requests of all rounds.
    pub fn requests(&self) -> u64 {
        self.rounds.iter().map(|it| it.requests).sum()
    }

    /// The seconds of all rounds, and those of the learner.
    pub fn seconds(&self) -> f64 {
        self.thinking_seconds + self.rounds.iter().map(|it| it.seconds).sum::<f64>()
    }

    /// Reads the file in a trial's folder. A trial that did not learn has none.
    pub fn read(folder: &Path) -> io::Result<Option<Self>> {
        file::read_versioned(&folder.join(FILE), FORMAT_VERSION)
    }

    /// Writes the file into a trial's folder.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        file::write(
            &folder.join(FILE),
            serde_json::to_string_pretty(self)? + "\n",
        )
    }
}
