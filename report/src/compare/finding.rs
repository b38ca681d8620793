//! What a comparison found, and how it reads in a terminal and in a CI summary.

use std::fmt;

use super::Side;
use crate::number::counted;
use crate::table::{Cell, Table};
use crate::{escape, stored};

/// A CI summary has a size limit, and a reader has too.
const MARKDOWN_ROWS: usize = 50;

/// The kinds of finding, in the order that they are shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    BadTrial,
    NewFault,
    NewIncident,
    NewFailedStep,
    LostOperation,
    CoverageDrop,
    NewlySeenFault,
    Incident,
    FailedStep,
    AcceptedFault,
    FixedFault,
    UnseenFault,
    UnreachedOperation,
    CoverageChange,
    LatencyShift,
    Setup,
}

impl Kind {
    fn fails(self) -> bool {
        self <= Self::CoverageDrop
    }

    /// Its heading, and what its findings are about.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::BadTrial => ("Trials that failed or are missing", "Arm"),
            Self::NewFault => ("New faults", "Fault"),
            Self::NewIncident => ("The service now dies or hangs", "Arm"),
            Self::Incident => ("The service died or hung, perhaps as it did before", "Arm"),
            Self::NewFailedStep => ("Set-up that now fails", "Arm"),
            Self::FailedStep => ("Set-up failed, perhaps as it did before", "Arm"),
            Self::LostOperation => ("Operations that lost their 2xx", "Operation"),
            Self::CoverageDrop => ("Coverage drops", "Arm"),
            Self::NewlySeenFault => (
                "Newly seen faults: the base never sent their requests",
                "Fault",
            ),
            Self::AcceptedFault => ("Accepted faults", "Fault"),
            Self::FixedFault => ("Fixed faults", "Fault"),
            Self::UnseenFault => (
                "Faults not seen again: their requests were not sent",
                "Fault",
            ),
            Self::UnreachedOperation => (
                "Operations with no 2xx this time, perhaps by chance",
                "Operation",
            ),
            Self::CoverageChange => ("Other changes in coverage", "Arm"),
            Self::LatencyShift => ("Latency shifts", "Operation"),
            Self::Setup => ("What differs between the runs", "What"),
        }
    }
}

/// One difference between the runs.
#[derive(Clone, Debug)]
pub struct Finding {
    kind: Kind,
    service: String,
    subject: String,
    detail: String,
    /// A shell command that shows it.
    pub command: Option<String>,
}

impl Finding {
    pub fn new(kind: Kind, service: &str, subject: &str, detail: &str) -> Self {
        Self {
            kind,
            service: escape::line(service),
            subject: escape::line(subject),
            detail: escape::shortened(&escape::line(&crate::mask::text(detail)), 400),
            command: None,
        }
    }
}

/// The verdict on two runs. It displays as text for a terminal.
#[derive(Clone, Debug)]
pub struct Comparison {
    findings: Vec<Finding>,
    /// Which runs, and how their trials pair up.
    context: [String; 3],
}

impl Comparison {
    pub(super) fn new(mut findings: Vec<Finding>, [base, new]: [Side; 2], paired: usize) -> Self {
        findings.sort_by_key(|finding| finding.kind);
        let name = |role: &str, side: Side| {
            let (folder, start) = (side.folder.display(), stored::start_shown(side.run));
            escape::line(&format!("{role}: {folder}, started {start}"))
        };
        let all = counted(new.run.trials.len(), "trial");
        let pairing = format!("Paired by seed and settings: {paired} of {all}");
        let context = [name("Base", base), name("New", new), pairing];
        Self { findings, context }
    }

    /// Whether the new run is worse in a way that should fail a build.
    pub fn is_regression(&self) -> bool {
        self.regressions() > 0
    }

    /// The verdict in Markdown, for a CI summary. What does not fail the run is folded.
    pub fn markdown(&self) -> String {
        let mut text = format!("## tecton compare: {}\n\n", self.verdict());
        for line in &self.context {
            text += &format!("- {}\n", escape::markdown(line));
        }
        for (kind, findings) in self.by_kind() {
            let (title, subject) = kind.words();
            let shown = &findings[..findings.len().min(MARKDOWN_ROWS)];
            let mut table = Table::new(title, title, &["Service", subject, "Detail"]);
            for Finding {
                service,
                subject,
                detail,
                ..
            } in shown
            {
                table.push([service, subject, detail].map(Cell::prose));
            }
            if findings.len() > shown.len() {
                table = table.noted(&format!("And {} more.", findings.len() - shown.len()));
            }
            let (table, count) = (table.pruned().markdown(), findings.len());
            text += &match kind.fails() {
                true => format!("\n### {title} ({count})\n\n{table}"),
                false => format!(
                    "\n<details><summary>{title} ({count})</summary>\n\n{table}\n</details>\n"
                ),
            };
            let commands: Vec<&str> = shown.iter().filter_map(|f| f.command.as_deref()).collect();
            if !commands.is_empty() {
                // An indented code block is used, because the text could close a fenced one.
                text += &format!("\n    {}\n", commands.join("\n").replace('\n', "\n    "));
            }
        }
        text
    }

    fn regressions(&self) -> usize {
        self.findings
            .iter()
            .filter(|finding| finding.kind.fails())
            .count()
    }

    fn verdict(&self) -> String {
        match self.regressions() {
            0 => "passed, with no regression".to_owned(),
            count => format!("failed, with {}", counted(count, "regression")),
        }
    }

    fn by_kind(&self) -> impl Iterator<Item = (Kind, &[Finding])> {
        (self.findings.chunk_by(|a, b| a.kind == b.kind))
            .map(|findings| (findings[0].kind, findings))
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.context.join("\n"))?;
        for (kind, findings) in self.by_kind() {
            let mark = if kind.fails() { "FAIL" } else { "note" };
            writeln!(f, "\n{mark}  {}", kind.words().0)?;
            for Finding {
                service,
                subject,
                detail,
                command,
                ..
            } in findings
            {
                let comma = if service.is_empty() { "" } else { ", " };
                writeln!(f, "      {service}{comma}{subject}: {detail}")?;
                for line in command.iter().flat_map(|command| command.lines()) {
                    writeln!(f, "        {line}")?;
                }
            }
        }
        writeln!(f, "\nThe comparison {}.", self.verdict())
    }
}
