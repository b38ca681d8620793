//! How an instance gets fresh state, and `resets.json`, which says how a trial's instances got it.

use std::io;
use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::file;

/// The file's name, in a trial's folder.
pub const FILE: &str = "resets.json";
const FORMAT_VERSION: u32 = 1;

/// How an instance gets fresh state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reset {
    /// Each shard starts a new instance.
    #[default]
    Restart,
    /// Between shards, the instance stays up and its data is put back.
    Data,
    /// As `data`, and also after every write that was not refused.
    Writes,
}

impl Reset {
    /// Its name in files and messages.
    pub const fn as_str(self) -> &'static str {
        match self {
            Self::Restart => "restart",
            Self::Data => "data",
            Self::Writes => "writes",
        }
    }
}

/// The resets of one shard, or of all the shards of a trial.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Resets {
    /// What the experiment or the descriptor asked for.
    pub asked: Reset,
    /// How often data was put back, apart from checks.
    pub count: u64,
    /// The seconds that this took, without logging in again.
    pub seconds: f64,
    /// The seconds spent on checking that a reset is as good as a restart.
    pub check_seconds: f64,
    /// Why a worker restarted instances where a reset was asked for.
    pub fallback: Option<String>,
}

impl Resets {
    /// None yet.
    pub fn new(asked: Reset) -> Self {
        Self {
            asked,
            ..Self::default()
        }
    }

    /// Adds those of another shard.
    pub fn add(&mut self, other: &Self) {
        self.asked = other.asked;
        self.count += other.count;
        self.seconds += other.seconds;
        self.check_seconds += other.check_seconds;
        self.fallback = self.fallback.take().or_else(|| other.fallback.clone());
    }

    /// What was used: `restart`, `data`, `writes`, or `mixed` if resets turned out not to give fresh state.
    pub fn used(&self) -> &'static str {
        match (self.asked, self.count, &self.fallback) {
            (Reset::Data, 0, _) => Reset::Restart.as_str(),
            (_, _, Some(_)) => "mixed",
            (asked, ..) => asked.as_str(),
        }
    }

    /// Reads the file in a trial's folder. A trial for which no reset was asked has none.
    pub fn read(folder: &Path) -> io::Result<Option<Self>> {
        file::read_versioned(&folder.join(FILE), FORMAT_VERSION)
    }

    /// Writes the file into a trial's folder.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        let mut json = serde_json::to_value(self)?;
        json["format_version"] = FORMAT_VERSION.into();
        file::write(&folder.join(FILE), format!("{json:#}\n"))
    }
}
