//! Models by coverage, cost, tokens, latency and usable values.

use tecton_suite::Arm;
use tecton_suite::trial::ModelUsage;

use super::pooled;
use crate::grid::Grid;
use crate::metric::{self, ANSWER_TIME, COST, FALLBACK, TOKENS, USABLE};
use crate::page::{Block, Section};
use crate::plot::Plot;
use crate::plot::strips::{self, Strip};
use crate::table::{Cell, Table};

pub fn section(grid: &Grid) -> Option<Section> {
    let usages = |arm: &Arm| -> Vec<&ModelUsage> {
        let trials = grid.run.trials.iter().filter(|trial| trial.arm == arm.name);
        trials.filter_map(metric::usage).collect()
    };
    let estimated = |arm: &Arm| usages(arm).iter().any(|usage| usage.tokens_estimated);
    let mut arms = grid.measured_arms();
    arms.retain(|arm| !usages(arm).is_empty());
    let services = grid.shared_services(&arms);
    if arms.is_empty() || services.is_empty() {
        return None;
    }
    let scope = match services.as_slice() {
        [only] => format!("Medians for one suite of {}.", only.name),
        all => format!(
            "Medians for one suite, averaged over {} services.",
            all.len()
        ),
    };

    let metrics = [grid.primary, COST, TOKENS, ANSWER_TIME, USABLE, FALLBACK];
    let headings = metrics.map(|metric| metric.heading);
    let columns = [&["Arm", "Model", "Token counts"], &headings[..]].concat();
    let mut note =
        format!("{scope} A component with no usable answer falls back to random values.");
    if arms.iter().any(|arm| grid.is_replay(&arm.name)) {
        note += " A replay has no cost or latency.";
    }
    let mut table = Table::new("models", "What each model gave and took", &columns).noted(&note);
    for arm in &arms {
        let model = arm
            .model
            .as_ref()
            .or(usages(arm).first().map(|usage| &usage.model));
        let start = [
            Cell::name(grid.label(&arm.name)),
            Cell::name(model.map_or("", String::as_str)),
            Cell::name(if estimated(arm) {
                "estimated"
            } else {
                "the backend's"
            }),
        ];
        let figures = metrics.map(|metric| Cell::of(metric, grid.overall(&services, arm, metric)));
        table.push(start.into_iter().chain(figures));
    }

    let tokens = match arms.iter().filter(|arm| estimated(arm)).count() {
        0 => "sent and received",
        count if count == arms.len() => "sent and received, estimated",
        _ => "sent and received; estimated for some arms",
    };
    let units = [
        "%",
        "US dollars",
        tokens,
        "seconds for an answer",
        "% of those given",
    ];
    let panels = metrics.into_iter().zip(units).filter_map(|(metric, unit)| {
        let rows = arms.iter().map(|arm| pooled(grid, &services, arm, metric));
        let rows: Vec<Strip> = rows.filter(|row| row.figure.is_some()).collect();
        (arms.len() > 1 && !rows.is_empty())
            .then(|| strips::panel(metric.title, unit, metric.format, &rows))
    });
    let note = format!("Dots are trials. {scope}");
    let plot = Plot::new("models", "Models side by side", &note, panels.collect());
    Section::of(
        "Models",
        [Block::open(table), Block::plots([plot])]
            .into_iter()
            .flatten()
            .collect(),
    )
}
