//! How the figures moved over any number of runs.

use std::path::{Path, PathBuf};

use tecton_suite::Run;

use crate::grid::Grid;
use crate::metric::{BRANCHES, FAULTS, LINES, Metric, OPS_2XX, OPS_500};
use crate::number::counted;
use crate::page::{Block, Formats, Page};
use crate::plot::curves::{self, Along, Curve};
use crate::plot::{Axis, Ink, Plot};
use crate::table::{Cell, Table};
use crate::{ReportError, stored};

const METRICS: [Metric; 5] = [LINES, BRANCHES, OPS_2XX, OPS_500, FAULTS];

/// Writes a page of plots over the `runs`, in the order that they started, and gives its path.
pub fn write_trend(runs: &[Run], folder: &Path) -> Result<PathBuf, ReportError> {
    let mut grids: Vec<Grid> = runs.iter().map(Grid::new).collect();
    grids.sort_by_key(|grid| stored::start(grid.run));
    let services = distinct(
        grids
            .iter()
            .flat_map(|grid| &grid.run.services)
            .map(|s| &s.name),
    );
    let arms = distinct(
        grids
            .iter()
            .flat_map(|grid| &grid.run.arms)
            .map(|arm| &arm.name),
    );
    let plots = METRICS.map(|metric| plot(&grids, &services, &arms, metric));
    let span = grids.first().zip(grids.last()).map(|(first, last)| {
        format!(
            "From {} to {}.",
            stored::start_shown(first.run),
            stored::start_shown(last.run)
        )
    });
    let failed = runs
        .iter()
        .flat_map(|run| &run.trials)
        .filter(|t| t.figures().is_none())
        .count();
    let failures = format!(
        "{} failed or did not finish, and count in no figure.",
        counted(failed, "trial")
    );
    let page = Page {
        formats: Formats::All,
        title: distinct(runs.iter().map(|run| &run.experiment)).join(", "),
        facts: vec![
            counted(services.len(), "service"),
            counted(arms.len(), "arm"),
        ],
        headline: format!("The trend over {}", counted(runs.len(), "run")),
        findings: span.into_iter().collect(),
        caveats: ((failed > 0).then_some(failures).into_iter())
            .chain(jacoco_changes(&grids))
            .collect(),
        opening: [Block::plots(plots), Block::folded(table(&grids))]
            .into_iter()
            .flatten()
            .collect(),
        sections: Vec::new(),
    };
    Ok(page.write(folder)?)
}

/// A sentence for each run that another version of JaCoCo counted than the run before it.
fn jacoco_changes(grids: &[Grid]) -> Vec<String> {
    let changed = |pair: &[Grid]| {
        let (was, now) = (&pair[0].run.jacoco_version, &pair[1].run.jacoco_version);
        (was != now).then(|| {
            format!(
                "JaCoCo changed from {was} to {now} with the run of {}. The versions differ in \
                 the code that they count, so a step in coverage there may not be the service's.",
                stored::start_shown(pair[1].run)
            )
        })
    };
    grids.windows(2).filter_map(changed).collect()
}

fn distinct<'a>(names: impl Iterator<Item = &'a String>) -> Vec<&'a str> {
    let mut distinct = Vec::new();
    for name in names {
        if !distinct.contains(&name.as_str()) {
            distinct.push(name.as_str());
        }
    }
    distinct
}

/// The runs' days, or their times if all fall on one day.
fn axis(grids: &[Grid]) -> Along<'static> {
    let starts: Vec<_> = grids.iter().map(|grid| stored::start(grid.run)).collect();
    let day = |index: usize| starts[index].map(|start| start.date_naive());
    let (pattern, title) = match (1..starts.len()).all(|index| day(index) == day(0)) {
        true => ("%H:%M", "runs, by time of start (UTC)"),
        false => ("%m-%d", "runs, by month and day"),
    };
    let names: Vec<String> = (starts.iter())
        .map(|start| start.map(|start| start.naive_utc().format(pattern).to_string()))
        .map(Option::unwrap_or_default)
        .collect();
    Along {
        axis: Axis::named(&names),
        title,
        mark_points: true,
    }
}

fn plot(grids: &[Grid], services: &[&str], arms: &[&str], metric: Metric) -> Plot {
    let along = axis(grids);
    let mut panels = Vec::new();
    for &service in services {
        let curve = |(place, &arm): (usize, &&str)| {
            let point = |(index, grid): (usize, &Grid)| {
                let (service, arm) = grid.cell(service, arm)?;
                Some((index as f64, grid.median(service, arm, metric)?))
            };
            let points: Vec<_> = grids.iter().enumerate().map(point).collect();
            let parts = points
                .split(Option::is_none)
                .filter(|part| !part.is_empty());
            let parts = parts.map(|part| part.iter().flatten().copied().collect());
            Curve {
                place,
                parts: parts.collect(),
            }
        };
        let curves: Vec<Curve> = arms.iter().enumerate().map(curve).collect();
        if curves.iter().any(|curve| !curve.parts.is_empty()) {
            panels.push(curves::panel(
                service,
                metric.heading,
                &along,
                metric.format,
                &curves,
            ));
        }
    }
    let note = "Each run's median. A line breaks where a run has no finished trial.";
    let mut plot = Plot::new(
        &format!("trend-{}", metric.name),
        metric.title,
        note,
        panels,
    );
    for (place, &arm) in arms.iter().enumerate() {
        let replayed = grids.iter().find(|grid| grid.is_replay(arm));
        plot.explain(
            place,
            Ink::Arm(place),
            &replayed.map_or(arm.to_owned(), |grid| grid.label(arm)),
        );
    }
    plot
}

fn table(grids: &[Grid]) -> Table {
    let start = ["Started", "Service", "Build", "Arm", "Failed trials"];
    let columns = [&start[..], &METRICS.map(|metric| metric.heading)].concat();
    let mut table = Table::new("trend", "The figures of each run", &columns).noted("Medians.");
    for grid in grids {
        for (service, arm) in grid.cells() {
            let start = [
                Cell::name(&grid.run.started),
                Cell::name(&service.name),
                Cell::name(stored::short_hash(&service.build_hash)),
                Cell::name(grid.label(&arm.name)),
                Cell::count(grid.failed(service, arm)),
            ];
            let medians = METRICS.map(|metric| Cell::of(metric, grid.median(service, arm, metric)));
            table.push(start.into_iter().chain(medians));
        }
    }
    table
}
