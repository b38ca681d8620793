//! The dispatcher, which owns a run's live state. gRPC, generation and counting hang off it.

mod results;
mod snapshot;
mod starts;
mod workers;

use std::collections::{HashMap, VecDeque};
use std::path::PathBuf;
use std::sync::mpsc::Sender;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tecton_suite::TrialStatus;
use tecton_suite::trial::{Failure, Outcome};
use tokio::sync::Notify;
use tokio_util::sync::CancellationToken;

use self::starts::Starts;
use crate::lease::Leases;
use crate::plan::Plan;
use crate::shard::Shard;
use crate::store::{Row, Store};
use crate::{Experiment, RunError};

/// How many failures `tecton status` shows.
const FAILURES_SHOWN: usize = 20;
const ROUND_POLL: Duration = Duration::from_millis(10);

pub struct Dispatch {
    pub plan: Plan,
    pub store: Store,
    /// A row for each of the plan's trials.
    pub rows: Vec<Row>,
    /// How long a worker may be silent.
    pub timeout: Duration,
    /// Wakes the workers that wait for a shard.
    pub work: Notify,
    /// Set when the run is over, for whatever reason.
    pub over: CancellationToken,
    experiment: String,
    /// Takes trials whose shards have all finished.
    counting: Sender<usize>,
    state: Mutex<State>,
}

struct State {
    /// Time since the start, without the spells in which the coordinator itself was frozen.
    now: Duration,
    leases: Leases,
    /// The trials that have shards out, or wait to be counted.
    open: HashMap<usize, Open>,
    /// One for each of the plan's services.
    starts: Vec<Starts>,
    trials_ok: u64,
    trials_failed: u64,
    shards_done: u64,
    /// Shards that finished or were given up.
    shards_ended: u64,
    /// The work that earlier starts of the run finished, in trials. The estimate of the time left
    /// leaves it out.
    inherited: f64,
    failures: VecDeque<String>,
    /// The names of the workers that fell silent since the launcher last asked.
    frozen: Vec<String>,
    fatal: Option<RunError>,
}

struct Open {
    shards: u32,
    left: u32,
    failed: bool,
}

impl Dispatch {
    pub fn new(
        experiment: &Experiment,
        plan: Plan,
        store: Store,
        rows: Vec<Row>,
        counting: Sender<usize>,
    ) -> Self {
        let done = rows.iter().filter(|row| row.done).count();
        let state = State {
            now: Duration::ZERO,
            leases: Leases::new(experiment.lease, experiment.attempts).keeping(plan.kept_setups()),
            open: HashMap::new(),
            starts: vec![Starts::default(); plan.services.len()],
            trials_ok: done as u64,
            trials_failed: 0,
            shards_done: 0,
            shards_ended: 0,
            inherited: done as f64,
            failures: VecDeque::new(),
            frozen: Vec::new(),
            fatal: None,
        };
        Self {
            plan,
            store,
            rows,
            timeout: experiment.lease,
            work: Notify::new(),
            over: CancellationToken::new(),
            experiment: experiment.name.clone(),
            counting,
            state: Mutex::new(state),
        }
    }

    /// A trial's folder.
    pub fn folder(&self, trial: usize) -> PathBuf {
        (self.store.folder()).join(self.plan.folder(&self.plan.trials[trial]))
    }

    /// Hands out those of a trial's shards that have not finished before.
    pub fn open(&self, trial: usize, shards: u32, unfinished: Vec<Shard>) {
        let left = unfinished.len() as u32;
        let mut state = self.state();
        if left > 0 && self.fail_with_service(&mut state, trial) {
            return;
        }
        state.inherited += f64::from(shards - left) / f64::from(shards.max(1));
        let failed = false;
        (state.open).insert(
            trial,
            Open {
                shards,
                left,
                failed,
            },
        );
        (unfinished.into_iter()).for_each(|shard| state.leases.add(shard));
        self.close_shards(&mut state, trial, 0);
        self.work.notify_waiters();
    }

