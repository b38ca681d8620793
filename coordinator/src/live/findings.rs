//! What the exchanges with a service that is up come to.

use std::io;
use std::path::Path;

use tecton_fault::{Script, Shown};
use tecton_generator::Spec;
use tecton_suite::check::{self, CheckName, Finding, Unreached};
use tecton_suite::{Exchange, exchanges, fault};
use tecton_worker::{Assessment, HeldUp, Tally, Target, Verdict};

use super::{Live, locked_out, unreached};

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
    /// The requests that a rate limit held up.
    pub held_up: HeldUp,
    /// The faults, by check and then by id.
    pub faults: Vec<Shown>,
    /// Those of the checks that are counted apart, if there are such checks.
    pub apart: Option<Vec<Shown>>,
    /// The verdict.
    pub verdict: Verdict,
    /// What the user should know beside it.
    pub warnings: Vec<String>,
    /// Those of the rounds, then of the suite, and then of shrinking.
    pub exchanges: Vec<Exchange>,
    has_users: bool,
}

impl Live {
    pub(super) fn exchanges(&self) -> impl Iterator<Item = &Exchange> {
        self.sent.iter().flat_map(|it| &it.exchanges)
    }

    fn shown(&self, mut finding: Finding) -> Option<Shown> {
        let fault = &mut finding.fault;
        let shrunk = self.shrunk.get(&fault.id);
        if let Some((round, sent, _)) = shrunk {
            (fault.shard, fault.test) = (*round, sent.clone());
        }
        let written = &self.sent.iter().find(|it| it.round == fault.shard)?.written;
        let test = shrunk
            .map_or_else(|| written.test(&fault.test), |(.., test)| test)
            .clone();
        let (url, users) = (
            self.connection.url.to_string(),
            self.connection.auth.names(),
        );
        let mut shown = Shown::new(finding, Script::new(&url, [&test], written.setup(), &users));
        shown.is_in_suite = self.in_suite.contains(&shown.finding.fault.id);
        shown.is_accepted = self.judging.accepted.contains(&shown.finding.fault.id);
        Some(shown)
    }

    /// `None` if nothing was sent.
    pub fn findings(self) -> Option<Findings> {
        let last = self.sent.iter().rfind(|it| !it.exchanges.is_empty())?;
        let has_2xx = self.sent.iter().any(|it| it.tally.ops_2xx > 0);
        // Where nothing succeeds, something else than the spec's service may be answering.
        let is_telling = |it: &Finding| {
            has_2xx || matches!(it.check, CheckName::ServerError | CheckName::LeakedTrace)
        };
        let all = self.checker.findings().into_iter().filter(is_telling);
        let (faults, apart): (Vec<_>, Vec<_>) = (all.filter_map(|it| self.shown(it)))
            .partition(|it| self.judging.checks.contains(&it.finding.check));

        let users = self.connection.auth.names();
        let target = Target::new(&self.connection.url, &last.spec_base_path, &users);
        let assessment = Assessment::of(&last.exchanges, target);
        let mut verdict = match assessment.verdict {
            _ if faults.iter().any(|it| !it.is_accepted) => Verdict::Faults,
            // Its 500s do not count, so the rest decides.
            Verdict::Faults => {
                let rest = last.exchanges.iter().filter(|it| it.status() != Some(500));
                Assessment::of(&Vec::from_iter(rest.cloned()), target).verdict
            }
            verdict => verdict,
        };
        let (suite, rounds): (Vec<_>, Vec<_>) = self.sent.iter().partition(|it| it.round == 0);
        let mut warnings = Vec::from_iter(suite.iter().flat_map(|it| it.warnings.iter().cloned()));
        warnings.extend(assessment.warnings);
        let learned = Vec::from_iter(rounds.iter().flat_map(|it| &it.exchanges));
        match suite
            .first()
            .and_then(|it| locked_out::find(&learned, &it.exchanges, &users))
        {
            Some(why) if verdict == Verdict::Faults => warnings.push(why.to_string()),
            Some(why) => verdict = Verdict::Untested(why),
            None => {}
        }
        if self.has_enough_faults() {
            warnings.push("--max-faults was reached, so not every test was sent".to_owned());
        }
        let requests = rounds
            .iter()
            .map(|it| it.exchanges.iter().filter(|it| it.was_sent()).count());
        Some(Findings {
            tally: last.tally.clone(),
            statuses: assessment.statuses,
            rounds: requests.filter(|&count| count > 0).collect(),
            held_up: self.held_up,
            apart: Some(apart).filter(|_| !self.judging.apart.is_empty()),
            has_users: !users.is_empty(),
            faults,
            verdict,
            warnings,
            exchanges: (self.sent.into_iter().flat_map(|it| it.exchanges))
                .chain(self.shrinking)
                .collect(),
        })
    }
}

impl Findings {
    /// The spec's operations that no request got a 2xx from.
    pub fn unreached(&self, spec: &Spec) -> Vec<Unreached> {
        unreached::all(spec, &self.exchanges, self.has_users)
    }

    /// Writes `exchanges.jsonl`, `faults.json` and, for checks that count apart, `checks.json` into `out`.
    pub fn save(&self, out: &Path) -> io::Result<()> {
        exchanges::write(&out.join(exchanges::FILE), &self.exchanges)?;
        check::write(
            &out.join(fault::FILE),
            self.faults.iter().map(|it| &it.finding),
        )?;
        match (&self.apart, out.join(check::FILE)) {
            (Some(apart), path) => check::write(&path, apart.iter().map(|it| &it.finding)),
            (None, stale) if check::read(&stale).is_ok() => fs_err::remove_file(stale),
            (None, _) => Ok(()),
        }
    }
}
