//! A trial that learns: its rounds are leased like shards, and then its suite is frozen.
//!
//! Each round has a folder with its suite and its result. The learner is a function of those, so
//! a resume feeds it the rounds that are there, and repeats none.

use std::io;
use std::path::Path;
use std::time::Instant;

use serde_json::json;
use tecton_learning::{Instances, Knowledge, Learner, Learning, Round};
use tecton_providers::{Generated, RecipeError};
use tecton_suite::learning::Cost;
use tecton_suite::suite::TESTS_FILE;
use tecton_suite::{TrialStatus, exchanges, hash};

use crate::Adviser;
use crate::dispatch::Dispatch;
use crate::shard::{Shard, Sharding};
use crate::store::ShardRecord;
use crate::{RunError, folder};

/// Learns, and puts the frozen suite in place of the one in `made`. False if the trial has failed
/// or the run is over.
pub fn learn(
    dispatch: &Dispatch,
    trial: usize,
    settings: &Learning,
    adviser: Option<Adviser>,
    made: &mut Generated,
) -> Result<bool, RunError> {
    let (service, place) = (
        dispatch.plan.service(&dispatch.plan.trials[trial]),
        dispatch.folder(trial),
    );
    let (started, mut waited, mut cost) = (Instant::now(), 0.0, Cost::default());
    let learner = Learner::new(
        &service.spec,
        &made.pool,
        &made.options,
        settings.clone(),
        Instances::Fresh,
    );
    let knowledge = settings
        .knowledge_file(service.name())
        .map(|it| Knowledge::load(&it));
    let mut learner = match (learner, knowledge.transpose()) {
        (Ok(learner), Ok(knowledge)) => learner.knowing(knowledge.unwrap_or_default()),
        (Err(error), _) => return Ok(fail(dispatch, trial, RecipeError::from(error))),
        (_, Err(error)) => return Ok(fail(dispatch, trial, error)),
    };
    while let Some(round) = learner.next_round() {
        let (number, sent) = (cost.rounds.len() as u32 + 1, Instant::now());
        let Some(record) = send(dispatch, trial, number, &round)? else {
            return Ok(false);
        };
        waited += sent.elapsed().as_secs_f64();
        let result = folder::round_result(&place, number);
        let exchanges = match exchanges::read_observed(&result.join(exchanges::FILE)) {
            Ok(exchanges) => exchanges,
            Err(error) => {
                folder::remove(&result)?;
                let message =
                    format!("round {number} is damaged, and a resume runs it again: {error}");
                dispatch.fail(trial, TrialStatus::DamagedResult, message);
                return Ok(false);
            }
        };
        learner.learn(round, &exchanges, record.run_seconds);
        adviser
            .iter()
            .for_each(|it| it.advise(&mut learner, &service.spec, &mut made.generation.model));
        let requests = exchanges.iter().filter(|(it, _)| it.was_sent()).count();
        cost.add_round(
            requests,
            record.run_seconds,
            learner.knowledge().accepted_operations(),
        );
    }
    let options = std::mem::take(&mut made.suite.manifest.options);
    (made.suite, made.annotations) = learner.freeze();
    made.suite.manifest.options = options;
    made.suite.manifest.options["learning"] = json!(settings);
    learner
        .knowledge()
        .save(&place.join(tecton_learning::FILE))?;
    cost.thinking_seconds = started.elapsed().as_secs_f64() - waited;
    cost.write(&place)?;
    Ok(true)
}

fn fail(dispatch: &Dispatch, trial: usize, error: impl ToString) -> bool {
    dispatch.fail(trial, TrialStatus::GenerationFailed, error);
    false
}

/// Has a round run, unless an earlier start has run this very round. `None` if it did not finish.
fn send(
    dispatch: &Dispatch,
    trial: usize,
    number: u32,
    round: &Round,
) -> Result<Option<ShardRecord>, RunError> {
    let place = dispatch.folder(trial);
    let (suite, result) = (
        folder::round(&place, number),
        folder::round_result(&place, number),
    );
    let earlier = hash::of_file(&suite.join(TESTS_FILE)).ok();
    // A result goes before its suite does, so that a kill never leaves it beside another.
    let next = suite.join("next");
    round.suite.write_annotated(&next, &round.annotations)?;
    if earlier != Some(hash::of_file(&next.join(TESTS_FILE))?) {
        folder::remove(&result)?;
    }
    for entry in fs_err::read_dir(&next)? {
        let entry = entry?;
        fs_err::rename(entry.path(), suite.join(entry.file_name()))?;
    }
    folder::remove(&next)?;
    if record(&result).is_err() {
        for input in Sharding::Whole.split(&suite.join(TESTS_FILE))? {
            let (index, round, setup) = (0, Some(number), dispatch.plan.trials[trial].setup);
            dispatch.run_round(Shard {
                trial,
                index,
                round,
                setup,
                input,
            });
        }
    }
    Ok(record(&result)
        .ok()
        .filter(|_| !dispatch.over.is_cancelled()))
}

/// What the worker reported of a finished round.
pub fn record(result: &Path) -> io::Result<ShardRecord> {
    Ok(serde_json::from_slice(&fs_err::read(
        result.join(folder::ROUND_RECORD),
    )?)?)
}
