//! Checks that a reset gives the answers of a restart, and gives resets up where it does not.

use std::time::Instant;

use tecton_suite::{Annotations, Reset, Test};
use tokio_util::sync::CancellationToken;

use super::{Runner, answers, rehearsal};
use crate::shard::Tracing;
use crate::{Pass, ShardError};

/// Tests, with what a pass over them gave.
pub(super) struct Sample {
    pub(super) tests: Vec<Test>,
    pub(super) annotations: Annotations,
    pub(super) pass: Pass,
}

impl Runner {
    /// Whether a reset is yet to be checked for the first time, on tests that are yet to be chosen.
    pub fn wants_rehearsal(&self) -> bool {
        let is_waiting = (self.unchecked.as_ref()).is_some_and(|it| !it.annotations.observe);
        self.keeps_instances() && !self.has_checked_a_suite && !is_waiting
    }

    /// Sends a whole suite for the first check. One shard alone would not show that it leaves
    /// something in memory which only another reads. A suite that `is_one_shard` needs no check,
    /// unless the data is to go back within it.
    pub async fn rehearse(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        is_one_shard: bool,
        cancel: &CancellationToken,
    ) -> Result<(), ShardError> {
        let began = Instant::now();
        let rehearsing = async {
            if !is_one_shard || self.plan.reset == Reset::Writes {
                self.check_backwards(tests, annotations).await?;
            }
            if !is_one_shard && self.keeps_instances() {
                let tests = rehearsal::forwards(tests);
                let passing = self.on_restart(&tests, annotations, Tracing::New, |_| ());
                let pass = passing.await?;
                self.check_later(&tests, annotations, pass);
            }
            Ok(())
        };
        let rehearsed = cancel.run_until_cancelled(Box::pin(rehearsing)).await;
        match rehearsed.unwrap_or(Err(ShardError::Cancelled)) {
            // The suite may be too much for one instance, where each of its shards is not.
            Err(error @ ShardError::Unstable { .. }) => self.give_up(error.to_string()).await,
            other => other?,
        }
        self.check_seconds += began.elapsed().as_secs_f64();
        Ok(())
    }

    /// Whether a pass reached code that no checked one has.
    pub(super) fn is_new(&self, pass: &Pass) -> bool {
        let (Some(known), Some(fired)) = (&self.checked, &pass.result.probes) else {
            return self.checked.is_none();
        };
        let new = fired.without(known);
        new.fired()
            > self
                .of_interest
                .as_ref()
                .map_or(0, |it| new.without(it).fired())
    }

    /// The check waits for the next shard, so that a worker which gets only one never pays for it.
    pub(super) fn check_later(&mut self, tests: &[Test], annotations: &Annotations, pass: Pass) {
        let (tests, annotations) = (tests.to_vec(), annotations.clone());
        self.unchecked = self.kept.as_ref().map(|_| Sample {
            tests,
            annotations,
            pass,
        });
    }

    /// A short check in the other order, on an instance of its own.
    async fn check_backwards(
        &mut self,
        suite: &[Test],
        annotations: &Annotations,
    ) -> Result<(), ShardError> {
        let (tests, annotations) = (rehearsal::backwards(suite), annotations.clone());
        let pass = (self.on_restart(&tests, &annotations, Tracing::Off, |_| ())).await?;
        let again = self.on_reset(&tests, &annotations, |_| ()).await?;
        let first = Sample {
            tests,
            annotations,
            pass,
        };
        if let Some(again) = again
            && let Some(leak) = self.leak(&first, &again, true).await?
        {
            self.give_up(leak).await;
        }
        self.stop().await;
        Ok(())
    }

    /// Sends a sample's tests again after a reset, and gives up resets if that makes a difference.
    pub(super) async fn check(
        &mut self,
        first: Sample,
        is_from_start: bool,
    ) -> Result<(), ShardError> {
        let began = Instant::now();
        if let Some(again) = self
            .on_reset(&first.tests, &first.annotations, |_| ())
            .await?
        {
            match self.leak(&first, &again, is_from_start).await? {
                Some(leak) => self.give_up(leak).await,
                None => {
                    self.has_checked_a_suite |= !first.annotations.observe;
                    let checked = self.checked.get_or_insert_default();
                    self.once
                        .learn(&first.tests, &first.pass, &again, checked)?;
                    for probes in [&first.pass, &again]
                        .iter()
                        .filter_map(|it| it.result.probes.as_ref())
                    {
                        checked.merge(probes)?;
                    }
                }
            }
        }
        self.check_seconds += began.elapsed().as_secs_f64();
        Ok(())
    }

    /// How passes after a reset differ from one after a restart. Some services answer differently
    /// every time, so a difference counts only if two restarts do not show it too.
    async fn leak(
        &mut self,
        first: &Sample,
        again: &Pass,
        is_from_start: bool,
    ) -> Result<Option<String>, ShardError> {
        let Sample {
            tests,
            annotations,
            pass,
        } = first;
        if answers::differences(&pass.result, &again.result).all(|it| self.noise.contains(&it.kind))
        {
            return Ok(None);
        }
        let one = match is_from_start {
            true => pass.clone(),
            false => {
                self.on_restart(tests, annotations, Tracing::Off, |_| ())
                    .await?
            }
        };
        let other = self
            .on_restart(tests, annotations, Tracing::Off, |_| ())
            .await?;
        let both_ways = [(&one, &other), (&other, &one)].into_iter();
        self.noise.extend(
            both_ways
                .flat_map(|(a, b)| answers::differences(&a.result, &b.result))
                .map(|it| it.kind),
        );
        let mut all = [again, pass]
            .into_iter()
            .flat_map(|it| answers::differences(&one.result, &it.result));
        Ok(all
            .find(|it| !self.noise.contains(&it.kind))
            .map(|it| format!("{}, so it keeps state outside its databases", it.text)))
    }
}
