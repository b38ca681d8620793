//! What learning cost the arms that learn, and what it brought them.

use std::collections::BTreeSet;
use std::path::Path;

use tecton_suite::learning::Cost;
use tecton_suite::{Arm, Run, Service, Trial};

use crate::grid::Grid;
use crate::number::{Format, counted, listed};
use crate::{escape, stats, stored};

/// The most operations that the terminal names.
const NAMED: usize = 3;

/// The cost of a finished trial that learned. `folder` is its run's.
pub fn cost(run: &Run, folder: &Path, trial: &Trial) -> Option<Cost> {
    trial.figures()?;
    run.arms
        .iter()
        .find(|arm| arm.name == trial.arm && stored::learns(arm))?;
    // The other figures do not depend on it.
    let cost = Cost::read(&folder.join(&trial.folder));
    cost.inspect_err(|error| tracing::warn!("{error}")).ok()?
}

/// One arm's learning on one service. Figures are medians over its trials.
pub struct Learned<'a> {
    pub service: &'a Service,
    pub arm: &'a Arm,
    pub rounds: f64,
    pub requests: f64,
    pub seconds: f64,
    /// The percentage of lines that the rounds and the frozen suite covered together.
    pub lines: Option<f64>,
    /// The operations that gave it a 2xx, and gave none to the arms that do not learn.
    pub gained: Vec<&'a str>,
}

pub fn all<'a>(grid: &Grid<'a>, folder: &Path) -> Vec<Learned<'a>> {
    let reached = |service: &Service, arm: &Arm| {
        let figures = grid
            .trials(service, arm)
            .iter()
            .filter_map(|&it| it.figures());
        let operations = figures
            .flat_map(|it| &it.operations)
            .filter(|it| it.has_2xx());
        BTreeSet::<&'a str>::from_iter(operations.map(|it| &*it.operation))
    };
    let learned = |(service, arm): (&'a Service, &'a Arm)| {
        let trials = grid.trials(service, arm).iter();
        let costs = Vec::from_iter(trials.filter_map(|it| cost(grid.run, folder, it)));
        let median = |read: fn(&Cost) -> Option<f64>| {
            stats::median(&Vec::from_iter(costs.iter().filter_map(read)))
        };
        let others = grid
            .arms(service)
            .into_iter()
            .filter(|it| !stored::learns(it));
        let others = BTreeSet::from_iter(others.flat_map(|it| reached(service, it)));
        let gained = reached(service, arm).into_iter();
        Some(Learned {
            rounds: median(|it| Some(it.rounds.len() as f64))?,
            requests: median(|it| Some(it.requests() as f64))?,
            seconds: median(|it| Some(it.seconds()))?,
            lines: median(|it| it.coverage?.lines.percent()),
            gained: gained
                .filter(|it| !others.is_empty() && !others.contains(it))
                .collect(),
            service,
            arm,
        })
    };
    grid.cells().filter_map(learned).collect()
}

/// For the terminal: what each arm that learns spent on that, and what only learning reached.
/// `folder` is the run's. It is empty if no arm learns.
pub fn learning_summary(run: &Run, folder: &Path) -> String {
    let grid = Grid::new(run);
    let lines = all(&grid, folder).into_iter().flat_map(|it| {
        let (service, arm) = (&it.service.name, &it.arm.name);
        let [rounds, requests] = [it.rounds, it.requests].map(|it| Format::Count.show(it));
        let (seconds, plural) = (it.seconds, if it.rounds == 1.0 { "" } else { "s" });
        let cost = (it.rounds > 0.0).then(|| {
            format!("On {service}, {arm} first learned for {seconds:.0} s, with {requests} requests in {rounds} round{plural}.")
        });
        let gained = match it.gained.len() {
            0 => None,
            1..=NAMED => Some(listed(&it.gained)),
            many => Some(counted(many, "operation")),
        };
        let gained = gained.map(|it| format!("On {service}, {arm} got a 2xx from {it}, and no arm did without learning."));
        cost.into_iter().chain(gained)
    });
    lines.map(|line| escape::line(&line) + "\n").collect()
}
