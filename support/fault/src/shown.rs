//! A fault of a service that is up, as it is shown to the user.

use tecton_suite::check::Finding;

use crate::Script;

/// A fault, with the way to see it again.
#[derive(Debug)]
#[non_exhaustive]
pub struct Shown {
    /// The fault. Its `shard` is the round that sent its smallest request, or 0 for the suite.
    pub finding: Finding,
    /// Commands that send that request to a fresh instance, after its set-up.
    pub script: Script,
    /// False if only a round of learning showed it.
    pub is_in_suite: bool,
    /// Whether the user's list of accepted faults has it.
    pub is_accepted: bool,
}

impl Shown {
    /// A fault that the suite shows, and that nobody has accepted.
    pub fn new(finding: Finding, script: Script) -> Self {
        Self {
            finding,
            script,
            is_in_suite: true,
            is_accepted: false,
        }
    }

    /// How often it was seen, such as `3 times` or `once, only while learning`.
    pub fn sightings(&self) -> String {
        let when = if self.is_in_suite {
            ""
        } else {
            ", only while learning"
        };
        match self.finding.fault.count {
            1 => format!("once{when}"),
            count => format!("{count} times{when}"),
        }
    }

    /// The commands, after a comment for each variable that they need.
    pub fn commands(&self) -> impl Iterator<Item = String> {
        let comment = |variable| format!("# set {variable} to the header that logs the user in");
        (self.script.credentials.iter().map(comment)).chain(self.script.lines.iter().cloned())
    }
}
