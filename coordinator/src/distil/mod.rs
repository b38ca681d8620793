//! Cuts a trial's suite down to few tests with the same coverage, successes and faults.

mod goal;
mod job;
mod reach;
mod search;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde_json::json;
use tecton_jvm::Probes;
use tecton_suite::{Annotations, Reset, Run, Suite, Test, Trial};
use tecton_worker::ShardError;
use tokio_util::sync::CancellationToken;

use self::goal::Goal;
use self::job::Job;
pub use self::reach::Reach;
use crate::revived::Revived;
use crate::{ReplayError, ReplayOptions, RunError, folder};

/// Which trials are distilled, and how.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DistilOptions {
    /// The services. By default all.
    pub services: Vec<String>,
    /// The arm. By default the one that did best on each service.
    pub arm: Option<String>,
    /// The most passes that are spent on dropping earlier tests that turn out not to be needed.
    pub tries: u32,
    /// Where instances run.
    pub place: ReplayOptions,
}

/// What came of distilling one service's suite.
#[derive(Debug)]
#[non_exhaustive]
pub struct Distilled {
    /// The trial whose suite it was.
    pub trial: Trial,
    /// What that trial reached.
    pub full: Reach,
    /// What the distilled suite reached on a new instance.
    pub small: Reach,
    /// The suite's folder. Nothing is written unless it reached all that the trial did.
    pub folder: Option<PathBuf>,
    /// Whether the trial, and so the suite, had a reset after each write.
    pub resets_writes: bool,
}

/// A stored run, with the trial that is distilled for each service.
pub struct Distil {
    folder: PathBuf,
    run: Run,
    trials: Vec<Trial>,
    options: DistilOptions,
}

impl Distil {
    /// Picks each service's best trial in a run's folder: by lines, branches, operations with a 2xx
    /// and then faults. Peers have no suite, and are left out.
    pub fn open(folder: &Path, options: DistilOptions) -> Result<Self, ReplayError> {
        let run = crate::load(folder).map_err(RunError::from)?;
        tecton_jvm::jacoco::prefer(Some(run.jacoco_version.clone()));
        let has_suite = |trial: &Trial| {
            run.arms
                .iter()
                .any(|it| it.name == trial.arm && it.peer.is_none())
        };
        let best = |service: &String| {
            let trials = run
                .trials
                .iter()
                .filter(|it| it.service == *service && has_suite(it));
            let trials = trials.filter(|it| options.arm.as_ref().is_none_or(|arm| *arm == it.arm));
            let ranked = trials
                .rev()
                .filter_map(|it| Some((it, Reach::of_trial(it.figures()?))));
            Some(
                ranked
                    .max_by_key(|(_, it)| (it.coverage, it.successes.len(), it.faults.len()))?
                    .0
                    .clone(),
            )
        };
        let none = |service: Option<&String>| {
            let filters = [("service", service), ("arm", options.arm.as_ref())].into_iter();
            let known = BTreeSet::from_iter(
                run.trials
                    .iter()
                    .map(|it| format!("{}, {}: {}", it.service, it.arm, it.status())),
            );
            ReplayError::NoTrial {
                filter: filters
                    .filter_map(|(kind, name)| Some(format!(", of the {kind} `{}`", name?)))
                    .collect(),
                known: known.into_iter().collect(),
            }
        };
        let mut trials = (options.services.iter())
            .map(|it| best(it).ok_or_else(|| none(Some(it))))
            .collect::<Result<Vec<_>, _>>()?;
        if options.services.is_empty() {
            for service in &run.services {
                let trial = best(&service.name);
                if trial.is_none() {
                    tracing::warn!("{} has no such trial, and is left out", service.name);
                }
                trials.extend(trial);
            }
        }
        if trials.is_empty() {
            return Err(none(None));
        }
        Ok(Self {
            folder: folder.to_owned(),
            run,
            trials,
            options,
        })
    }

    /// The trials that were picked.
    pub fn trials(&self) -> &[Trial] {
        &self.trials
    }

    /// Distils one of them into `out/SERVICE`, once a new instance has shown that nothing is lost.
    pub async fn distil(
        &self,
        trial: &Trial,
        out: &Path,
        cancel: &CancellationToken,
    ) -> Result<Distilled, ReplayError> {
        let place = self.folder.join(&trial.folder);
        let (suite, annotations) = Suite::read_annotated(&place)?;
        let service = tokio::task::block_in_place(|| {
            Revived::new(&self.folder, &self.run, trial, &self.options.place)
        })?;
        let full = trial.figures().map(Reach::of_trial).unwrap_or_default();
        let probes = service
            .classes
            .as_ref()
            .map(|_| Probes::read(&place.join(folder::COVERAGE)));
        let probes = probes.transpose().map_err(ShardError::from)?;
        let successes = full.successes.iter().cloned().map(Goal::Success);
        let goals = (probes.iter().flat_map(goal::of_probes))
            .chain(successes)
            .chain(full.faults.iter().cloned().map(Goal::Fault));
        let resets_writes = service.reset == Reset::Writes;
        let job = Job {
            name: &trial.service,
            service: &service,
            tests: &suite.tests,
            annotations: &annotations,
            cancel,
        };
        // The proof is on a new instance, so the search may use resets whatever the trial did.
        let mut runner = service.runner(if resets_writes {
            Reset::Writes
        } else {
            Reset::Data
        });
        runner = runner.caring_only_for(probes.clone());
        let found = job
            .run(&mut runner, goals.collect(), self.options.tries)
            .await;
        runner.stop().await;
        let (tests, proof) = found?;
        let mut small = Reach::of_pass(&proof, &service)?;
        // Steps of the set-up, and methods that the spec does not declare, are no operations of its.
        let operations = trial.figures().map_or(&[][..], |it| &it.operations);
        (small.successes).retain(|name| operations.iter().any(|it| it.operation == *name));
        let folder = small
            .lacks(&full)
            .is_empty()
            .then(|| out.join(&trial.service));
        if let Some(folder) = &folder {
            let (suite, annotations) = reduced(suite, annotations, tests, trial);
            suite
                .write_annotated(folder, &annotations)
                .map_err(RunError::from)?;
        }
        Ok(Distilled {
            trial: trial.clone(),
            full,
            small,
            folder,
            resets_writes,
        })
    }
}

/// The suite with only these tests, and the steps that they need.
fn reduced(
    mut suite: Suite,
    mut annotations: Annotations,
    tests: Vec<Test>,
    trial: &Trial,
) -> (Suite, Annotations) {
    let setup = &mut annotations.setup;
    let steps = BTreeSet::from_iter(
        tests
            .iter()
            .flat_map(|it| setup.before(&it.id))
            .map(|it| it.request.id.clone()),
    );
    setup.steps.retain(|name, _| steps.contains(name));
    setup
        .needs
        .retain(|id, _| tests.iter().any(|it| it.id == *id));
    let manifest = &mut suite.manifest;
    // Distilling keeps no promise about tuples, so none is claimed.
    (manifest.tests, manifest.tuple_share) = (tests.len() as u64, 0.0);
    for operation in &mut manifest.operations {
        let count = tests
            .iter()
            .filter(|it| it.operation == operation.operation)
            .count();
        (operation.tests, operation.tuple_share, operation.mended) = (count as u64, 0.0, 0);
    }
    manifest.operations.retain(|it| it.tests > 0);
    manifest.options["distilled_from"] =
        json!({"arm": trial.arm, "repeat": trial.repeat, "tests": suite.tests.len()});
    suite.tests = tests;
    (suite, annotations)
}
