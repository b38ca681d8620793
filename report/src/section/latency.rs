//! How long the services took to answer.

use tecton_suite::trial::Latency;
use tecton_suite::{Arm, Service};

use crate::grid::Grid;
use crate::number::Format;
use crate::page::{Block, Section};
use crate::plot::strips::{self, Marks, Strip};
use crate::plot::{Ink, Plot};
use crate::stats;
use crate::table::{Cell, Table};

const PERCENTILES: [&str; 3] = ["p50", "p90", "p99"];

pub fn section(grid: &Grid) -> Option<Section> {
    let columns = [&["Service", "Arm"], &PERCENTILES[..], &["Slowest"]].concat();
    let mut table = Table::new("latency", "Latency by service and arm", &columns)
        .noted("Milliseconds. Each is the median of the trials' own figures.");
    let mut panels = Vec::new();
    for service in &grid.run.services {
        let mut rows = Vec::new();
        for arm in &grid.run.arms {
            let Some(figures) = milliseconds(grid, service, arm) else {
                continue;
            };
            let label = grid.label(&arm.name);
            let cells = figures.map(|figure| Cell::figure(Format::Measure, figure));
            table.push(
                [&service.name, &label]
                    .map(Cell::name)
                    .into_iter()
                    .chain(cells),
            );
            rows.push(Strip {
                label,
                ink: Ink::Arm(grid.place(arm)),
                marks: Marks::Percentiles(figures[..PERCENTILES.len()].to_vec()),
                figure: Some(figures[0]),
                failed: grid.failed(service, arm),
            });
        }
        if !rows.is_empty() {
            panels.push(strips::panel(
                &service.name,
                "milliseconds",
                Format::Measure,
                &rows,
            ));
        }
    }
    let note = "Medians over trials, on a logarithmic axis. The figure is p50.";
    let mut plot = Plot::new("latency", "Latency percentiles", note, panels);
    for (mark, name) in PERCENTILES.into_iter().enumerate() {
        plot.explain(mark, Ink::Muted, name);
    }
    let blocks = [Block::plots([plot]), Block::folded(table)];
    Section::of("Latency", blocks.into_iter().flatten().collect())
}

/// The three percentiles and the slowest answer.
fn milliseconds(grid: &Grid, service: &Service, arm: &Arm) -> Option<[f64; 4]> {
    let trials = grid.trials(service, arm).iter();
    let latencies: Vec<Latency> = trials
        .filter_map(|trial| trial.figures()?.latency)
        .collect();
    let median = |read: fn(&Latency) -> u64| {
        let values: Vec<f64> = latencies
            .iter()
            .map(|latency| read(latency) as f64 / 1e3)
            .collect();
        stats::median(&values)
    };
    Some([
        median(|l| l.p50_us)?,
        median(|l| l.p90_us)?,
        median(|l| l.p99_us)?,
        median(|l| l.max_us)?,
    ])
}
