//! Generating suites ahead of the workers, and cutting them into shards.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use tecton_providers::{Recipe, Session};
use tecton_suite::suite::TESTS_FILE;
use tecton_suite::{Suite, TrialStatus, hash};

use crate::dispatch::Dispatch;
use crate::experiment::Method;
use crate::shard::{Extract, Shard};
use crate::{Adviser, RunError, learning};

/// Generation pauses for a setup while this many of its shards wait, which keeps memory flat.
const BACKLOG: usize = 1024;
/// Generating a suite is much quicker than running it, so most cores are left to workers.
const CORES_A_THREAD: usize = 8;
/// One suite cannot keep a backend busy: it has few prompts, and waits for its slowest answer.
const SUITES_A_MODEL: usize = 8;
const PAUSE: Duration = Duration::from_millis(2);

/// Trials that wait for the same thing: a model, or else the processor.
struct Lane {
    /// Those that are not open yet, by setup, each list in the plan's order.
    trials: BTreeMap<u32, VecDeque<usize>>,
    /// How many are generated at a time.
    width: usize,
}

/// Opens every trial that has no figures yet. It blocks until then, or until the run is over.
///
/// Each model that is asked has a lane of its own, so that a slow one holds up no other trial.
/// All other trials share a lane.
pub fn feed(dispatch: &Dispatch, session: &Session) {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let mut lanes = BTreeMap::new();
    for (trial, planned) in dispatch.plan.trials.iter().enumerate() {
        if !dispatch.rows[trial].done {
            let model = dispatch.plan.arm(planned).live_model();
            let lane = lanes
                .entry(model.map(|it| &it.name))
                .or_insert_with(|| Lane {
                    trials: BTreeMap::new(),
                    width: model.map_or(cores.div_ceil(CORES_A_THREAD), |it| {
                        it.most_in_flight().min(SUITES_A_MODEL)
                    }),
                });
            lane.trials
                .entry(planned.setup)
                .or_default()
                .push_back(trial);
        }
    }
    let feeder = &Feeder {
        dispatch,
        session,
        warned: Mutex::default(),
    };
    std::thread::scope(|scope| {
        for lane in lanes.into_values() {
            scope.spawn(move || feeder.drain(lane));
        }
    });
}

struct Feeder<'a> {
    dispatch: &'a Dispatch,
    session: &'a Session,
    /// Every repeat has the same warnings, and once is enough.
    warned: Mutex<HashSet<String>>,
}

