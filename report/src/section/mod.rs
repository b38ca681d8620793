//! The sections of a run's page, one file each. One with no data to show is left out.

mod ablations;
mod checks;
mod coverage;
pub mod failures;
pub mod faults;
mod gains;
mod growth;
mod latency;
mod learning;
mod models;
mod next;
mod reproduce;
mod significance;
mod standings;
mod switches;

use std::path::Path;

use tecton_suite::{Arm, Service};

use crate::answer::Answer;
use crate::export::Exported;
use crate::gain::Gains;
use crate::grid::Grid;
use crate::learning::Learned;
use crate::metric::Metric;
use crate::number::counted;
use crate::page::{Block, Formats, Page};
use crate::plot::strips::{self, Marks, Strip};
use crate::plot::{Ink, Plot};
use crate::ranking::Ranking;
use crate::stats;

/// The page of the run in `folder`. Without one, as in a public copy, it shows no request or trace.
pub fn page(
    grid: &Grid,
    folder: Option<&Path>,
    learned: &[Learned],
    gains: &Gains,
    exported: &Exported,
) -> Page {
    let run = grid.run;
    let ranking = Ranking::new(grid);
    let mut answer = Answer::new(grid, &ranking);
    if let Some(folder) = folder {
        answer.caveats.extend(crate::refused_users(run, folder));
        answer.caveats.extend(crate::resets::sentences(run, folder));
    }
    let opening = [
        Block::open(standings::table(grid, &ranking)),
        Block::open(failures::table(grid)),
        Block::folded(failures::incidents(grid)),
        Block::folded(failures::steps(grid)),
    ];
    let sections = [
        coverage::section(grid),
        significance::section(grid, &ranking),
        faults::section(grid, folder),
        checks::section(grid, folder),
        ablations::section(grid),
        switches::section(grid),
        learning::section(grid, learned),
        gains::section(grid, gains),
        models::section(grid),
        growth::section(grid),
        latency::section(grid),
        next::section(grid, exported),
        reproduce::section(grid, exported),
    ];
    let finished = run
        .trials
        .iter()
        .filter_map(|trial| trial.figures())
        .count();
    Page {
        formats: Formats::All,
        title: run.experiment.clone(),
        facts: vec![
            counted(run.services.len(), "service"),
            counted(run.arms.len(), "arm"),
            format!(
                "{finished} of {} finished",
                counted(run.trials.len(), "trial")
            ),
            crate::stored::start_shown(run),
        ],
        headline: answer.headline,
        findings: answer.findings,
        caveats: answer.caveats,
        opening: opening.into_iter().flatten().collect(),
        sections: sections.into_iter().flatten().collect(),
    }
}

/// A plot with a panel for each service, and in it every trial of every arm as a dot.
fn trials_plot(grid: &Grid, metric: Metric, subtitle: impl Fn(&Service) -> String) -> Plot {
    let (mut repeated, mut banded) = (false, false);
    let mut panels = Vec::new();
    for service in &grid.run.services {
        let mut rows = Vec::new();
        for arm in grid.arms(service) {
            let values = grid.values(service, arm, metric);
            let interval = stats::median_interval(&values);
            repeated |= values.len() > 1;
            banded |= interval.is_some();
            rows.push(Strip {
                label: grid.label(&arm.name),
                ink: Ink::Arm(grid.place(arm)),
                figure: stats::median(&values),
                marks: Marks::Trials(values, interval),
                failed: grid.failed(service, arm),
            });
        }
        if rows.iter().any(|row| row.figure.is_some()) {
            panels.push(strips::panel(
                &service.name,
                &subtitle(service),
                metric.format,
                &rows,
            ));
        }
    }
    let note = match (repeated, banded) {
        (false, _) => "One trial an arm.",
        (true, false) => "Dots are trials; the tick and the figure are their median.",
        (true, true) => {
            "Dots are trials; the tick and the figure are their median; the band is its 95% \
             bootstrap interval."
        }
    };
    Plot::new(metric.name, metric.title, note, panels)
}

/// A row with an arm's trials on all the `services` as dots, and the mean of its medians.
fn pooled(grid: &Grid, services: &[&Service], arm: &Arm, metric: Metric) -> Strip {
    let values = services
        .iter()
        .flat_map(|service| grid.values(service, arm, metric));
    let averaged = Metric {
        additive: false,
        ..metric
    };
    Strip {
        label: grid.label(&arm.name),
        ink: Ink::Arm(grid.place(arm)),
        marks: Marks::Trials(values.collect(), None),
        figure: grid.overall(services, arm, averaged),
        failed: services
            .iter()
            .map(|service| grid.failed(service, arm))
            .sum(),
    }
}

/// How figures over these services were made, as a table's note.
fn overall_note(services: &[&Service]) -> String {
    match services {
        [only] => format!("Medians on {}.", only.name),
        all => format!(
            "From each arm's medians on {} services: percentages are their mean, counts their sum.",
            all.len()
        ),
    }
}
