//! The nightly verdict: what got worse between two runs.

mod accepted;
mod coverage;
mod faults;
mod finding;
mod incidents;
mod latency;
mod operations;
mod requests;
mod setup;
mod steps;
mod trials;

use std::path::Path;

use tecton_suite::suite::TESTS_FILE;
use tecton_suite::{Arm, Run, Service, Trial, hash};

pub use self::accepted::Accepted;
pub use self::finding::Comparison;
use self::requests::Requests;
use crate::grid::Grid;
use crate::metric::usage;
use crate::{ReportError, stored};

/// One of the two runs.
#[derive(Clone, Copy, Debug)]
pub struct Side<'a> {
    /// Its results.
    pub run: &'a Run,
    /// Its folder, with the exchanges of its trials.
    pub folder: &'a Path,
}

/// What counts as a regression.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rules {
    /// The smallest drop in line or branch coverage that matters, in percentage points.
    pub min_drop: f64,
    /// Faults that are known, and do not fail a run.
    pub accepted: Accepted,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            min_drop: 1.0,
            accepted: Accepted::default(),
        }
    }
}

/// Compares a new run with the base that it should be no worse than.
pub fn compare(base: Side, new: Side, rules: &Rules) -> Result<Comparison, ReportError> {
    let (base_grid, new_grid) = (Grid::new(base.run), Grid::new(new.run));
    let mut findings = trials::findings(&base_grid, &new_grid);
    findings.extend(setup::findings(&base_grid, &new_grid));
    let (mut services, folders) = (Vec::new(), [base.folder, new.folder]);
    for service in &new.run.services {
        let pair = ServicePair {
            name: &service.name,
            base: Measured::new(&base_grid, base.folder, &service.name),
            new: Measured::new(&new_grid, new.folder, &service.name),
            arms: (new_grid.arms(service).into_iter())
                .filter_map(|arm| ArmPair::new([&base_grid, &new_grid], folders, service, arm))
                .collect(),
        };
        findings.extend(operations::findings(&pair)?);
        findings.extend(faults::findings(&pair, service, &rules.accepted)?);
        findings.extend(incidents::findings(&pair));
        findings.extend(steps::findings(&pair));
        findings.extend(latency::findings(&pair));
        services.push(pair);
    }
    let same_jacoco = base.run.jacoco_version == new.run.jacoco_version;
    findings.extend(coverage::findings(&services, rules.min_drop, same_jacoco));
    let arms = services.iter().flat_map(|service| &service.arms);
    let paired = arms.map(|arm| arm.twins.len()).sum();
    Ok(Comparison::new(findings, [base, new], paired))
}

/// A service in both runs.
struct ServicePair<'a> {
    name: &'a str,
    base: Measured<'a>,
    new: Measured<'a>,
    /// The arms that have finished trials in both.
    arms: Vec<ArmPair<'a>>,
}

impl<'a> ServicePair<'a> {
    fn twins(&self) -> impl Iterator<Item = (&'a Trial, &'a Trial)> {
        self.arms.iter().flat_map(|arm| arm.twins.iter().copied())
    }
}

/// A service's finished trials in one run.
struct Measured<'a> {
    trials: Vec<&'a Trial>,
    requests: Requests<'a>,
}

impl<'a> Measured<'a> {
    fn new(grid: &Grid<'a>, folder: &'a Path, service: &str) -> Self {
        let finished = grid
            .service(service)
            .into_iter()
            .flat_map(|service| grid.finished(service));
        let trials: Vec<&Trial> = finished.map(|(trial, _)| trial).collect();
        let requests = Requests::new(folder, trials.clone());
        Self { trials, requests }
    }
}

/// An arm's finished trials on one service, in both runs.
struct ArmPair<'a> {
    label: String,
    base: Vec<&'a Trial>,
    new: Vec<&'a Trial>,
    /// The base's trial and the new one, where their tests were made in the same way.
    twins: Vec<(&'a Trial, &'a Trial)>,
}

impl<'a> ArmPair<'a> {
    fn new(
        [base_grid, new_grid]: [&Grid<'a>; 2],
        folders: [&Path; 2],
        service: &Service,
        arm: &Arm,
    ) -> Option<Self> {
        let (base_service, base_arm) = base_grid.cell(&service.name, &arm.name)?;
        let finished = |trials: &[&'a Trial]| -> Vec<&'a Trial> {
            trials
                .iter()
                .copied()
                .filter(|trial| trial.figures().is_some())
                .collect()
        };
        let base = finished(base_grid.trials(base_service, base_arm));
        let new = finished(new_grid.trials(service, arm));
        // A peer runs against the clock, so its seed does not fix its requests.
        let repeatable = base_arm == arm && arm.peer.is_none();
        let twin = |&new: &&'a Trial| Some((*base.iter().find(|base| base.seed == new.seed)?, new));
        let twins = (new.iter().filter_map(twin))
            .filter(|&(base, new)| repeatable && answers_agree(arm, folders, [base, new]))
            .collect();
        (!base.is_empty() && !new.is_empty()).then(|| Self {
            label: new_grid.label(&arm.name),
            base,
            new,
            twins,
        })
    }
}

/// A live model may answer otherwise each night, and so may a service that is learned from. A
/// stored suite may have been replaced. So there only the same suite makes a pair.
fn answers_agree(arm: &Arm, folders: [&Path; 2], trials: [&Trial; 2]) -> bool {
    let suite = |side: usize| {
        hash::of_file(&folders[side].join(&trials[side].folder).join(TESTS_FILE)).ok()
    };
    let is_made_anew = !stored::learns(arm) && arm.settings["suite"].is_null();
    is_made_anew && usage(trials[1]).is_none_or(|usage| usage.replay)
        || suite(0).is_some_and(|base| Some(base) == suite(1))
}
