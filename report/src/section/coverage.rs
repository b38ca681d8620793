//! Line, branch and operation coverage, by service and arm.

use tecton_suite::Service;
use tecton_suite::trial::Figures;

use super::trials_plot;
use crate::grid::Grid;
use crate::metric::{BRANCHES, LINES, Metric, OPERATIONS, OPS_2XX, STARTUP, TESTS};
use crate::number::{Format, counted, grouped};
use crate::page::{Block, Section};
use crate::stats;
use crate::table::{Cell, Table};

pub fn section(grid: &Grid) -> Option<Section> {
    let subtitle = |service: &Service, text: fn(&Figures) -> Option<String>| {
        let mut finished = grid.finished(service).into_iter();
        finished
            .find_map(|(_, figures)| text(figures))
            .unwrap_or_default()
    };
    let lines = |service: &Service| {
        let total = subtitle(service, |figures| {
            Some(grouped(figures.coverage?.lines.total))
        });
        let trials = grid.finished(service).into_iter();
        let startups: Vec<f64> = trials
            .filter_map(|(trial, _)| (STARTUP.read)(trial))
            .collect();
        match stats::median(&startups) {
            Some(startup) => format!("% of {total} lines; {startup:.1}% run at start-up"),
            None => format!("% of {total} lines"),
        }
    };
    let branches = |figures: &Figures| {
        let total = grouped(figures.coverage?.branches.total);
        Some(format!("% of {total} branches"))
    };
    let operations = |figures: &Figures| {
        let all = counted(figures.operations.len(), "operation");
        Some(format!("% of {all} with a 2xx"))
    };
    let plots = [
        trials_plot(grid, LINES, lines),
        trials_plot(grid, BRANCHES, |service| subtitle(service, branches)),
        trials_plot(grid, OPERATIONS, |service| subtitle(service, operations)),
    ];
    let tables =
        [LINES, BRANCHES, OPERATIONS, OPS_2XX, TESTS].map(|metric| by_service(grid, metric));
    let tables = tables
        .into_iter()
        .chain([intervals(grid)])
        .filter_map(Block::folded);
    Section::of(
        "Coverage",
        Block::plots(plots).into_iter().chain(tables).collect(),
    )
}

/// Whether a value is the highest of a set in which some are lower.
pub fn stands_out(value: Option<f64>, all: &[Option<f64>]) -> bool {
    stats::range(all.iter().flatten().copied())
        .is_some_and(|(low, high)| low < high && value == Some(high))
}

/// Medians, with a row for each service and a column for each arm, as papers set them.
pub fn by_service(grid: &Grid, metric: Metric) -> Table {
    let run = grid.run;
    let labels = run.arms.iter().map(|arm| grid.label(&arm.name));
    let columns: Vec<String> = ["Service".to_owned()].into_iter().chain(labels).collect();
    let unit = if metric.format == Format::Percent {
        ", in percent"
    } else {
        ""
    };
    let title = format!("{} by service and arm", metric.title);
    let mut table = Table::new(metric.name, &title, &columns)
        .noted(&format!("Medians{unit}. The highest of a row is bold."));
    for service in &run.services {
        let medians: Vec<_> = run
            .arms
            .iter()
            .map(|arm| grid.median(service, arm, metric))
            .collect();
        if medians.iter().any(Option::is_some) {
            let cell = |&median| Cell::of(metric, median).strong_if(stands_out(median, &medians));
            table.push(
                [Cell::name(&service.name)]
                    .into_iter()
                    .chain(medians.iter().map(cell)),
            );
        }
    }
    table
}

fn intervals(grid: &Grid) -> Table {
    let columns = [
        "Service",
        "Arm",
        "Figure",
        "Trials",
        "Median",
        "Interval from",
        "Interval to",
        "Lowest",
        "Highest",
    ];
    let mut table = Table::new("intervals", "Medians, intervals and ranges", &columns).noted(
        "The interval is the 95% percentile bootstrap of the median. It takes five trials or more.",
    );
    for (service, arm) in grid.cells() {
        for metric in [LINES, BRANCHES, OPERATIONS] {
            let values = grid.values(service, arm, metric);
            let Some((lowest, highest)) = stats::range(values.iter().copied()) else {
                continue;
            };
            let (from, to) = stats::median_interval(&values).unzip();
            let names = [&service.name, &grid.label(&arm.name), metric.heading].map(Cell::name);
            let figures = [
                stats::median(&values),
                from,
                to,
                Some(lowest),
                Some(highest),
            ];
            let figures = figures.map(|figure| Cell::of(metric, figure));
            table.push(
                names
                    .into_iter()
                    .chain([Cell::count(values.len())])
                    .chain(figures),
            );
        }
    }
    table
}
