//! Learning from a service that is up, and then sending it the frozen suite.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::json;
use tecton_learning::{Instances, Knowledge, Learner, Learning};
use tecton_providers::{Generated, Spec};
use tecton_suite::exchanges::{self, Observation};
use tecton_suite::{fault, suite};
use tokio_util::sync::CancellationToken;

use super::{Event, Live, LiveError, until};
use crate::Adviser;

/// The share of a limited time that rounds may take.
const ROUNDS_SHARE: f64 = 2.0 / 3.0;

/// What to learn from, and for how long. Start from the default and set fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Campaign<'a> {
    /// A model to show the requests that are still refused.
    pub adviser: Option<Adviser<'a>>,
    /// A knowledge file to start from.
    pub knowledge: Option<PathBuf>,
    /// The most rounds. By default as in the arm `learn`, and so none with a knowledge file.
    pub rounds: Option<u32>,
    /// When sending must end. Rounds get two thirds of the time, and the frozen suite all that they leave.
    pub deadline: Option<Instant>,
}

impl Campaign<'_> {
    /// The files that it and its findings write.
    pub const FILES: [&'static str; 5] = [
        suite::TESTS_FILE,
        suite::MANIFEST_FILE,
        tecton_learning::FILE,
        exchanges::FILE,
        fault::FILE,
    ];
}

impl Live {
    /// Learns in rounds from the values in `made`, writes the knowledge and the frozen suite into
    /// `out`, sends that suite and shrinks the faults. If a round ends in an error, both are still written.
    pub async fn test(
        &mut self,
        spec: &Spec,
        made: &Generated,
        campaign: &Campaign<'_>,
        out: &Path,
        cancel: &CancellationToken,
        mut tell: impl FnMut(Event),
    ) -> Result<(), LiveError> {
        let mut settings = Learning::default();
        (settings.knowledge, settings.learn_rounds) = (campaign.knowledge.clone(), campaign.rounds);
        let knowledge = campaign.knowledge.as_deref().map(Knowledge::load);
        let knowledge = knowledge.transpose()?.unwrap_or_default();
        let left = (campaign.deadline).map(|it| it.saturating_duration_since(Instant::now()));
        // With a deadline, a last round that does not fit is thinned out, and not left out.
        if let Some(left) = left {
            settings.learn_seconds = left.as_secs_f64().ceil() as u32;
        }
        let usual = Duration::from_secs(settings.learn_seconds.into());
        let rounds_end = Instant::now() + left.map_or(usual, |it| it.mul_f64(ROUNDS_SHARE));
        let learner = Learner::new(
            spec,
            &made.pool,
            &made.options,
            settings.clone(),
            Instances::Shared,
        );
        let mut learner = learner?.knowing(knowledge);

        let (mut number, mut learned) = (0, Ok(()));
        while learned.is_ok()
            && Instant::now() < rounds_end
            && !self.has_enough_faults()
            && let Some(round) = learner.next_round()
        {
            number += 1;
            let (began, end) = (Instant::now(), Some(rounds_end));
            learned = (self.deliver(
                number,
                &round.suite,
                &round.annotations,
                end,
                cancel,
                &mut tell,
            ))
            .await;
            let sent = self.sent.last().filter(|it| it.round == number);
            let Some(sent) = sent.filter(|it| !it.exchanges.is_empty()) else {
                break;
            };
            let seconds = began.elapsed().as_secs_f64();
            let observed = (sent.exchanges.iter()).map(|it| (it.clone(), Observation::default()));
            learner.learn(round, &Vec::from_iter(observed), seconds);
            campaign
                .adviser
                .iter()
                .for_each(|it| it.advise(&mut learner, spec, &mut None));
            learner.knowledge().save(&out.join(tecton_learning::FILE))?;
            tell(Event::Round {
                number,
                requests: sent.exchanges.iter().filter(|it| it.was_sent()).count(),
                seconds,
                accepted: learner.knowledge().accepted_operations(),
                operations: spec.operations().len(),
            });
        }
        // A wrong URL or login must not replace the files of an earlier run.
        if learned.is_err() && self.exchanges().next().is_none() {
            return learned;
        }

        let (mut suite, annotations) = learner.freeze();
        suite.manifest.options = made.suite.manifest.options.clone();
        suite.manifest.options["learning"] = json!(settings);
        for warning in &suite.manifest.warnings {
            tracing::warn!("{warning}");
        }
        learner.knowledge().save(&out.join(tecton_learning::FILE))?;
        suite.write_annotated(out, &annotations)?;
        learned?;
        // The suite's last tests may delete data and end logins, so faults are shrunk before it too.
        let (deadline, tell) = (campaign.deadline, &mut tell);
        let soon =
            deadline.map(|it| Instant::now() + it.saturating_duration_since(Instant::now()) / 5);
        self.shrink(&until(soon, cancel)).await?;
        if !self.has_enough_faults() {
            self.deliver(0, &suite, &annotations, deadline, cancel, tell)
                .await?;
            self.shrink(&until(deadline, cancel)).await?;
        }
        self.exchanges().next().map(drop).ok_or(LiveError::NoTime)
    }
}
