//! A peer: another testing tool, run as an arm.

use std::path::Path;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tecton_input::{Document, InputError, Source, nearest};

/// The newest version of the peer file's format that this build reads.
pub const VERSION: u32 = 1;

/// The names that stand, in braces, for what only the worker knows.
pub const PLACEHOLDERS: [&str; 7] = ["url", "origin", "spec", "auth", "out", "seconds", "seed"];

/// Starts the first line of a peer's log, where the rest of that line is the tool's version.
pub const VERSION_LINE: &str = "tecton: the tool's version is ";

/// The key, in the settings of a loaded run's arm, of the versions that its peer reported.
pub const VERSION_SETTING: &str = "peer_version";

/// An outside command that tests an instance through a recording proxy.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Peer {
    /// The version of this format.
    #[serde(default = "first_version")]
    pub version: u32,
    /// The tool's name, as tables show it.
    pub name: String,
    /// The program and its arguments. `{url}`, `{origin}`, `{spec}`, `{auth}`, `{out}`,
    /// `{seconds}` and `{seed}` are filled in by the worker.
    pub command: Vec<String>,
    /// The time budget, in seconds from the tool's first request.
    pub seconds: u64,
    /// Environment variables for the command, with the same placeholders.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub env: IndexMap<String, String>,
    /// Who chooses the user of each request.
    #[serde(default)]
    pub login: PeerLogin,
    /// The exit codes with which the tool may end before its time is up.
    #[serde(default = "success")]
    pub exit_codes: Vec<i32>,
    /// How to get the tool, shown when it is missing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub install: Option<String>,
    /// A command that prints the tool's version, for reports. Each trial runs it on its worker.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub version_command: Vec<String>,
}

/// Who chooses the user of a peer's request. The proxy adds the credentials in every case.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum PeerLogin {
    /// The users of the auth file take turns.
    #[default]
    Turns,
    /// Always the first user.
    First,
    /// The tool, from the file `{auth}`.
    Tool,
    /// No request is logged in.
    None,
}

fn first_version() -> u32 {
    1
}

fn success() -> Vec<i32> {
    vec![0]
}

impl Peer {
    /// Reads a peer file. Words of its commands that start with `./` or `../` are relative to it.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let mut peer = Self::parse(Source::read(path)?)?;
        let file = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        for word in peer.command.iter_mut().chain(&mut peer.version_command) {
            if word.starts_with("./") || word.starts_with("../") {
                let relative = word.trim_start_matches("./");
                *word = file.with_file_name(relative).display().to_string();
            }
        }
        Ok(peer)
    }

    /// A peer file's keys as written: no variable is expanded, and no path resolved.
    pub fn written(path: &Path) -> Result<serde_json::Value, InputError> {
        Ok(Document::toml(Source::read(path)?)?.value().clone())
    }

    /// Reads a peer from TOML.
    pub fn parse(source: Source) -> Result<Self, InputError> {
        let document = Document::toml(source)?;
        if document.value()["version"].as_u64() > Some(VERSION.into()) {
            let title = format!("this tecton reads peer files up to version {VERSION}");
            let hint = Some("upgrade tecton");
            return Err(document.error_at(&["version"], title, hint).into());
        }
        let document = document.expand_variables()?;
        let peer: Self = document.typed()?;
        let refuse = |key, title: &str, hint: Option<&str>| {
            Err(document.error_at(&[key], title, hint).into())
        };
        if peer.command.first().is_none_or(String::is_empty) {
            return refuse("command", "the command names no program", None);
        }
        if peer.seconds == 0 {
            return refuse("seconds", "the budget must be a second or more", None);
        }
        let command = peer.command.iter().map(|text| ("command", text));
        for (key, text) in command.chain(peer.env.values().map(|text| ("env", text))) {
            if let Some((wrong, right)) = misspelt_placeholder(text) {
                let hint = format!("did you mean `{{{right}}}`?");
                return refuse(
                    key,
                    &format!("unknown placeholder `{{{wrong}}}`"),
                    Some(&hint),
                );
            }
        }
        Ok(peer)
    }
}

/// Other words in braces are left alone, since a tool may have placeholders of its own.
fn misspelt_placeholder(text: &str) -> Option<(&str, &'static str)> {
    (text.split('{').skip(1))
        .filter_map(|rest| Some(rest.split_once('}')?.0))
        .filter(|word| !PLACEHOLDERS.contains(word))
        .filter(|word| word.chars().all(|c| c.is_ascii_alphabetic()))
        .find_map(|word| Some((word, nearest(word, PLACEHOLDERS)?)))
}