    /// Hands out a round of learning, and blocks until it has ended, well or not, or the run has.
    pub fn run_round(&self, shard: Shard) {
        let trial = shard.trial;
        self.open(trial, 1, vec![shard]);
        while self.state().open.contains_key(&trial) && !self.over.is_cancelled() {
            std::thread::sleep(ROUND_POLL);
        }
    }

    /// The number of workers that have joined.
    pub fn workers(&self) -> usize {
        self.state().leases.workers().count()
    }

    /// Stores how a trial ended, with the number of requests in each of its shards.
    pub fn conclude(&self, trial: usize, outcome: &Outcome, requests: &[u64]) {
        let mut state = self.state();
        self.record(&mut state, trial, outcome, requests);
        state.open.remove(&trial);
    }

    /// Ends a trial that has no shard out.
    pub fn fail(&self, trial: usize, status: TrialStatus, message: impl ToString) {
        self.conclude(trial, &Outcome::Failed(Failure::new(status, message)), &[]);
    }

    /// The number of shards of this setup that wait.
    pub fn backlog(&self, setup: u32) -> usize {
        let state = self.state();
        let mut waiting = state.leases.waiting();
        (waiting.find(|&(id, _)| id == setup)).map_or(0, |(_, shards)| shards)
    }

    /// Whether no trial is under way.
    pub fn is_idle(&self) -> bool {
        self.state().open.is_empty()
    }

    /// Whether every trial has ended.
    pub fn is_complete(&self) -> bool {
        let state = self.state();
        state.trials_ok + state.trials_failed == self.rows.len() as u64
    }

    /// Stops the run. The first cause is the one that is reported.
    pub fn abort(&self, error: impl Into<RunError>) {
        self.abort_with(&mut self.state(), error.into());
    }

    /// Notes why some trials will not be opened. The others run to their end.
    pub fn wind_down(&self, error: RunError) {
        self.state().fatal.get_or_insert(error);
    }

    /// Whether the run was stopped before its end, after which the store may lack what it was given.
    pub fn has_aborted(&self) -> bool {
        self.over.is_cancelled() && !self.is_complete()
    }

    /// Why the run was stopped, if it was.
    pub fn take_fatal(&self) -> Option<RunError> {
        self.state().fatal.take()
    }

    fn abort_with(&self, state: &mut State, error: RunError) {
        state.fatal.get_or_insert(error);
        self.over.cancel();
    }

    fn record(&self, state: &mut State, trial: usize, outcome: &Outcome, requests: &[u64]) {
        if let Err(error) = self.store.conclude(self.rows[trial].id, outcome, requests) {
            return self.abort_with(state, error.into());
        }
        match outcome {
            Outcome::Ok(_) => state.trials_ok += 1,
            // That is reported once for the service.
            Outcome::Failed(failure) if starts::is_failed_start(&failure.status) => {
                state.trials_failed += 1
            }
            Outcome::Failed(Failure { status, message }) => {
                state.trials_failed += 1;
                let name = self.plan.name(&self.plan.trials[trial]);
                state.note_failure(format!("{name} failed ({status}): {message}"));
            }
        }
    }

    /// Notes that `count` of a trial's shards have ended. After the last, the trial is counted.
    fn close_shards(&self, state: &mut State, trial: usize, count: u32) {
        state.shards_ended += u64::from(count);
        let Some(open) = state.open.get_mut(&trial) else {
            return;
        };
        open.left -= count;
        match (open.left, open.failed) {
            (0, true) => drop(state.open.remove(&trial)),
            // Sending fails only after the run has stopped. A resumed run then counts the trial.
            (0, false) => drop(self.counting.send(trial)),
            _ => {}
        }
    }

    fn shard_name(&self, shard: &Shard) -> String {
        let trial = self.plan.name(&self.plan.trials[shard.trial]);
        format!("{trial}, {}", shard.name())
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    /// Warns of a failure, and keeps its first line for `tecton status`.
    fn note_failure(&mut self, failure: String) {
        tracing::warn!("{failure}");
        if self.failures.len() == FAILURES_SHOWN {
            self.failures.pop_front();
        }
        let first_line = failure.chars().take_while(|&c| c != '\n').take(300);
        self.failures.push_back(first_line.collect());
    }
}
