//! Starts that fail. They are the service's failure and no trial's, so each cause is reported
//! once, and a service that has never come up is given up for all of its trials.

use std::path::Path;

use tecton_proto::wire;
use tecton_suite::TrialStatus;
use tecton_suite::trial::{Failure, Outcome};

use super::{Dispatch, State};
use crate::{RunError, folder};

/// How one service's starts have gone since the coordinator began.
#[derive(Clone, Default)]
pub(super) struct Starts {
    /// Whether any instance has come up. After that a failed start is bad luck.
    has_come_up: bool,
    /// The causes that were reported, without their numbers, which are mostly ports and times.
    reported: Vec<String>,
    /// What its remaining trials fail with, once it is given up.
    given_up: Option<Failure>,
    /// Whether it was reported that a worker restarts it in place of a reset.
    has_fallen_back: bool,
}

impl Starts {
    pub(super) fn note_success(&mut self) {
        (self.has_come_up, self.given_up) = (true, None);
    }
}

/// Whether this status says that an instance did not come up, which no test had a part in.
pub(super) fn is_failed_start(status: &str) -> bool {
    let status = TrialStatus::from_name(status);
    matches!(
        status,
        Some(TrialStatus::StartFailed | TrialStatus::LoadFailed)
    )
}

impl Dispatch {
    /// Fails a trial that has no shard out if its service is given up, and says whether it did.
    pub fn fail_if_given_up(&self, trial: usize) -> bool {
        self.fail_with_service(&mut self.state(), trial)
    }

    pub(super) fn fail_with_service(&self, state: &mut State, trial: usize) -> bool {
        let failure = self
            .starts(state, trial)
            .given_up
            .clone()
            .map(Outcome::Failed);
        (failure.inspect(|failure| self.record(state, trial, failure, &[]))).is_some()
    }

    /// Warns, once for the service, that a worker has given up resets.
    pub(super) fn note_fallback(&self, state: &mut State, trial: usize, cause: &str) {
        if !std::mem::replace(&mut self.starts(state, trial).has_fallen_back, true) {
            let service = self.plan.service(&self.plan.trials[trial]).name();
            state.note_failure(format!(
                "{service} is restarted for each shard, and not reset: {cause}"
            ));
        }
    }

    /// The starts of a trial's service.
    pub(super) fn starts<'s>(&self, state: &'s mut State, trial: usize) -> &'s mut Starts {
        &mut state.starts[self.plan.trials[trial].service]
    }

    /// Takes a failed start whose log is in the folder `files`, and tells whether it counted.
    pub(super) fn fail_start(
        &self,
        state: &mut State,
        lease: u64,
        failure: wire::Failure,
        files: &Path,
    ) -> Result<bool, RunError> {
        let Some(trial) = state.leases.lease(lease).map(|lease| lease.shard.trial) else {
            return Ok(false);
        };
        let starts = self.starts(state, trial);
        let (has_come_up, was_given_up) = (starts.has_come_up, starts.given_up.is_some());
        // A worker can speak only for its own machine, and for this one start.
        let may_differ = failure.status == TrialStatus::StartFailed.as_str()
            && (has_come_up || state.leases.has_untried_machine(lease));
        let retry = (failure.retry || may_differ) && !was_given_up;
        let Some(setback) = state.leases.fail(lease, retry) else {
            return Ok(false);
        };
        let failure = Failure {
            message: self.report(state, trial, &setback.worker, failure.message, files)?,
            status: failure.status,
        };
        self.keep_files(&setback.shard, files)?;
        if setback.again {
            self.work.notify_waiters();
            return Ok(true);
        }
        self.fail_open_trial(state, trial, &failure, 1);
        let planned = &self.plan.trials[trial];
        if has_come_up {
            let (name, status) = (self.plan.name(planned), &failure.status);
            state.note_failure(format!("{name} failed ({status})"));
        } else if !was_given_up {
            let is_alike = |&other: &usize| self.plan.trials[other].service == planned.service;
            for other in Vec::from_iter(state.open.keys().copied().filter(is_alike)) {
                self.fail_open_trial(state, other, &failure, 0);
            }
            let (name, status) = (self.plan.service(planned).name(), &failure.status);
            state.note_failure(format!(
                "{name} is given up, and its trials fail ({status})"
            ));
            self.starts(state, trial).given_up = Some(failure);
        }
        Ok(true)
    }

    /// Withdraws a trial's waiting shards. It fails if there were any, or if some have `ended`.
    fn fail_open_trial(&self, state: &mut State, trial: usize, failure: &Failure, ended: u32) {
        let lost = ended + state.leases.withdraw(trial) as u32;
        if lost == 0 {
            return;
        }
        let open = state.open.get_mut(&trial);
        if open.is_some_and(|open| !std::mem::replace(&mut open.failed, true)) {
            self.record(state, trial, &Outcome::Failed(failure.clone()), &[]);
        }
        self.close_shards(state, trial, lost);
    }

    /// Keeps the log and warns, if the cause is a new one. Gives the message with the log's path.
    fn report(
        &self,
        state: &mut State,
        trial: usize,
        worker: &str,
        mut message: String,
        files: &Path,
    ) -> Result<String, RunError> {
        let first_line = message.lines().next().unwrap_or_default();
        let cause = first_line.replace(|c: char| c.is_ascii_hexdigit(), "");
        let reported = &mut self.starts(state, trial).reported;
        let known = reported.iter().position(|earlier| *earlier == cause);
        let number = known.unwrap_or(reported.len()) + 1;
        reported.extend(known.is_none().then_some(cause));

        let service = self.plan.service(&self.plan.trials[trial]).name();
        let kept = (self.store.folder()).join(folder::failed_start(service, number));
        let log = files.join(folder::LOG);
        if log.is_file() {
            if known.is_none() {
                fs_err::copy(log, &kept)?;
            }
            message += &format!("\n  the whole log: {}", kept.display());
        }
        message += &format!("\n  on the worker {worker}");
        if known.is_none() {
            // A sidecar's message names only the sidecar.
            state.note_failure(match message.starts_with(service) {
                true => message.clone(),
                false => format!("{service}: {message}"),
            });
        }
        Ok(message)
    }
}
