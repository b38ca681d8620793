//! Turning a trial's finished shards into its figures.

mod coverage;
mod operations;

use std::io;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use tecton_check::Checker;
use tecton_fault::{Faults, OwnCode};
use tecton_jvm::{Analyser, AnalyserError};
use tecton_suite::reset::Resets;
use tecton_suite::trial::{Figures, Outcome};
use tecton_suite::{TrialStatus, check, exchanges, file};

use self::operations::Operations;
use crate::dispatch::Dispatch;
use crate::store::ShardRecord;
use crate::{RunError, folder, learning};

const POLL: Duration = Duration::from_millis(50);
/// How many of the classes with the most missed lines are kept.
const MISSED_CLASSES: usize = 30;

/// A finished shard.
struct Part {
    index: u32,
    folder: PathBuf,
    record: ShardRecord,
    /// The number of its exchanges, once they have been read.
    requests: u64,
    /// The places among them of the tests that were not run, likewise.
    not_run: Vec<u64>,
    /// The seconds from its first request to its last answer, likewise.
    seconds: f64,
}

/// Why a trial has no figures.
#[derive(Debug, thiserror::Error)]
enum CountError {
    #[error("the files of shard {shard} are damaged, and a resume runs it again: {cause}")]
    Damaged {
        shard: u32,
        cause: Box<dyn std::error::Error>,
    },
    #[error(transparent)]
    Analyser(#[from] AnalyserError),
    #[error(transparent)]
    Fatal(#[from] RunError),
}

impl Part {
    /// How many of its first `exchanges` were sent.
    fn sent(&self, exchanges: u64) -> u64 {
        exchanges - self.not_run.partition_point(|&at| at < exchanges) as u64
    }

    fn damaged(&self, cause: impl Into<Box<dyn std::error::Error>>) -> CountError {
        let (shard, cause) = (self.index, cause.into());
        CountError::Damaged { shard, cause }
    }
}

/// Counts the trials that come from `ready`, until the run is over. One JVM serves them all.
pub fn count_trials(dispatch: &Dispatch, ready: &Receiver<usize>) -> Result<(), RunError> {
    let measured = (dispatch.plan.services.iter()).any(|service| service.classes().is_some());
    let mut analyser = measured.then(Analyser::start).transpose()?;
    while !dispatch.over.is_cancelled() {
        let trial = match ready.recv_timeout(POLL) {
            Ok(next) => next,
            Err(RecvTimeoutError::Timeout) => continue,
            Err(RecvTimeoutError::Disconnected) => break,
        };
        let mut counted = count(dispatch, trial, analyser.as_mut());
        if let Err(CountError::Analyser(AnalyserError::Io(_))) = counted {
            counted = count(dispatch, trial, Some(analyser.insert(Analyser::start()?)));
        }
        let Err(error) = counted else { continue };
        let status = match error {
            CountError::Fatal(error) => return Err(error),
            CountError::Damaged { shard, .. } => {
                (dispatch.store).forget_shard(dispatch.rows[trial].id, shard)?;
                TrialStatus::DamagedResult
            }
            CountError::Analyser(AnalyserError::Mismatch { .. }) => TrialStatus::ClassMismatch,
            CountError::Analyser(_) => TrialStatus::CoverageFailed,
        };
        dispatch.fail(trial, status, error);
    }
    Ok(())
}

fn count(
    dispatch: &Dispatch,
    trial: usize,
    analyser: Option<&mut Analyser>,
) -> Result<(), CountError> {
    let service = dispatch.plan.service(&dispatch.plan.trials[trial]);
    let place = dispatch.folder(trial);
    let records = dispatch.store.shards(dispatch.rows[trial].id);
    let part = |(index, record)| Part {
        index,
        folder: folder::shard(&place, index),
        record,
        requests: 0,
        not_run: Vec::new(),
        seconds: 0.0,
    };
    let mut parts = Vec::from_iter(records.map_err(RunError::from)?.into_iter().map(part));
    let classes = service
        .classes()
        .map(|jar| dispatch.store.folder().join(jar));
    let own = classes.as_deref().map(own_code).transpose();
    let own = own
        .map_err(RunError::from)?
        .unwrap_or_else(OwnCode::unknown);
    let (checks, spec) = (&dispatch.plan.checks, &service.spec);
    let checker = || Checker::new(checks, spec.document().clone(), spec.file(), &service.users);
    let mut checker = (!checks.is_empty()).then(checker);
    let operations = Operations::new(service.operations());
    let mut figures = answers(&mut parts, operations, own, checker.as_mut())?;
    if let Some(checker) = checker {
        check::write(&place.join(check::FILE), &checker.findings()).map_err(RunError::from)?;
    }
    if let Some((analyser, classes)) = analyser.zip(classes) {
        let counted = coverage::count(analyser, &classes, &parts, &dispatch.over)?;
        (counted.probes.write(&place.join(folder::COVERAGE))).map_err(RunError::from)?;
        coverage::add_rounds(analyser, &classes, &place, counted.probes)?;
        let missed = counted.analysis.classes.into_iter();
        let missed = missed.filter(|class| class.coverage.lines.missed() > 0);
        figures.missed_classes = missed.take(MISSED_CLASSES).collect();
        figures.coverage = Some(counted.analysis.coverage);
        figures.startup = Some(counted.startup);
        figures.curve = counted.curve;
    }
    write_resets(&parts, &place).map_err(RunError::from)?;
    join_exchanges(&parts, &place).map_err(RunError::from)?;
    let requests = Vec::from_iter(parts.iter().map(|part| part.requests));
    dispatch.conclude(trial, &Outcome::Ok(figures.into()), &requests);
    if !dispatch.has_aborted() {
        parts.iter().for_each(remove_working_files);
    }
    Ok(())
}

/// The figures that need no JVM.
fn answers(
    parts: &mut [Part],
    mut operations: Operations,
    own: OwnCode,
    mut checker: Option<&mut Checker>,
) -> Result<Figures, CountError> {
    let (mut figures, mut faults) = (Figures::default(), Faults::new(own));
    for part in parts {
        let exchanges = exchanges::read(&part.folder.join(exchanges::FILE));
        for exchange in exchanges.map_err(|error| part.damaged(error))? {
            let exchange = exchange.map_err(|error| part.damaged(error))?;
            match exchange.was_sent() {
                true => operations.add(&exchange),
                false => part.not_run.push(part.requests),
            }
            faults.add(part.index, &exchange);
            if let Some(checker) = &mut checker {
                checker.add(part.index, &exchange);
            }
            part.requests += 1;
            part.seconds = exchange.start_us.saturating_add(exchange.latency_us) as f64 / 1e6;
        }
        figures.shards += 1;
        figures.tests += part.sent(part.requests);
        figures.run_seconds += part.record.run_seconds;
        figures.startup_seconds += part.record.startup_seconds;
        figures.incidents.extend_from_slice(&part.record.incidents);
    }
    (figures.operations, figures.latency) = operations.finish();
    figures.faults = faults.finish();
    Ok(figures)
}

pub fn own_code(classes: &Path) -> io::Result<OwnCode> {
    let jar = zip::ZipArchive::new(io::BufReader::new(fs_err::File::open(classes)?))?;
    Ok(OwnCode::classes(jar.file_names().flatten()))
}

/// Adds up the resets of a trial's rounds of learning and of its shards.
fn write_resets(parts: &[Part], trial: &Path) -> io::Result<()> {
    let rounds =
        (1..).map_while(|round| learning::record(&folder::round_result(trial, round)).ok());
    let (records, mut all) = (rounds.chain(parts.iter().map(|it| it.record.clone())), None);
    for resets in records.filter_map(|it| it.resets) {
        all.get_or_insert_with(Resets::default).add(&resets);
    }
    all.map_or(Ok(()), |all| all.write(trial))
}

fn join_exchanges(parts: &[Part], trial: &Path) -> io::Result<()> {
    file::write_with(&trial.join(exchanges::FILE), |out| {
        parts.iter().try_for_each(|part| {
            let mut exchanges = fs_err::File::open(part.folder.join(exchanges::FILE))?;
            io::copy(&mut exchanges, out).map(drop)
        })
    })
}

/// Removes what the trial's own files and figures now hold. The shard's probes and logs stay.
fn remove_working_files(part: &Part) {
    let checkpoints = (0..part.record.checkpoints.len()).map(folder::checkpoint);
    for name in checkpoints.chain([exchanges::FILE.to_owned()]) {
        // A file that cannot be removed wastes space, but does no harm.
        let _ = std::fs::remove_file(part.folder.join(name));
    }
}
