//! Workers as they come, ask for shards, fall silent and go.

use std::time::Duration;

use tecton_proto::wire::{self, Offer, Pulse};
use tecton_suite::TrialStatus;
use tecton_suite::trial::Failure;

use super::{Dispatch, State};
use crate::shard::Shard;

/// The worker has left, or has been given up.
#[derive(Clone, Copy, Debug)]
pub struct Unknown;

impl From<Unknown> for tonic::Status {
    fn from(_: Unknown) -> Self {
        Self::not_found("the coordinator has given this worker up")
    }
}

impl Dispatch {
    pub fn join(&self, offer: Offer) -> u64 {
        for lack in self.lacks(&offer) {
            tracing::warn!("{} cannot run {lack}", offer.name);
        }
        let mut state = self.state();
        let now = state.now;
        state.leases.join(offer, now)
    }

    /// Notes a heartbeat.
    pub fn hear(&self, pulse: Pulse) -> Result<(), Unknown> {
        let mut state = self.state();
        let now = state.now;
        let worker = state.leases.hear(pulse.worker, now).ok_or(Unknown)?;
        if let Some(lease) = &mut worker.lease
            && lease.id == pulse.lease
            && (0.0..=1.0).contains(&pulse.share)
        {
            lease.share = pulse.share;
            let trial = lease.shard.trial;
            if pulse.share > 0.0 {
                self.starts(&mut state, trial).note_success();
            }
        }
        Ok(())
    }

    /// Leases a shard, if one waits that the worker can run.
    pub fn take(&self, worker: u64) -> Result<Option<wire::Lease>, Unknown> {
        let mut state = self.state();
        let now = state.now;
        state.leases.hear(worker, now).ok_or(Unknown)?;
        Ok(state.leases.take(worker, now).map(|lease| wire::Lease {
            id: lease.id,
            setup: lease.shard.setup,
            name: self.shard_name(&lease.shard),
            input: lease.shard.input.hash.clone(),
            seed: self.plan.trials[lease.shard.trial].seed,
        }))
    }

    /// The shard of a lease that still holds.
    pub fn leased(&self, lease: u64) -> Option<Shard> {
        (self.state().leases.lease(lease)).map(|lease| lease.shard.clone())
    }

    /// Lets a worker go that said goodbye.
    pub fn leave(&self, worker: u64) {
        self.state().leases.leave(worker);
        self.work.notify_waiters();
    }

    /// Gives up a worker whose connection closed.
    pub fn lose(&self, worker: u64) {
        self.give_up(&mut self.state(), worker, "its worker's connection closed");
    }

    /// Moves the clock on, and gives up the workers that have been silent for too long.
    pub fn advance(&self, elapsed: Duration) {
        let mut state = self.state();
        state.now += elapsed;
        for id in state.leases.silent(state.now) {
            let name = state.leases.worker(id).map(|it| it.offer.name.clone());
            state.frozen.extend(name);
            let cause = format!("its worker was silent for {} s", self.timeout.as_secs());
            self.give_up(&mut state, id, &cause);
        }
    }

    /// The workers that fell silent since the last call, and the number of shards that have ended.
    pub fn roll_call(&self) -> (Vec<String>, u64) {
        let mut state = self.state();
        (std::mem::take(&mut state.frozen), state.shards_ended)
    }

    /// What the workers lack, if at least `expected` are there and none can run what waits.
    pub fn stuck(&self, expected: usize) -> Option<Vec<String>> {
        let leases = &self.state().leases;
        (leases.workers().count() >= expected && leases.is_stuck()).then(|| {
            let lacks = leases.workers().flat_map(|it| self.lacks(&it.offer));
            Vec::from_iter(std::collections::BTreeSet::from_iter(lacks))
        })
    }

    /// Each setup that a worker cannot run, with the reason.
    pub(super) fn lacks(&self, offer: &Offer) -> impl Iterator<Item = String> {
        (self.plan.setups.iter())
            .filter_map(|setup| Some(format!("{}: {}", setup.name, offer.lacks.get(&setup.id)?)))
    }

    fn give_up(&self, state: &mut State, worker: u64, cause: &str) {
        // Workers that go because the run is over have not failed.
        if self.over.is_cancelled() {
            return state.leases.leave(worker);
        }
        if let Some(setback) = state.leases.lose(worker) {
            let failure = Failure::new(TrialStatus::WorkerLost, cause);
            self.set_back(state, setback, failure, false);
        }
        // A shard that was kept for this worker may now go to any.
        self.work.notify_waiters();
    }
}
