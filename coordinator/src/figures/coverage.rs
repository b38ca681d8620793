//! A trial's coverage: the union of its shards' probes, counted by JaCoCo's own analyser.

use std::path::Path;

use tecton_jvm::{Analyser, Analysis, Probes};
use tecton_suite::Coverage;
use tecton_suite::learning::Cost;
use tecton_suite::trial::CurvePoint;
use tokio_util::sync::CancellationToken;

use super::{CountError, Part};
use crate::{RunError, folder};

/// Each point of a curve costs an analysis of all the classes, so a large service gets fewer.
const CURVE_POINTS: (u64, u64) = (6, 24);
const CURVE_BYTES: u64 = 40 << 20;

pub struct Counted {
    pub probes: Probes,
    pub analysis: Analysis,
    pub startup: Coverage,
    pub curve: Vec<CurvePoint>,
}

/// A file of probes, and how far the trial had come when they were taken.
struct Stop<'a> {
    part: &'a Part,
    file: String,
    requests: u64,
    seconds: f64,
}

pub fn count(
    analyser: &mut Analyser,
    classes: &Path,
    parts: &[Part],
    over: &CancellationToken,
) -> Result<Counted, CountError> {
    let mut probes = Probes::default();
    for part in parts {
        merge(&mut probes, part, folder::STARTUP)?;
    }
    let startup = analyser.count(classes, &probes)?;
    let point = |requests, seconds, coverage| CurvePoint {
        requests,
        seconds,
        coverage,
    };
    let mut curve = vec![point(0, 0.0, startup)];
    let (mut coverage, mut fired) = (startup, probes.fired());
    let stops = stops(parts);
    let size = fs_err::metadata(classes).map_err(RunError::from)?.len();
    let points = (CURVE_BYTES / size.max(1)).clamp(CURVE_POINTS.0, CURVE_POINTS.1) as usize;
    for (index, stop) in stops.iter().enumerate() {
        merge(&mut probes, stop.part, &stop.file)?;
        let is_shown = index * points / stops.len() < (index + 1) * points / stops.len();
        if is_shown && index + 1 < stops.len() {
            if over.is_cancelled() {
                return Err(RunError::Interrupted.into());
            }
            if probes.fired() > fired {
                (coverage, fired) = (analyser.count(classes, &probes)?, probes.fired());
            }
            curve.push(point(stop.requests, stop.seconds, coverage));
        }
    }
    let analysis = analyser.analyse(classes, &probes)?;
    curve.extend((stops.last()).map(|end| point(end.requests, end.seconds, analysis.coverage)));
    Ok(Counted {
        probes,
        analysis,
        startup,
        curve,
    })
}

/// For a trial that learned, counts its rounds together with the `probes` of its frozen suite.
pub fn add_rounds(
    analyser: &mut Analyser,
    classes: &Path,
    trial: &Path,
    mut probes: Probes,
) -> Result<(), CountError> {
    let Some(mut cost) = Cost::read(trial).map_err(RunError::from)? else {
        return Ok(());
    };
    for round in 1..=cost.rounds.len() as u32 {
        let more = Probes::read(&folder::round_result(trial, round).join(folder::COVERAGE));
        // A count that lacks a round would flatter the frozen suite, so then there is none.
        if let Err(error) = more.and_then(|more| probes.merge(&more)) {
            tracing::warn!("the coverage of learning is not counted: {error}");
            return Ok(());
        }
    }
    cost.coverage = Some(analyser.count(classes, &probes)?);
    Ok(cost.write(trial).map_err(RunError::from)?)
}

/// Every checkpoint and every shard's end, with the shards laid end to end.
fn stops(parts: &[Part]) -> Vec<Stop<'_>> {
    let (mut stops, mut before) = (Vec::new(), (0, 0.0));
    for part in parts {
        let checkpoints = (part.record.checkpoints.iter().enumerate())
            .filter(|&(_, &(requests, _))| (1..part.requests).contains(&requests))
            .map(|(index, &at)| (folder::checkpoint(index), at));
        let end = (folder::COVERAGE.to_owned(), (part.requests, part.seconds));
        stops.extend(
            checkpoints
                .chain([end])
                .map(|(file, (requests, seconds))| Stop {
                    part,
                    file,
                    requests: before.0 + part.sent(requests),
                    seconds: before.1 + seconds.min(part.seconds),
                }),
        );
        before = (before.0 + part.sent(part.requests), before.1 + part.seconds);
    }
    stops
}

fn merge(probes: &mut Probes, part: &Part, file: &str) -> Result<(), CountError> {
    Probes::read(&part.folder.join(file))
        .and_then(|more| probes.merge(&more))
        .map_err(|error| part.damaged(error))
}
