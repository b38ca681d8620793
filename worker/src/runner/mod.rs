//! Runs one service's shards, one after another, each on fresh state.
//!
//! With `restart`, each gets a new instance. Otherwise one instance is kept and reset, which puts
//! its databases back but not its memory. So a reset is checked: tests that reach code for the
//! first time are sent again after one, and if the answers differ, shards restart from then on.

mod answers;
mod check;
mod once;
mod rehearsal;

use std::collections::HashSet;

use tecton_jvm::Probes;
use tecton_service::{Bundle, ResetPlan};
use tecton_suite::{Annotations, Reset, Test};
use tokio_util::sync::CancellationToken;

use self::answers::Kind;
use self::check::Sample;
use self::once::Once;
use crate::shard::Tracing;
use crate::{Host, Pass, Shard, ShardError, check_tests};

/// Runs shards of one service. Dropping it ends the instance that it has kept.
pub struct Runner {
    host: Host,
    bundle: Bundle,
    plan: ResetPlan,
    /// The instance that the last shard left.
    kept: Option<Shard>,
    /// A pass of that instance's, from its start, that is checked before the instance is used again.
    unchecked: Option<Sample>,
    /// Whether that instance has run a round of learning that was not checked.
    has_strayed: bool,
    /// The probes of all passes that were checked. Absent before the first.
    checked: Option<Probes>,
    /// Whether one of those was no round of learning. A first round is too small to show much.
    has_checked_a_suite: bool,
    /// If given, new code calls for a check only if it is among these.
    of_interest: Option<Probes>,
    once: Once,
    /// The differences that two restarts show as well.
    noise: HashSet<Kind>,
    check_seconds: f64,
    /// Why resets were given up.
    fallback: Option<String>,
}

impl Runner {
    /// Nothing is started yet. For a reset of embedded databases, the bundle must come from
    /// [`Prepared::with_snapshot_agent`](tecton_service::Prepared::with_snapshot_agent).
    pub fn new(host: Host, bundle: Bundle, plan: ResetPlan) -> Self {
        Self {
            host,
            bundle,
            plan,
            kept: None,
            unchecked: None,
            has_strayed: false,
            checked: None,
            has_checked_a_suite: false,
            of_interest: None,
            once: Once::default(),
            noise: HashSet::new(),
            check_seconds: 0.0,
            fallback: None,
        }
    }

    /// For a caller that reads only these probes, so that a pass which fires others needs no check.
    pub fn caring_only_for(self, of_interest: Option<Probes>) -> Self {
        Self {
            of_interest,
            ..self
        }
    }

    /// Sends the tests on fresh state, and tells `progress` how many have been sent.
    pub async fn run(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        cancel: &CancellationToken,
        progress: impl FnMut(u64),
    ) -> Result<Pass, ShardError> {
        check_tests(tests, &self.bundle.auth)?;
        let passing = Box::pin(self.on_fresh_state(tests, annotations, progress));
        let mut pass = cancel
            .run_until_cancelled(passing)
            .await
            .unwrap_or(Err(ShardError::Cancelled))?;
        pass.resets.asked = self.plan.reset;
        pass.resets.fallback.clone_from(&self.fallback);
        pass.resets.check_seconds = std::mem::take(&mut self.check_seconds);
        pass.result.run_seconds += pass.resets.check_seconds;
        Ok(pass)
    }

    /// Sends the tests to a new instance whatever the plan, and notes every probe that each fires.
    pub async fn trace(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        cancel: &CancellationToken,
    ) -> Result<Pass, ShardError> {
        self.restarted(tests, annotations, Tracing::All, cancel)
            .await
    }

    /// Sends the tests to a new instance whatever the plan.
    pub async fn run_restarted(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        cancel: &CancellationToken,
    ) -> Result<Pass, ShardError> {
        self.restarted(tests, annotations, Tracing::Off, cancel)
            .await
    }

    /// Ends the instance that was kept. What the checks have shown is remembered.
    pub async fn stop(&mut self) {
        (self.unchecked, self.has_strayed) = (None, false);
        if let Some(mut shard) = self.kept.take() {
            shard.stop().await;
        }
    }

