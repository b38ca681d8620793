//! The figures by which a distilled suite is held against its trial.

use std::collections::BTreeSet;

use tecton_jvm::Analyser;
use tecton_suite::trial::Figures;
use tecton_worker::Pass;

use super::goal::{self, Goal};
use crate::RunError;
use crate::revived::Revived;

/// What a suite reached.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reach {
    /// Its requests, with those of its set-up.
    pub requests: u64,
    /// The lines and the branches that it covered, where coverage is measured.
    pub coverage: Option<(u64, u64)>,
    /// The operations that gave it a 2xx.
    pub successes: BTreeSet<String>,
    /// The ids of its faults.
    pub faults: BTreeSet<String>,
}

impl Reach {
    /// What it lacks of `other`, in words.
    pub fn lacks(&self, other: &Self) -> Vec<String> {
        let ((lines, branches), (all_lines, all_branches)) = (
            self.coverage.unwrap_or_default(),
            other.coverage.unwrap_or_default(),
        );
        let counts = [
            (all_lines, lines, "lines"),
            (all_branches, branches, "branches"),
        ];
        let counts = counts
            .into_iter()
            .filter(|(all, ours, _)| ours < all)
            .map(|(all, ours, what)| format!("{} of {all} {what}", all - ours));
        let successes = other
            .successes
            .difference(&self.successes)
            .map(|it| format!("a 2xx from {it}"));
        counts
            .chain(successes)
            .chain(
                other
                    .faults
                    .difference(&self.faults)
                    .map(|it| format!("the fault {it}")),
            )
            .collect()
    }

    pub(super) fn of_trial(figures: &Figures) -> Self {
        Self {
            requests: figures.tests,
            coverage: figures
                .coverage
                .map(|it| (it.lines.covered, it.branches.covered)),
            successes: figures
                .operations
                .iter()
                .filter(|it| it.has_2xx())
                .map(|it| it.operation.clone())
                .collect(),
            faults: figures.faults.iter().map(|it| it.id.clone()).collect(),
        }
    }

    pub(super) fn of_pass(pass: &Pass, service: &Revived) -> Result<Self, RunError> {
        let requests = pass
            .result
            .exchanges
            .iter()
            .filter(|it| it.was_sent())
            .count() as u64;
        let mut reach = Self {
            requests,
            ..Self::default()
        };
        if let Some((classes, probes)) = service.classes.as_ref().zip(pass.result.probes.as_ref()) {
            let counted = Analyser::start()?.count(classes, probes)?;
            reach.coverage = Some((counted.lines.covered, counted.branches.covered));
        }
        for goal in goal::of_result(&pass.result, &service.own) {
            match goal {
                Goal::Success(operation) => reach.successes.extend([operation]),
                Goal::Fault(id) => reach.faults.extend([id]),
                Goal::Probe(..) => {}
            }
        }
        Ok(reach)
    }
}
