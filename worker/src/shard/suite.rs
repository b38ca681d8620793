//! Sends a suite to a shard's instance: each test after the set-up that it needs.

use tecton_jvm::Probes;
use tecton_suite::exchanges::Observation;
use tecton_suite::reset::Resets;
use tecton_suite::{Annotations, Test};

use super::{Shard, ShardError, ShardResult};
use crate::check_tests;
use crate::setup::{Bindings, Next};

/// Which probes are noted for each test. That costs a dump a test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tracing {
    /// None.
    Off,
    /// Those that no earlier test fired.
    New,
    /// All that it fired.
    All,
}

/// What one pass over some tests gave.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Pass {
    /// The exchanges and probes. Each way in which set-up failed is one of its incidents.
    pub result: ShardResult,
    /// In a round of learning, one for each exchange.
    pub observations: Vec<Observation>,
    /// If traced: the probes of the logins, and then those of each test with its set-up.
    pub trace: Vec<Probes>,
    /// The resets before it and within it.
    pub resets: Resets,
}

impl Pass {
    /// Sends the tests, and leaves the instance up.
    pub(crate) async fn of(
        shard: &mut Shard,
        tests: &[Test],
        annotations: &Annotations,
        tracing: Tracing,
        mut progress: impl FnMut(u64),
    ) -> Result<Self, ShardError> {
        check_tests(tests, &shard.bundle.auth)?;
        let (mut bindings, mut pass) = (Bindings::new(&annotations.setup, 0), Self::default());
        let (mut fired, mut traced) = (
            shard.probes()?.map(|it| it.fired()),
            shard.probes()?.unwrap_or_default(),
        );
        if annotations.observe {
            shard.sender.keep_long_answers();
        }
        pass.trace.extend(trace(shard, tracing, &mut traced).await?);
        for (sent, test) in (1..).zip(tests) {
            let (restarts, first) = (shard.result.incidents.len(), shard.result.exchanges.len());
            match send_case(shard, &mut bindings, test).await {
                // What a round has shown so far is worth having, and tells what harmed the service.
                Err(ShardError::Unstable { .. } | ShardError::Login(_)) if annotations.observe => {
                    break;
                }
                sent => sent?,
            }
            let restarted = shard.result.incidents.len() > restarts;
            if restarted || undo_write(shard).await? {
                bindings.clear();
            }
            if annotations.observe {
                pass.observations
                    .resize(shard.result.exchanges.len(), Observation::default());
                pass.observations[first].restarted = restarted;
                // If the dump fails, the next test finds out why.
                if let (Some(before), Some(last)) = (&mut fired, pass.observations.last_mut())
                    && shard.dump(shard.patience()).await.is_ok()
                {
                    let now = shard.coverage.fired()?;
                    last.new_probes = Some(now.saturating_sub(std::mem::replace(before, now)));
                }
            }
            pass.trace.extend(trace(shard, tracing, &mut traced).await?);
            progress(sent);
        }
        pass.result = shard.conclude().await?;
        pass.result.incidents.extend(bindings.failures());
        pass.resets = shard.data.take_resets();
        Ok(pass)
    }
}

async fn send_case(
    shard: &mut Shard,
    bindings: &mut Bindings<'_>,
    test: &Test,
) -> Result<(), ShardError> {
    let mut case = bindings.case(test);
    while let Some(next) = case.next() {
        match next {
            Next::Step(step) => case.answered(shard.send(&step).await?.answer.as_ref()),
            Next::Test(test) => drop(shard.send(&test).await?),
            Next::NotRun(mut exchange) => {
                exchange.start_us = shard.sender.elapsed().as_micros() as u64;
                shard.count_request().await?;
                shard.result.exchanges.push(*exchange);
            }
        }
    }
    Ok(())
}

/// Puts the data back if the plan wants that after the last test, and says whether it did.
async fn undo_write(shard: &mut Shard) -> Result<bool, ShardError> {
    let is_due = (shard.result.exchanges.last()).is_some_and(|it| shard.data.is_due_after(it));
    let Some(instance) = shard.instance.as_ref().filter(|_| is_due) else {
        return Ok(false);
    };
    shard.data.restore(instance).await?;
    shard.sender.log_in().await?;
    Ok(true)
}

/// The probes since the last call. A dump that fails gives none, and the next test finds out why.
async fn trace(
    shard: &mut Shard,
    tracing: Tracing,
    earlier: &mut Probes,
) -> Result<Option<Probes>, ShardError> {
    let instance = shard
        .instance
        .as_ref()
        .filter(|_| shard.bundle.agent.is_some());
    Ok(match (tracing, instance) {
        (Tracing::Off, _) => None,
        (_, None) => Some(Probes::default()),
        (Tracing::All, Some(instance)) => {
            Some(shard.coverage.take(instance).await.unwrap_or_default())
        }
        (Tracing::New, Some(_)) => {
            let _ = shard.dump(shard.patience()).await;
            let earlier_ones = std::mem::replace(earlier, shard.coverage.total()?);
            Some(earlier.without(&earlier_ones))
        }
    })
}