    /// From now on, every shard gets a new instance.
    pub async fn give_up(&mut self, cause: String) {
        self.stop().await;
        self.fallback.get_or_insert(cause);
    }

    /// Whether an instance is kept for the next shard.
    pub fn keeps_instances(&self) -> bool {
        self.plan.reset != Reset::Restart && self.fallback.is_none()
    }

    async fn restarted(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        tracing: Tracing,
        cancel: &CancellationToken,
    ) -> Result<Pass, ShardError> {
        let pass = cancel
            .run_until_cancelled(Box::pin(self.on_restart(
                tests,
                annotations,
                tracing,
                |_| (),
            )))
            .await;
        self.stop().await;
        pass.unwrap_or(Err(ShardError::Cancelled))
    }

    async fn on_fresh_state(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        mut progress: impl FnMut(u64),
    ) -> Result<Pass, ShardError> {
        if let Some(sample) = self.unchecked.take() {
            self.check(sample, true).await?;
        }
        // Nearly every round reaches new code, and sending each twice would undo the gain. So
        // rounds go unchecked, and an instance that has run one serves no shard that is measured.
        let is_round = annotations.observe;
        if self.has_strayed && !is_round {
            self.stop().await;
        }
        if let Some(mut pass) = self.on_reset(tests, annotations, &mut progress).await? {
            self.has_strayed |= is_round;
            if !is_round && self.is_new(&pass) {
                let (tests, annotations, pass) =
                    (tests.to_vec(), annotations.clone(), pass.clone());
                self.check(
                    Sample {
                        tests,
                        annotations,
                        pass,
                    },
                    false,
                )
                .await?;
            }
            if self.fallback.is_none() {
                self.once.credit(&mut pass.result)?;
                return Ok(pass);
            }
        }
        let tracing = if self.keeps_instances() {
            Tracing::New
        } else {
            Tracing::Off
        };
        let pass = self
            .on_restart(tests, annotations, tracing, progress)
            .await?;
        if self.kept.is_some() && self.is_new(&pass) {
            match is_round && self.checked.is_some() {
                true => self.has_strayed = true,
                false => self.check_later(tests, annotations, pass.clone()),
            }
        }
        Ok(pass)
    }

    /// A pass on a new instance, which is then kept if it can be reset.
    async fn on_restart(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        tracing: Tracing,
        progress: impl FnMut(u64),
    ) -> Result<Pass, ShardError> {
        self.stop().await;
        let mut plan = self.plan.clone();
        if plan.reset == Reset::Data && self.fallback.is_some() {
            plan.reset = Reset::Restart;
        }
        let shard = Shard::start_for(&self.host, &self.bundle, &plan).await?;
        if self.keeps_instances() {
            self.fallback = shard.obstacle();
        }
        self.pass(shard, tests, annotations, tracing, progress)
            .await
    }

    /// A pass on the kept instance. There is none if no instance is kept, or if the reset fails.
    async fn on_reset(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        progress: impl FnMut(u64),
    ) -> Result<Option<Pass>, ShardError> {
        let Some(mut shard) = self.kept.take() else {
            return Ok(None);
        };
        if let Err(error) = shard.reset().await {
            // An instance that died while it waited says nothing about resets.
            if shard.is_up() {
                self.give_up(format!("a reset failed: {error}")).await;
            }
            shard.stop().await;
            return Ok(None);
        }
        match self
            .pass(shard, tests, annotations, Tracing::Off, progress)
            .await
        {
            Err(error @ (ShardError::Unstable { .. } | ShardError::Login(_))) => {
                self.give_up(format!("after a reset, {error}")).await;
                Ok(None)
            }
            pass => pass.map(Some),
        }
    }

    async fn pass(
        &mut self,
        mut shard: Shard,
        tests: &[Test],
        annotations: &Annotations,
        tracing: Tracing,
        progress: impl FnMut(u64),
    ) -> Result<Pass, ShardError> {
        let pass = Box::pin(Pass::of(&mut shard, tests, annotations, tracing, progress)).await;
        match pass.is_ok() && self.keeps_instances() && shard.is_up() {
            true => self.kept = Some(shard),
            false => shard.stop().await,
        }
        pass
    }
}
