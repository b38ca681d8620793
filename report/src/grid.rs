//! A run's trials, by service and arm.

use std::collections::{HashMap, HashSet};

use tecton_suite::trial::Figures;
use tecton_suite::{Arm, Run, Service, Trial};

use crate::metric::{LINES, Metric, OPERATIONS};
use crate::stats;

/// A run with an index.
pub struct Grid<'a> {
    pub run: &'a Run,
    /// What arms are ranked by: lines, unless no service has a JVM.
    pub primary: Metric,
    cells: HashMap<&'a str, HashMap<&'a str, Vec<&'a Trial>>>,
    replays: HashSet<&'a str>,
}

impl<'a> Grid<'a> {
    pub fn new(run: &'a Run) -> Self {
        let mut grid = Self {
            run,
            primary: LINES,
            cells: HashMap::new(),
            replays: HashSet::new(),
        };
        for trial in &run.trials {
            let arms = grid.cells.entry(&trial.service).or_default();
            arms.entry(&trial.arm).or_default().push(trial);
            let usage = trial
                .generation
                .as_ref()
                .and_then(|made| made.model.as_ref());
            if usage.is_some_and(|usage| usage.replay) {
                grid.replays.insert(&trial.arm);
            }
        }
        if !grid.has(LINES) {
            grid.primary = OPERATIONS;
        }
        grid
    }

    /// Every planned trial of a cell, failed ones included.
    pub fn trials(&self, service: &Service, arm: &Arm) -> &[&'a Trial] {
        (self.cells.get(service.name.as_str()))
            .and_then(|arms| arms.get(arm.name.as_str()))
            .map_or(&[], Vec::as_slice)
    }

    /// The arms that were planned for a service.
    pub fn arms(&self, service: &Service) -> Vec<&'a Arm> {
        let planned = |arm: &&Arm| !self.trials(service, arm).is_empty();
        self.run.arms.iter().filter(planned).collect()
    }

    /// Every planned pair of a service and an arm.
    pub fn cells(&self) -> impl Iterator<Item = (&'a Service, &'a Arm)> {
        (self.run.services.iter())
            .flat_map(|service| (self.arms(service).into_iter()).map(move |arm| (service, arm)))
    }

    /// The service of this name, as another run knows it.
    pub fn service(&self, name: &str) -> Option<&'a Service> {
        self.run
            .services
            .iter()
            .find(|service| service.name == name)
    }

    /// The service and the arm of these names, if the pair was planned.
    pub fn cell(&self, service: &str, arm: &str) -> Option<(&'a Service, &'a Arm)> {
        let service = self.service(service)?;
        Some((
            service,
            self.arms(service)
                .into_iter()
                .find(|known| known.name == arm)?,
        ))
    }

    /// A service's finished trials, of all arms.
    pub fn finished(&self, service: &Service) -> Vec<(&'a Trial, &'a Figures)> {
        let trials = self
            .run
            .arms
            .iter()
            .flat_map(|arm| self.trials(service, arm));
        trials
            .filter_map(|&trial| Some((trial, trial.figures()?)))
            .collect()
    }

    /// The number of a cell's trials that gave no figures.
    pub fn failed(&self, service: &Service, arm: &Arm) -> usize {
        let trials = self.trials(service, arm).iter();
        trials.filter(|trial| trial.figures().is_none()).count()
    }

    /// Whether any trial measured this.
    pub fn has(&self, metric: Metric) -> bool {
        self.run
            .trials
            .iter()
            .any(|trial| (metric.read)(trial).is_some())
    }

    pub fn values(&self, service: &Service, arm: &Arm, metric: Metric) -> Vec<f64> {
        let trials = self.trials(service, arm).iter().copied();
        trials.filter_map(metric.read).collect()
    }

    pub fn median(&self, service: &Service, arm: &Arm, metric: Metric) -> Option<f64> {
        stats::median(&self.values(service, arm, metric))
    }

    /// The mean or the sum of an arm's medians, over those of the `services` that have one.
    pub fn overall(&self, services: &[&Service], arm: &Arm, metric: Metric) -> Option<f64> {
        let median = |service: &&Service| self.median(service, arm, metric);
        let medians: Vec<f64> = services.iter().filter_map(median).collect();
        let mean = stats::mean(&medians)?;
        Some(if metric.additive {
            medians.iter().sum()
        } else {
            mean
        })
    }

    /// The services on which all the `arms` were measured, and so can be compared fairly.
    pub fn shared_services(&self, arms: &[&Arm]) -> Vec<&'a Service> {
        let measured = |service, arm| self.median(service, arm, self.primary).is_some();
        (self.run.services.iter())
            .filter(|service| arms.iter().all(|arm| measured(service, arm)))
            .collect()
    }

    /// The arms with at least one measured trial.
    pub fn measured_arms(&self) -> Vec<&'a Arm> {
        let measured = |arm: &&Arm| !self.shared_services(&[arm]).is_empty();
        self.run.arms.iter().filter(measured).collect()
    }

    /// A cell's trial of median coverage; of two, the lower.
    pub fn median_trial(&self, service: &Service, arm: &Arm) -> Option<&'a Trial> {
        let mut trials = self.trials(service, arm).to_vec();
        trials.retain(|trial| trial.figures().is_some());
        trials.sort_by(|a, b| score(a).total_cmp(&score(b)));
        trials.get(trials.len().checked_sub(1)? / 2).copied()
    }

    /// A service's trial of highest coverage; of equals, the first.
    pub fn best_trial(&self, service: &Service) -> Option<&'a Trial> {
        let trials = self.finished(service).into_iter().map(|(trial, _)| trial);
        trials.min_by(|a, b| score(b).total_cmp(&score(a)))
    }

    /// Whether the arm of this name replays recorded answers.
    pub fn is_replay(&self, arm: &str) -> bool {
        self.replays.contains(arm)
    }

    /// An arm's name as it is always shown, so that a replay never passes for a live model.
    pub fn label(&self, arm: &str) -> String {
        match self.is_replay(arm) {
            true => format!("{arm} (replay)"),
            false => arm.to_owned(),
        }
    }

    /// An arm's place in the experiment, which fixes its colour and mark.
    pub fn place(&self, arm: &Arm) -> usize {
        self.run
            .arms
            .iter()
            .take_while(|other| other.name != arm.name)
            .count()
    }
}

fn score(trial: &Trial) -> f64 {
    (LINES.read)(trial)
        .or((OPERATIONS.read)(trial))
        .unwrap_or(0.0)
}
