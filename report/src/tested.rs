//! The report of `tecton test`: a page, JUnit XML and a Web Fuzzing Commons report.

use std::io;
use std::path::{Path, PathBuf};

use tecton_fault::Shown;
use tecton_suite::check::Unreached;
use tecton_suite::{Exchange, file};

use crate::export::junit::{self, Case};
use crate::export::wfc;
use crate::number::counted;
use crate::page::{Block, FaultEntry, Formats, Link, Page, Section};
use crate::section::faults;
use crate::table::{Cell, Table};
use crate::{escape, mask};

const JUNIT: &str = "junit.xml";
const WFC: &str = "wfc/report.json";

/// What came of testing a service that is up.
#[derive(Clone, Copy)]
pub struct Tested<'a> {
    /// The API's title.
    pub title: &'a str,
    /// Where it was tested.
    pub url: &'a str,
    /// How long that took.
    pub seconds: f64,
    /// All its operations.
    pub operations: &'a [&'a str],
    /// Those that never answered with a 2xx.
    pub unreached: &'a [Unreached],
    /// The faults.
    pub faults: &'a [Shown],
    /// All that was sent.
    pub exchanges: &'a [Exchange],
    /// What the user should know.
    pub warnings: &'a [String],
    /// Why the test did not get to its end, or showed nothing.
    pub error: Option<&'a str>,
}

impl Tested<'_> {
    /// The files that [`Self::write`] writes, beside the folder `tables`.
    pub const FILES: [&'static str; 3] = ["index.html", JUNIT, WFC];

    /// Writes the report into `out`, and gives the page's path.
    pub fn write(&self, out: &Path) -> io::Result<PathBuf> {
        let cases = self
            .operations
            .iter()
            .map(|it| self.case(it))
            .chain(self.other_cases());
        let suites = [(self.url.to_owned(), self.seconds, cases.collect())];
        file::write_with(&out.join(JUNIT), |xml| {
            junit::write_suites(self.title, &suites, xml)
        })?;
        let started = chrono::Utc::now() - chrono::TimeDelta::seconds(self.seconds as i64);
        let started = started.to_rfc3339_opts(chrono::SecondsFormat::Secs, true);
        let subject = wfc::Subject {
            tool: "tecton".to_owned(),
            version: env!("CARGO_PKG_VERSION"),
            started: &started,
            seconds: self.seconds,
            operations: self.operations.to_vec(),
            findings: self.faults.iter().map(|it| it.finding.clone()).collect(),
            coverage: None,
        };
        wfc::write(&subject, self.exchanges, &out.join(WFC))?;
        self.page(started).write(out)
    }

    fn open_faults(&self) -> impl Iterator<Item = &Shown> {
        self.faults.iter().filter(|it| !it.is_accepted)
    }

    fn case<'a>(&self, name: &'a str) -> Case<'a> {
        let own = self
            .open_faults()
            .filter(|it| it.finding.fault.operations.iter().any(|it| it == name));
        let unreached = self.unreached.iter().find(|it| it.operation == name);
        let skipped = unreached.map(|it| ("skipped", mask::text(&it.why), it.advice.to_owned()));
        Case {
            name,
            problem: failure(&Vec::from_iter(own)).or(skipped),
        }
    }

    /// What fails the run and belongs to no operation.
    fn other_cases(&self) -> impl Iterator<Item = Case<'_>> {
        let strays = Vec::from_iter(
            self.open_faults()
                .filter(|it| it.finding.fault.operations.is_empty()),
        );
        let error = self
            .error
            .map(|it| ("error", "it could not be tested".to_owned(), mask::text(it)));
        let cases = [
            ("requests beside the spec", failure(&strays)),
            ("the service", error),
        ];
        cases
            .into_iter()
            .filter(|(_, it)| it.is_some())
            .map(|(name, problem)| Case { name, problem })
    }

    fn page(&self, started: String) -> Page {
        let (all, open) = (self.operations.len(), self.open_faults().count());
        let reached = format!(
            "{} of {} reached",
            all - self.unreached.len(),
            counted(all, "operation")
        );
        let entries = |is_accepted| {
            let faults = self
                .faults
                .iter()
                .filter(|it| it.is_accepted == is_accepted);
            let entries = Vec::from_iter(faults.map(entry));
            Vec::from_iter((!entries.is_empty()).then_some(Block::Faults(entries)))
        };
        let mut table = Table::new(
            "unreached",
            "Operations that never answered with a 2xx",
            &["Operation", "Why", "What to do"],
        );
        for it in self.unreached {
            table.push([
                Cell::code(&it.operation),
                Cell::prose(mask::text(&it.why)),
                Cell::prose(it.advice),
            ]);
        }
        let link = |label: &str, files: &[&'static str]| Link {
            label: label.to_owned(),
            files: files.iter().map(|&it| (it, it.to_owned())).collect(),
        };
        let links = vec![
            link("To send again", &["suite.jsonl", "knowledge.json"]),
            link(
                "For other tools",
                &["faults.json", JUNIT, WFC, "exchanges.jsonl"],
            ),
        ];
        let sections = [
            Section::of("Faults", entries(false)),
            Section::of("Not reached", Vec::from_iter(Block::open(table))),
            Section::of("Accepted faults", entries(true)),
            Section::of("Files", vec![Block::Links(links)]),
        ];
        let requests = self.exchanges.iter().filter(|it| it.was_sent()).count();
        Page {
            title: escape::line(self.title),
            facts: vec![
                self.url.to_owned(),
                started,
                format!("{} in {:.0} s", counted(requests, "request"), self.seconds),
            ],
            headline: match (open, self.error) {
                (0, Some(_)) => format!("It could not be tested, with {reached}."),
                (0, None) => format!("No fault, with {reached}."),
                (_, _) => format!("{}, with {reached}.", counted(open, "fault")),
            },
            findings: Vec::from_iter(self.error.map(mask::text)),
            caveats: self.warnings.iter().map(|it| mask::text(it)).collect(),
            opening: Vec::new(),
            sections: sections.into_iter().flatten().collect(),
            formats: Formats::Text,
        }
    }
}

fn failure(faults: &[&Shown]) -> Option<(&'static str, String, String)> {
    let cause = |it: &&Shown| {
        format!(
            "{}: {}",
            it.finding.check,
            mask::text(&it.finding.fault.cause)
        )
    };
    let text = |it: &&Shown| format!("{} {}\n{}", it.finding.fault.id, cause(it), commands(it));
    let message = Vec::from_iter(faults.iter().map(cause)).join("; ");
    (!faults.is_empty()).then(|| {
        (
            "failure",
            message,
            Vec::from_iter(faults.iter().map(text)).join("\n\n"),
        )
    })
}

fn commands(shown: &Shown) -> String {
    Vec::from_iter(shown.commands()).join("\n")
}

fn entry(shown: &Shown) -> FaultEntry {
    let fault = &shown.finding.fault;
    FaultEntry {
        id: fault.id.clone(),
        cause: escape::shortened(&mask::text(&fault.cause), 300),
        operations: fault.operations.iter().map(|it| escape::line(it)).collect(),
        found_by: format!(
            "{}, {}, on {}",
            shown.finding.check,
            shown.sightings(),
            match &fault.operations[..] {
                [one] => escape::line(one),
                all => counted(all.len(), "operation"),
            }
        ),
        strategy: String::new(),
        request: faults::request("", &fault.test),
        curl: commands(shown),
        replay: String::new(),
        trace: faults::trace(fault),
    }
}
