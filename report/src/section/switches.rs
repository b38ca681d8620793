//! What each setting is worth, from the arms that differ from one base arm in it alone.

use tecton_suite::{Arm, Service};

use super::{ablations, pooled};
use crate::grid::Grid;
use crate::metric::{BRANCHES, FAULTS, LINES, Metric, OPS_2XX, TESTS};
use crate::number::Format;
use crate::page::{Block, Section};
use crate::plot::Plot;
use crate::plot::strips::{self, Marks, Strip};
use crate::stored;
use crate::table::{Cell, Table};

const METRICS: [Metric; 5] = [LINES, BRANCHES, OPS_2XX, FAULTS, TESTS];

/// An arm that differs from the base in one setting.
struct Variant<'a> {
    arm: &'a Arm,
    /// The setting, with its value in this arm.
    label: String,
    /// Those that it shares with the base.
    services: Vec<&'a Service>,
}

pub fn section(grid: &Grid) -> Option<Section> {
    let arms = grid.measured_arms();
    let bases = arms.iter().rev().map(|&base| (base, variants(grid, base)));
    let (base, variants) = bases.max_by_key(|(_, variants)| variants.len())?;
    if variants.is_empty() {
        return None;
    }
    let name = grid.label(&base.name);
    let panel = |metric: Metric, title: &str| {
        let rows = Vec::from_iter(variants.iter().map(|it| strip(grid, base, it, metric)));
        let subtitle = format!("against {name}");
        strips::panel(title, &subtitle, Format::Points, &rows)
    };
    let panels = vec![
        panel(grid.primary, &format!("{}, points", grid.primary.title)),
        panel(FAULTS, "Distinct faults on a service"),
    ];
    let note = "Dots are trials, each less its service's median in the base arm. The tick and the \
                figure are the change in the median, averaged over services.";
    let plot = Plot::new("switches", "One setting changed", note, panels);
    let about = format!(
        "Each row is {name} with one setting changed. A loss is what that setting is worth."
    );
    let blocks = [
        Some(Block::Text(about)),
        Block::plots([plot]),
        Block::open(table(grid, base, &variants)),
    ];
    Section::of("Settings", blocks.into_iter().flatten().collect())
}

fn variants<'a>(grid: &Grid<'a>, base: &Arm) -> Vec<Variant<'a>> {
    let usual = stored::settings(base);
    let variant = |arm: &'a Arm| {
        let own = stored::settings(arm);
        let mut changed = own
            .iter()
            .filter(|(key, value)| usual.get(*key) != Some(value));
        let (key, value) = changed.next()?;
        let is_alone = changed.next().is_none() && own.len() == usual.len();
        let services = grid.shared_services(&[base, arm]);
        (is_alone && !ablations::is_factor(key) && !services.is_empty()).then(|| Variant {
            label: format!("{key} = {value}"),
            arm,
            services,
        })
    };
    grid.measured_arms()
        .into_iter()
        .filter_map(variant)
        .collect()
}

fn change(grid: &Grid, base: &Arm, variant: &Variant, metric: Metric) -> Option<f64> {
    let overall = |arm| grid.overall(&variant.services, arm, metric);
    Some(overall(variant.arm)? - overall(base)?)
}

fn strip(grid: &Grid, base: &Arm, variant: &Variant, metric: Metric) -> Strip {
    let changes = variant.services.iter().flat_map(|service| {
        let usual = grid.median(service, base, metric).unwrap_or_default();
        let values = grid.values(service, variant.arm, metric).into_iter();
        values.map(move |value| value - usual)
    });
    let averaged = Metric {
        additive: false,
        ..metric
    };
    Strip {
        label: variant.label.clone(),
        marks: Marks::Trials(changes.collect(), None),
        figure: change(grid, base, variant, averaged),
        ..pooled(grid, &variant.services, variant.arm, metric)
    }
}

fn table(grid: &Grid, base: &Arm, variants: &[Variant]) -> Table {
    let columns = [&["Setting", "Services"][..], &METRICS.map(|it| it.heading)].concat();
    let mut table = Table::new("switches", "The change that each setting makes", &columns)
        .noted("From each service's medians: points are their mean, counts their sum.");
    for variant in variants {
        let start = [
            Cell::name(&variant.label),
            Cell::count(variant.services.len()),
        ];
        let cell = |metric| Cell::figure(Format::Points, change(grid, base, variant, metric));
        table.push(start.into_iter().chain(METRICS.map(cell)));
    }
    table
}
