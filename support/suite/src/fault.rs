//! A fault: a group of 500 responses with one cause.

use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::Test;

/// A group of 500 responses with one cause.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Fault {
    /// A short hash of the cause, which survives a shift in line numbers.
    pub id: String,
    /// The cause in one line, such as an exception and the method that raised it.
    pub cause: String,
    /// The operations that showed it, sorted.
    pub operations: Vec<String>,
    /// The number of responses in the group.
    pub count: u64,
    /// The smallest request that showed it.
    pub test: Test,
    /// The shard that holds that request.
    pub shard: u32,
    /// The stack trace, or the response body where there is none.
    pub trace: String,
}

/// The name of the file that lists the faults of a suite that was sent.
pub const FILE: &str = "faults.json";
/// The version of that file's format that this release writes.
pub const FORMAT_VERSION: u32 = 1;

/// Writes the faults to a file, with the format's version.
pub fn write(path: &Path, faults: &[Fault]) -> io::Result<()> {
    let faults = serde_json::json!({ "format_version": FORMAT_VERSION, "faults": faults });
    crate::file::write(path, format!("{faults:#}\n"))
}
