//! What the exchanges with a service that is up come to.

use std::io;
use std::path::Path;

use tecton_fault::{Faults, OwnCode, Script, fault_id};
use tecton_suite::{Exchange, Fault, exchanges, fault};
use tecton_worker::{Assessment, Tally, Target, Verdict};

use super::Live;

/// The figures of the suite, and the faults that it or any round of learning showed.
#[derive(Debug)]
#[non_exhaustive]
pub struct Findings {
    /// The suite's exchanges, counted. If it was not sent, those of the last round.
    pub tally: Tally,
    /// Each of their statuses with its count, the commonest first.
    pub statuses: Vec<(u16, u64)>,
    /// The requests of each round of learning.
    pub rounds: Vec<usize>,
    /// The faults, in the order of their ids.
    pub faults: Vec<LiveFault>,
    /// The verdict.
    pub verdict: Verdict,
    /// What the user should know beside it.
    pub warnings: Vec<String>,
    exchanges: Vec<Exchange>,
}

/// A fault, with the way to see it again.
#[derive(Debug)]
#[non_exhaustive]
pub struct LiveFault {
    /// The fault. Its `shard` is the round that sent its smallest request, or 0 for the suite.
    pub fault: Fault,
    /// Commands that send that request to a fresh instance, after its set-up.
    pub script: Script,
    /// False if only a round of learning showed it.
    pub is_in_suite: bool,
}

impl Live {
    pub(super) fn exchanges(&self) -> impl Iterator<Item = &Exchange> {
        self.sent.iter().flat_map(|it| &it.exchanges)
    }

    /// `None` if nothing was sent.
    pub fn findings(self) -> Option<Findings> {
        let (url, users, own) = (self.url.to_string(), self.auth.names(), OwnCode::unknown());
        let last = self.sent.iter().rfind(|it| !it.exchanges.is_empty())?;
        let mut faults = Faults::new(OwnCode::unknown());
        for sent in &self.sent {
            (sent.exchanges.iter()).for_each(|exchange| faults.add(sent.round, exchange));
        }
        let (suite, rounds): (Vec<_>, Vec<_>) = self.sent.iter().partition(|it| it.round == 0);
        let in_suite = suite.iter().flat_map(|it| &it.exchanges);
        let in_suite = Vec::from_iter(in_suite.filter_map(|it| fault_id(it, &own)));
        let faults = Vec::from_iter(faults.finish().into_iter().filter_map(|fault| {
            let written = &self.sent.iter().find(|it| it.round == fault.shard)?.written;
            Some(LiveFault {
                script: Script::new(&url, [written.test(&fault.test)], written.setup(), &users),
                is_in_suite: in_suite.contains(&fault.id),
                fault,
            })
        }));

        let target = Target::new(&self.url, &last.spec_base_path, &users);
        let assessment = Assessment::of(&last.exchanges, target);
        let warnings = suite.iter().flat_map(|it| it.warnings.iter().cloned());
        let requests =
            (rounds.iter()).map(|it| it.exchanges.iter().filter(|it| it.was_sent()).count());
        Some(Findings {
            tally: last.tally.clone(),
            statuses: assessment.statuses,
            rounds: requests.filter(|&count| count > 0).collect(),
            verdict: match faults.is_empty() {
                true => assessment.verdict,
                false => Verdict::Faults,
            },
            warnings: warnings.chain(assessment.warnings).collect(),
            faults,
            exchanges: self.sent.into_iter().flat_map(|it| it.exchanges).collect(),
        })
    }
}

impl Findings {
    /// Writes `exchanges.jsonl`, with those of the rounds first, and `faults.json` into `out`.
    pub fn save(&self, out: &Path) -> io::Result<()> {
        exchanges::write(&out.join(exchanges::FILE), &self.exchanges)?;
        let faults = Vec::from_iter(self.faults.iter().map(|it| it.fault.clone()));
        fault::write(&out.join(fault::FILE), &faults)
    }
}
