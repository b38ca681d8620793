//! Generating suites ahead of the workers, and cutting them into shards.

use std::collections::{BTreeMap, HashSet, VecDeque};
use std::time::Duration;

use tecton_providers::{Recipe, Session};
use tecton_suite::hash;
use tecton_suite::suite::TESTS_FILE;

use crate::RunError;
use crate::dispatch::Dispatch;
use crate::experiment::Method;
use crate::shard::{Extract, Shard};

/// Generation pauses for a setup while this many of its shards wait, which keeps memory flat.
const BACKLOG: usize = 1024;
const PAUSE: Duration = Duration::from_millis(10);

/// Opens every trial that has no figures yet. It blocks until then, or until the run is over.
pub fn feed(dispatch: &Dispatch, session: &Session) -> Result<(), RunError> {
    let mut queues: BTreeMap<u32, VecDeque<usize>> = BTreeMap::new();
    for (trial, planned) in dispatch.plan.trials.iter().enumerate() {
        if !dispatch.rows[trial].done {
            queues.entry(planned.setup).or_default().push_back(trial);
        }
    }
    let mut feeder = Feeder {
        dispatch,
        session,
        warned: HashSet::new(),
    };
    while !queues.is_empty() && !dispatch.over.is_cancelled() {
        let next = (queues.iter_mut())
            .filter(|&(&setup, _)| dispatch.backlog(setup) < BACKLOG)
            .min_by_key(|(_, trials)| trials.front().copied())
            .and_then(|(_, trials)| trials.pop_front());
        queues.retain(|_, trials| !trials.is_empty());
        match next {
            Some(trial) => match feeder.open(trial) {
                // Suites that are paid for still run.
                Err(stop @ RunError::Generation(_)) => {
                    dispatch.wind_down(stop);
                    break;
                }
                other => other?,
            },
            None => std::thread::sleep(PAUSE),
        }
    }
    Ok(())
}

struct Feeder<'a> {
    dispatch: &'a Dispatch,
    session: &'a Session,
    /// Every repeat has the same warnings, and once is enough.
    warned: HashSet<String>,
}

impl Feeder<'_> {
    fn open(&mut self, trial: usize) -> Result<(), RunError> {
        let (dispatch, plan) = (self.dispatch, &self.dispatch.plan);
        let planned = &plan.trials[trial];
        let inputs = match &plan.arm(planned).method {
            Method::Peer(_) => vec![Extract {
                hash: plan.service(planned).peer_spec.clone(),
                bytes: Vec::new(),
            }],
            Method::Suite { recipe, shards } => {
                if !self.has_suite(trial)? && !self.generate(trial, recipe)? {
                    return Ok(());
                }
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

    /// Writes the trial's suite, or fails the trial and says false.
    fn generate(&mut self, trial: usize, recipe: &Recipe) -> Result<bool, RunError> {
        let (dispatch, planned) = (self.dispatch, &self.dispatch.plan.trials[trial]);
        let service = dispatch.plan.service(planned);
        let inputs = service.inputs(planned.seed, planned.repeat);
        let made = match recipe.generate(&inputs, self.session) {
            Ok(made) => made,
            Err(error) if error.stops_run() => return Err(Box::new(error).into()),
            Err(error) => {
                dispatch.fail(trial, error.status(), error);
                return Ok(false);
            }
        };
        for warning in &made.suite.manifest.warnings {
            let warning = format!("{}: {warning}", service.name());
            if self.warned.insert(warning.clone()) {
                tracing::warn!("{warning}");
            }
        }
        let folder = dispatch.folder(trial);
        made.suite.write(&folder)?;
        let hash = hash::of_file(&folder.join(TESTS_FILE))?;
        (dispatch.store).set_suite(dispatch.rows[trial].id, &hash, &made.generation)?;
        Ok(true)
    }
}
