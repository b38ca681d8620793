//! Sends a suite to a shard's instance: each test after the set-up that it needs.

use tecton_suite::exchanges::Observation;
use tecton_suite::{Annotations, Test};

use super::{Shard, ShardError};
use crate::setup::{Bindings, Next};

/// What sending a suite gives beside the shard's own record.
#[derive(Default)]
pub(super) struct Notes {
    /// In a round of learning, one for each exchange.
    pub observations: Vec<Observation>,
    /// One line for each way in which set-up failed.
    pub setup_failures: Vec<String>,
}

pub(super) async fn send(
    shard: &mut Shard,
    tests: &[Test],
    annotations: &Annotations,
    mut progress: impl FnMut(u64),
) -> Result<Notes, ShardError> {
    let (mut bindings, mut notes) = (Bindings::new(&annotations.setup, 0), Notes::default());
    let mut fired = shard.probes()?.map(|it| it.fired());
    if annotations.observe {
        shard.sender.keep_long_answers();
    }
    for (sent, test) in (1..).zip(tests) {
        let (restarts, first) = (shard.result.incidents.len(), shard.result.exchanges.len());
        match send_case(shard, &mut bindings, test).await {
            // What a round has shown so far is worth having, and tells what harmed the service.
            Err(ShardError::Unstable { .. } | ShardError::Login(_)) if annotations.observe => break,
            sent => sent?,
        }
        let restarted = shard.result.incidents.len() > restarts;
        if restarted {
            bindings.clear();
        }
        if annotations.observe {
            notes
                .observations
                .resize(shard.result.exchanges.len(), Observation::default());
            notes.observations[first].restarted = restarted;
            // If the dump fails, the next test finds out why.
            if let (Some(before), Some(last)) = (&mut fired, notes.observations.last_mut())
                && shard.dump(shard.patience()).await.is_ok()
            {
                let now = shard.coverage.fired()?;
                last.new_probes = Some(now.saturating_sub(std::mem::replace(before, now)));
            }
        }
        progress(sent);
    }
    notes.setup_failures = bindings.failures();
    Ok(notes)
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
                shard
                    .take_checkpoint(shard.result.exchanges.len() as u64 + 1)
                    .await?;
                shard.result.exchanges.push(*exchange);
            }
        }
    }
    Ok(())
}
