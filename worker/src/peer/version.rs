//! Asking a peer for its version, so that reports name the one that ran.

use std::io;
use std::sync::LazyLock;
use std::time::Duration;

use regex::Regex;
use tecton_suite::peer::VERSION_LINE;

use super::Assignment;
use super::relay::Relay;
use super::tool::Tool;

const PATIENCE: Duration = Duration::from_secs(120);
const MAX_CHARS: usize = 60;

static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"[0-9]+(\.[0-9]+)+([-+.]?[0-9A-Za-z]+)*").expect("the pattern is valid")
});

/// The first line of the peer's log, or nothing if its file has no `version_command`.
/// A command that fails does not cost the trial: the version is then `unknown`.
pub(super) async fn heading(assignment: &Assignment, relay: &Relay) -> String {
    let peer = &assignment.peer;
    if peer.version_command.is_empty() {
        return String::new();
    }
    match ask(assignment, relay).await {
        Ok(version) => format!("{VERSION_LINE}{version}\n"),
        Err(error) => {
            let problem = format!("the `version_command` of {} failed: {error}", peer.name);
            tracing::warn!("{problem}");
            format!("{VERSION_LINE}unknown\ntecton: {problem}\n")
        }
    }
}

async fn ask(assignment: &Assignment, relay: &Relay) -> io::Result<String> {
    let mut tool = Tool::start(&assignment.peer.version_command, assignment, relay)?;
    let status = tokio::time::timeout(PATIENCE, tool.exit()).await??;
    if !status.success() {
        return Err(io::Error::other(status.to_string()));
    }
    version_in(&tool.stop().await?).ok_or_else(|| io::Error::other("it printed nothing"))
}

/// The first dotted number, or else the first line, which may be a commit's hash.
fn version_in(output: &str) -> Option<String> {
    let number = NUMBER.find(output).map(|found| found.as_str());
    let version = number.or_else(|| output.trim().lines().next())?;
    Some(version.chars().take(MAX_CHARS).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_version_is_found_among_other_words() {
        for (output, version) in [
            ("fuzz, version 4.32.5\n", Some("4.32.5")),
            (
                "|_| logo\n* Fuzz v3.4.1-SNAPSHOT.\n--rate 0.5",
                Some("3.4.1-SNAPSHOT"),
            ),
            ("\n1f0c2ab\n", Some("1f0c2ab")),
            (" \n", None),
        ] {
            assert_eq!(version_in(output).as_deref(), version);
        }
    }
}
