//! Taking in a shard's result, exactly once, and deciding what a failure means for its trial.

use std::io;
use std::path::Path;

use tecton_proto::wire::Summary;
use tecton_suite::reset::Resets;
use tecton_suite::trial::{Failure, Outcome};

use super::{Dispatch, State, starts};
use crate::lease::Setback;
use crate::shard::Shard;
use crate::store::ShardRecord;
use crate::{RunError, folder};

impl Dispatch {
    /// Takes a result whose files are in the folder `files`, and tells whether it counted. One
    /// whose lease has ended does not: a worker that was frozen may have seen timeouts that the
    /// service did not cause.
    pub fn accept_result(
        &self,
        summary: Summary,
        resets: Option<Resets>,
        files: &Path,
    ) -> Result<bool, RunError> {
        let mut state = self.state();
        if let Some(failure) = summary.failure {
            if starts::is_failed_start(&failure.status) {
                return self.fail_start(&mut state, summary.lease, failure, files);
            }
            let Some(setback) = state.leases.fail(summary.lease, failure.retry) else {
                return Ok(false);
            };
            self.keep_files(&setback.shard, files)?;
            let (status, message) = (failure.status, failure.message);
            let affects_all_shards = !failure.retry;
            self.set_back(
                &mut state,
                setback,
                Failure { status, message },
                affects_all_shards,
            );
            return Ok(true);
        }
        let Some((lease, offer)) = state.leases.finish(summary.lease) else {
            return Ok(false);
        };
        self.starts(&mut state, lease.shard.trial).note_success();
        if let Some(cause) = resets.as_ref().and_then(|it| it.fallback.as_ref()) {
            self.note_fallback(&mut state, lease.shard.trial, cause);
        }
        // The disk may be slow, and heartbeats must not wait for it.
        drop(state);
        let checkpoints = summary.checkpoints.iter();
        let record = ShardRecord {
            worker: offer.name,
            attempt: lease.failed_on.len() as u32 + 1,
            run_seconds: summary.run_seconds,
            startup_seconds: summary.startup_seconds,
            incidents: summary.incidents,
            checkpoints: checkpoints.map(|at| (at.requests, at.seconds)).collect(),
            resets,
        };
        // The shard is stored after its files. A kill in between leaves files that the next attempt
        // replaces.
        let Shard { trial, index, .. } = lease.shard;
        self.keep_files(&lease.shard, files)?;
        if let Some(round) = lease.shard.round {
            let place = folder::round_result(&self.folder(trial), round);
            let record = serde_json::to_vec(&record).map_err(io::Error::from)?;
            tecton_suite::file::write(&place.join(folder::ROUND_RECORD), record)?;
            let mut state = self.state();
            (state.shards_done, state.shards_ended) =
                (state.shards_done + 1, state.shards_ended + 1);
            state.open.remove(&trial);
            return Ok(true);
        }
        (self.store).add_shard(self.rows[trial].id, index, &record, &offer.machine)?;
        let mut state = self.state();
        state.shards_done += 1;
        self.close_shards(&mut state, trial, 1);
        Ok(true)
    }

    /// After a failure that `affects_all_shards`, such as a refused login, the other shards of the
    /// trial are not started. After any other they run, and a resume keeps them.
    pub(super) fn set_back(
        &self,
        state: &mut State,
        setback: Setback,
        mut failure: Failure,
        affects_all_shards: bool,
    ) {
        let Setback { shard, worker, .. } = &setback;
        if setback.again {
            let (name, cause) = (self.shard_name(shard), failure.message);
            state.note_failure(format!("{name} runs again, after {worker}: {cause}"));
            return self.work.notify_waiters();
        }
        let open = state.open.get_mut(&shard.trial);
        if open.is_some_and(|open| !std::mem::replace(&mut open.failed, true)) {
            failure.message = format!("{} on {worker}: {}", shard.name(), failure.message);
            self.record(state, shard.trial, &Outcome::Failed(failure), &[]);
        }
        let withdrawn = match affects_all_shards {
            true => state.leases.withdraw(shard.trial),
            false => 0,
        };
        self.close_shards(state, shard.trial, 1 + withdrawn as u32);
    }

    pub(super) fn keep_files(&self, shard: &Shard, files: &Path) -> io::Result<()> {
        let trial = self.folder(shard.trial);
        let place = match shard.round {
            Some(round) => folder::round_result(&trial, round),
            None => folder::shard(&trial, shard.index),
        };
        fs_err::create_dir_all(place.parent().unwrap_or(&trial))?;
        folder::remove(&place)?;
        fs_err::rename(files, place)
    }
}
