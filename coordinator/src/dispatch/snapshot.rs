//! The state of a run, for its progress line and for `tecton status`.

use tecton_proto::wire::{Snapshot, WorkerState};

use super::{Dispatch, State};
use crate::lease::Worker;

/// The time left is estimated once this share of one trial has been done.
const MIN_SAMPLE: f64 = 0.05;

impl Dispatch {
    pub fn snapshot(&self) -> Snapshot {
        let state = self.state();
        let under_way = (state.open.values().filter(|open| !open.failed))
            .map(|open| f64::from(open.shards - open.left) / f64::from(open.shards.max(1)));
        let leases = state.leases.workers().filter_map(|it| it.lease.as_ref());
        let running = leases.filter_map(|lease| {
            let open = state.open.get(&lease.shard.trial)?;
            // How many rounds a trial will take is not known.
            (!open.failed && lease.shard.round.is_none())
                .then(|| lease.share / f64::from(open.shards))
        });
        let ended = (state.trials_ok + state.trials_failed) as f64;
        let done = ended + under_way.chain(running).sum::<f64>();
        let (trials, elapsed) = (self.rows.len() as f64, state.now.as_secs_f64());
        let fresh = done - state.inherited;
        let has_pace = fresh > MIN_SAMPLE;
        let workers = state.leases.workers();
        Snapshot {
            experiment: self.experiment.clone(),
            trials: self.rows.len() as u64,
            trials_ok: state.trials_ok,
            trials_failed: state.trials_failed,
            shards_done: state.shards_done,
            shards_waiting: state.leases.waiting().map(|(_, n)| n as u64).sum(),
            progress: done / trials.max(1.0),
            elapsed_seconds: elapsed,
            remaining_seconds: has_pace.then(|| elapsed * (trials - done).max(0.0) / fresh),
            workers: workers.map(|it| self.worker_state(&state, it)).collect(),
            failures: state.failures.iter().cloned().collect(),
        }
    }

    fn worker_state(&self, state: &State, worker: &Worker) -> WorkerState {
        let mut shown = WorkerState {
            name: worker.offer.name.clone(),
            machine: worker.offer.machine.clone(),
            shards_done: worker.shards_done,
            silent_seconds: (state.now - worker.heard).as_secs_f64(),
            lacks: self.lacks(&worker.offer).collect(),
            ..WorkerState::default()
        };
        if let Some(lease) = &worker.lease {
            shown.shard = self.shard_name(&lease.shard);
            shown.share = lease.share;
            shown.attempt = lease.failed_on.len() as u32 + 1;
            shown.lease_seconds = (state.now - lease.since).as_secs_f64();
        }
        shown
    }
}
