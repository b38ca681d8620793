//! The short table that ends a run.

use tecton_suite::Run;

use crate::answer::Answer;
use crate::escape;
use crate::grid::Grid;
use crate::metric::{BRANCHES, FAULTS, LINES, OPS_2XX, OPS_500, STARTUP, TESTS};
use crate::ranking::Ranking;
use crate::section::failures;
use crate::table::{Cell, Table};

const FAILURES_SHOWN: usize = 8;

/// The medians of each service and arm, the trials that failed, and the answer.
pub fn summary(run: &Run) -> String {
    let grid = Grid::new(run);
    let mut text = medians(&grid).text();
    let failures = failure_lines(&grid);
    if !failures.is_empty() {
        text.push('\n');
    }
    for line in failures.iter().take(FAILURES_SHOWN) {
        text += &format!("{}\n", escape::shortened(&escape::line(line), 200));
    }
    if failures.len() > FAILURES_SHOWN {
        text += &format!(
            "{} more are in the report.\n",
            failures.len() - FAILURES_SHOWN
        );
    }
    let answer = Answer::new(&grid, &Ranking::new(&grid));
    text += &format!("\n{}.\n", escape::line(&answer.headline));
    for sentence in answer.findings.iter().chain(&answer.caveats) {
        text += &format!("{}\n", escape::line(sentence));
    }
    text
}

/// Arms that failed alike on a service, as all do when it cannot start, share a line.
fn failure_lines(grid: &Grid) -> Vec<String> {
    fn gist<'a>(group: &'a failures::Group) -> (&'a str, &'a str, &'a str) {
        let cause = group.message.lines().next().unwrap_or_default();
        (group.status, group.service, cause)
    }
    let groups = failures::grouped(grid);
    let lines = groups.chunk_by(|a, b| gist(a) == gist(b)).map(|alike| {
        let (status, service, cause) = gist(&alike[0]);
        match alike {
            [only] => format!("{status}: {service}, {}: {cause}", only.arm),
            _ => format!("{status}: {service}, {} arms: {cause}", alike.len()),
        }
    });
    lines.collect()
}

fn medians(grid: &Grid) -> Table {
    let columns = [
        "service",
        "arm",
        "trials",
        "tests",
        "lines %",
        "start-up %",
        "branches %",
        "ops 2xx",
        "ops 500",
        "faults",
    ];
    let mut table = Table::new("summary", "Medians", &columns);
    for (service, arm) in grid.cells() {
        let trials = grid.trials(service, arm);
        let finished = trials.len() - grid.failed(service, arm);
        let median = |metric| Cell::of(metric, grid.median(service, arm, metric));
        let reached = (trials.iter().find_map(|trial| trial.figures()))
            .map(|figures| format!("{}/{}", median(OPS_2XX).shown, figures.operations.len()));
        table.push([
            Cell::name(&service.name),
            Cell::name(grid.label(&arm.name)),
            Cell::tally(format!("{finished}/{}", trials.len())),
            median(TESTS),
            median(LINES),
            median(STARTUP),
            median(BRANCHES),
            Cell::tally(reached.unwrap_or_default()),
            median(OPS_500),
            median(FAULTS),
        ]);
    }
    table.pruned()
}