impl Feeder<'_> {
    fn drain(&self, mut lane: Lane) {
        let (dispatch, stopped) = (self.dispatch, &AtomicBool::new(false));
        // A trial that learns mostly waits for its rounds. One more than the workers keeps them all
        // busy, but would have them drop a kept instance between any two rounds.
        let spare = usize::from(dispatch.plan.kept_setups().is_empty());
        let most_learners = || (dispatch.workers() + spare).max(1);
        std::thread::scope(|scope| {
            let (mut plain, mut learners) = (Vec::new(), Vec::new());
            while !stopped.load(Ordering::Relaxed)
                && let Some(trial) = self.next(&mut lane)
            {
                let (threads, most) =
                    match dispatch.plan.arm(&dispatch.plan.trials[trial]).learning() {
                        Some(_) => (&mut learners, None),
                        None => (&mut plain, Some(lane.width)),
                    };
                threads.push(scope.spawn(move || self.attempt(trial, stopped)));
                while threads.len() >= most.unwrap_or(most_learners())
                    && !dispatch.over.is_cancelled()
                {
                    std::thread::sleep(PAUSE);
                    threads.retain(|it| !it.is_finished());
                }
            }
        });
    }

    fn attempt(&self, trial: usize, stopped: &AtomicBool) {
        // A bug that one spec brings out must not cost the night's other trials.
        match catch_unwind(AssertUnwindSafe(|| self.open(trial))) {
            Ok(Ok(())) => {}
            // At the spending cap, trials that cost nothing more still run.
            Ok(Err(stop @ RunError::Generation(_))) => {
                stopped.store(true, Ordering::Relaxed);
                self.dispatch.wind_down(stop);
            }
            Ok(Err(error)) => self.dispatch.abort(error),
            Err(_) => {
                let crash = RunError::Crashed("generation");
                self.dispatch
                    .fail(trial, TrialStatus::GenerationFailed, crash);
            }
        }
    }

    /// The lane's earliest trial whose setup has room, once there is one.
    fn next(&self, lane: &mut Lane) -> Option<usize> {
        let lane = &mut lane.trials;
        lane.retain(|_, trials| !trials.is_empty());
        while !lane.is_empty() && !self.dispatch.over.is_cancelled() {
            let earliest = (lane.iter_mut())
                .filter(|&(&setup, _)| self.dispatch.backlog(setup) < BACKLOG)
                .min_by_key(|(_, trials)| trials.front().copied());
            match earliest {
                Some((_, trials)) => return trials.pop_front(),
                None => std::thread::sleep(PAUSE),
            }
        }
        None
    }

    fn open(&self, trial: usize) -> Result<(), RunError> {
        let (dispatch, plan) = (self.dispatch, &self.dispatch.plan);
        let planned = &plan.trials[trial];
        let inputs = match &plan.arm(planned).method {
            Method::Peer(_) => vec![Extract {
                hash: plan.service(planned).peer_spec.clone(),
                bytes: Vec::new(),
            }],
            Method::Suite { recipe, shards, .. } => {
                if !self.has_suite(trial)? && !self.generate(trial, recipe)? {
                    return Ok(());
                }
                shards.split(&dispatch.folder(trial).join(TESTS_FILE))?
            }
            Method::Stored { shards, .. } => {
                self.copy_stored(trial)?;
                shards.split(&dispatch.folder(trial).join(TESTS_FILE))?
            }
        };
        let finished = dispatch.store.shards(dispatch.rows[trial].id)?;
        let count = inputs.len() as u32;
        let unfinished = (0..)
            .zip(inputs)
            .filter(|(at, _)| !finished.contains_key(at));
        let shard = |(index, input)| Shard {
            trial,
            index,
            round: None,
            setup: planned.setup,
            input,
        };
        dispatch.open(trial, count, unfinished.map(shard).collect());
        Ok(())
    }

    /// Whether an earlier start left the trial's suite, whole and unchanged.
    fn has_suite(&self, trial: usize) -> Result<bool, RunError> {
        let stored = self.dispatch.store.suite(self.dispatch.rows[trial].id)?;
        let found = || hash::of_file(&self.dispatch.folder(trial).join(TESTS_FILE)).ok();
        Ok(stored.is_some() && stored == found())
    }

    /// Copies an arm's stored suite into the trial's folder.
    fn copy_stored(&self, trial: usize) -> Result<(), RunError> {
        let (dispatch, planned) = (self.dispatch, &self.dispatch.plan.trials[trial]);
        let stored = dispatch
            .plan
            .arm(planned)
            .stored_suite(dispatch.plan.service(planned).name());
        let (suite, annotations) =
            Suite::read_annotated(&stored.unwrap_or_default()).map_err(io::Error::other)?;
        suite.write_annotated(&dispatch.folder(trial), &annotations)?;
        let hash = hash::of_file(&dispatch.folder(trial).join(TESTS_FILE))?;
        Ok(dispatch
            .store
            .set_suite(dispatch.rows[trial].id, &hash, None)?)
    }

    /// Writes the trial's suite, or fails the trial and says false.
    fn generate(&self, trial: usize, recipe: &Recipe) -> Result<bool, RunError> {
        let (dispatch, planned) = (self.dispatch, &self.dispatch.plan.trials[trial]);
        if dispatch.fail_if_given_up(trial) {
            return Ok(false);
        }
        let service = dispatch.plan.service(planned);
        let inputs = service.inputs(planned.seed, planned.repeat);
        let mut made = match recipe.generate(&inputs, self.session) {
            Ok(made) => made,
            Err(error) if error.stops_run() => return Err(Box::new(error).into()),
            Err(error) => {
                dispatch.fail(trial, error.trial_status(), error);
                return Ok(false);
            }
        };
        if let Some(settings) = dispatch.plan.arm(planned).learning()
            && !learning::learn(
                dispatch,
                trial,
                settings,
                Adviser::of(recipe, self.session, planned.repeat),
                &mut made,
            )?
        {
            return Ok(false);
        }
        for warning in &made.suite.manifest.warnings {
            let warning = format!("{}: {warning}", service.name());
            let mut warned = self.warned.lock().unwrap_or_else(PoisonError::into_inner);
            if warned.insert(warning.clone()) {
                tracing::warn!("{warning}");
            }
        }
        let folder = dispatch.folder(trial);
        made.write(&folder)?;
        let hash = hash::of_file(&folder.join(TESTS_FILE))?;
        (dispatch.store).set_suite(dispatch.rows[trial].id, &hash, Some(&made.generation))?;
        Ok(true)
    }
}
