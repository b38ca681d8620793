//! What asking a live model took for one suite, beyond its [`ModelUsage`](crate::trial::ModelUsage).

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::file;

/// Its name, beside the suite.
pub const FILE: &str = "asking.json";
const FORMAT_VERSION: u32 = 1;

/// An answer from the cache counts with what it first took.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Effort {
    /// The seconds of all answers, added up. Waiting for a rate limit is not among them.
    pub seconds: f64,
    /// The requests that asked again about a few inputs, with a schema typed for each.
    pub typed_requests: u64,
    /// Their tokens, sent and received.
    pub typed_tokens: u64,
}

impl Effort {
    /// Reads the file in a suite's folder. A suite for which no model was asked has none.
    pub fn read(folder: &Path) -> io::Result<Option<Self>> {
        file::read_versioned(&folder.join(FILE), FORMAT_VERSION)
    }

    /// Writes the file into a suite's folder.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        let mut json = serde_json::to_value(self)?;
        json["format_version"] = FORMAT_VERSION.into();
        file::write(&folder.join(FILE), format!("{json:#}\n"))
    }
}
