//! The data of a shard's instance: its snapshot, and the resets that have put that back.

use std::time::Instant;

use tecton_service::ResetPlan;
use tecton_suite::reset::Resets;
use tecton_suite::{Exchange, Reset};

use super::ShardError;
use crate::instance::Instance;
use crate::instance::snapshot::Snapshot;

pub(super) struct Data {
    plan: ResetPlan,
    /// The snapshot, or why there is none.
    snapshot: Result<Snapshot, String>,
    pub(super) resets: Resets,
}

impl Data {
    pub(super) fn new(plan: &ResetPlan) -> Self {
        Self {
            plan: plan.clone(),
            snapshot: Err("no snapshot was asked for".to_owned()),
            resets: Resets::new(plan.reset),
        }
    }

    /// Takes the snapshot of a new instance. Only a reset after writes cannot do without one.
    pub(super) async fn save(&mut self, instance: &Instance) -> Result<(), ShardError> {
        if self.plan.reset == Reset::Restart {
            return Ok(());
        }
        self.snapshot = Snapshot::take(instance, &self.plan).await;
        match &self.snapshot {
            _ if self.plan.reset != Reset::Writes => Ok(()),
            Ok(snapshot) if snapshot.is_empty() => Err(ShardError::Reset(
                "`reset = \"writes\"` found no database to put back: give the descriptor a `snapshot`".to_owned(),
            )),
            Ok(_) => Ok(()),
            Err(cause) => Err(ShardError::Reset(cause.clone())),
        }
    }

    pub(super) async fn restore(&mut self, instance: &Instance) -> Result<(), ShardError> {
        let began = Instant::now();
        let snapshot = self
            .snapshot
            .as_ref()
            .map_err(|cause| ShardError::Reset(cause.clone()))?;
        snapshot
            .restore(instance)
            .await
            .map_err(ShardError::Reset)?;
        self.resets.count += 1;
        self.resets.seconds += began.elapsed().as_secs_f64();
        Ok(())
    }

    /// Why there is no snapshot, if there is none.
    pub(super) fn flaw(&self) -> Option<&String> {
        self.snapshot.as_ref().err()
    }

    /// Whether the data goes back after this test. A write that ends in a 5xx may be half done.
    pub(super) fn is_due_after(&self, test: &Exchange) -> bool {
        let may_have_written =
            !test.test.is_read() && test.was_sent() && !matches!(test.status(), Some(400..500));
        self.plan.reset == Reset::Writes && may_have_written
    }

    /// The resets since the last call.
    pub(super) fn take_resets(&mut self) -> Resets {
        std::mem::replace(&mut self.resets, Resets::new(self.plan.reset))
    }
}
