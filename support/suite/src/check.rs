//! What checks find: faults beyond the 500s, and the files that list them.

use std::io;
use std::path::Path;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::named::named_enum;
use crate::{Fault, fault, file};

/// The file with the findings that `send` and `run` count apart. It has the form of `faults.json`.
pub const FILE: &str = "checks.json";

named_enum! {
    /// A rule that every answer should keep.
    #[derive(Serialize, Deserialize)]
    #[serde(into = "String", try_from = "String")]
    pub enum CheckName {
        /// No request gets a 500.
        ServerError = "server_error",
        /// A body fits its schema.
        ResponseSchema = "response_schema",
        /// A status is one that the spec declares.
        UndeclaredStatus = "undeclared_status",
        /// A request that breaks the spec is refused.
        InvalidAccepted = "invalid_accepted",
        /// What was deleted cannot be read.
        UseAfterDelete = "use_after_delete",
        /// An operation that needs a login refuses a request without one.
        MissingLogin = "missing_login",
        /// No answer shows a stack trace.
        LeakedTrace = "leaked_trace",
    }
}

impl CheckName {
    /// Every check.
    pub const ALL: &[Self] = &[
        Self::ServerError,
        Self::ResponseSchema,
        Self::UndeclaredStatus,
        Self::InvalidAccepted,
        Self::UseAfterDelete,
        Self::MissingLogin,
        Self::LeakedTrace,
    ];

    /// Its fault category in Web Fuzzing Commons.
    pub fn code(self) -> u16 {
        match self {
            Self::ServerError => 100,
            Self::ResponseSchema | Self::UndeclaredStatus => 101,
            Self::InvalidAccepted => 102,
            Self::UseAfterDelete => 103,
            Self::MissingLogin => 207,
            Self::LeakedTrace => 209,
        }
    }

    /// The checks with these names, of which `all` stands for every one.
    pub fn list(names: &[String]) -> Result<Vec<Self>, UnknownCheck> {
        let named = names.iter().filter(|it| *it != "all").map(|it| it.parse());
        let named: Vec<Self> = named.collect::<Result<_, _>>()?;
        let is_wanted = |it: &Self| named.len() < names.len() || named.contains(it);
        Ok(Self::ALL.iter().copied().filter(is_wanted).collect())
    }
}

/// A name that is no check's.
#[derive(Debug, thiserror::Error)]
#[error("there is no check `{0}`; the checks are {all}", all = Vec::from_iter(CheckName::ALL.iter().map(|it| it.as_str())).join(", "))]
pub struct UnknownCheck(String);

impl FromStr for CheckName {
    type Err = UnknownCheck;

    fn from_str(name: &str) -> Result<Self, UnknownCheck> {
        Self::from_name(name).ok_or_else(|| UnknownCheck(name.to_owned()))
    }
}

impl TryFrom<String> for CheckName {
    type Error = UnknownCheck;

    fn try_from(name: String) -> Result<Self, UnknownCheck> {
        name.parse()
    }
}

/// A fault, with the check that found it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    /// The check.
    pub check: CheckName,
    /// The answers that break it for one cause.
    #[serde(flatten)]
    pub fault: Fault,
}

/// An operation that never answered with a 2xx.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unreached {
    /// The method and path template.
    pub operation: String,
    /// What it answered, or why it was sent nothing.
    pub why: String,
    /// What the user can do about it.
    pub advice: &'static str,
}

/// Writes findings to a file, with the format's version.
pub fn write<'a>(path: &Path, findings: impl IntoIterator<Item = &'a Finding>) -> io::Result<()> {
    let findings = Vec::from_iter(findings);
    let all = serde_json::json!({ "format_version": fault::FORMAT_VERSION, "faults": findings });
    file::write(path, format!("{all:#}\n"))
}

/// Reads what [`write`] wrote.
pub fn read(path: &Path) -> io::Result<Vec<Finding>> {
    #[derive(Deserialize)]
    struct File {
        faults: Vec<Finding>,
    }
    Ok(serde_json::from_slice::<File>(&fs_err::read(path)?)?.faults)
}
