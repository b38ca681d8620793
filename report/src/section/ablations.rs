//! What one choice is worth, from arms that differ in nothing else.

use std::collections::BTreeMap;

use tecton_suite::{Arm, Service};

use super::{overall_note, pooled};
use crate::grid::Grid;
use crate::metric::{BRANCHES, FAULTS, LINES, OPS_2XX, TESTS};
use crate::number::Format;
use crate::page::{Block, Section};
use crate::plot::strips::{self, Marks, Strip};
use crate::plot::{Plot, Scene};
use crate::stored;
use crate::table::{Cell, Table};

/// An axis of the experiment's matrix.
struct Factor {
    name: &'static str,
    title: &'static str,
    level: fn(&Arm) -> Option<String>,
    /// The settings that change along with it.
    implies: &'static [&'static str],
    /// Whether it is mainly a trade against the size of the suite.
    sizes: bool,
}

const FACTORS: [Factor; 4] = [
    Factor {
        name: "provider",
        title: "Providers",
        level: |arm| arm.provider.clone(),
        implies: &["providers", "values", "recordings"],
        sizes: false,
    },
    Factor {
        name: "context",
        title: "Prompt context",
        level: |arm| {
            arm.context
                .as_ref()
                .map(|context| format!("context: {context}"))
        },
        implies: &["recordings"],
        sizes: false,
    },
    Factor {
        name: "k",
        title: "Strength k",
        level: |arm| arm.k.map(|k| format!("k = {k}")),
        implies: &[],
        sizes: true,
    },
    Factor {
        name: "sampler",
        title: "Sampler",
        level: |arm| arm.sampler.clone(),
        implies: &[],
        sizes: true,
    },
];

/// Arms that differ in one factor alone, and the services that all of them were measured on.
struct Series<'a> {
    arms: Vec<&'a Arm>,
    services: Vec<&'a Service>,
}

pub fn section(grid: &Grid) -> Option<Section> {
    let (mut plots, mut tables) = (Vec::new(), Vec::new());
    for factor in &FACTORS {
        let all = series(grid, factor);
        let panels = all.iter().flat_map(|series| panels(grid, factor, series));
        let note = "Dots are trials. The tick and the figure are the median, averaged over \
                    services. Gains are over the first row.";
        let name = format!("ablation-{}", factor.name);
        plots.push(Plot::new(&name, factor.title, note, panels.collect()));
        tables.push(table(grid, &name, factor, &all));
    }
    let plots = Block::plots(plots)?;
    let about = "Each panel sets side by side arms that differ in one choice and in nothing else.";
    let tables = tables.into_iter().filter_map(Block::folded);
    Section::of(
        "Ablations",
        [Block::Text(about.to_owned()), plots]
            .into_iter()
            .chain(tables)
            .collect(),
    )
}

/// Whether a setting has its panels here, or among the models.
pub fn is_factor(key: &str) -> bool {
    key.starts_with("model") || FACTORS.iter().any(|factor| factor.name == key)
}

fn series<'a>(grid: &Grid<'a>, factor: &Factor) -> Vec<Series<'a>> {
    let mut arms = grid.measured_arms();
    arms.retain(|arm| (factor.level)(arm).is_some());
    arms.sort_by_key(|arm| arm.k);
    let others: Vec<_> = arms.iter().map(|arm| other_settings(arm, factor)).collect();
    // A setting that one arm lacks does not apply to it, as a model does not to `random`.
    let alike = |a: usize, b: usize| {
        (factor.level)(arms[a]) != (factor.level)(arms[b])
            && (others[a].iter()).all(|(key, value)| others[b].get(key).is_none_or(|v| v == value))
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for anchor in 0..arms.len() {
        let mut group = vec![anchor];
        for candidate in 0..arms.len() {
            if group.iter().all(|&member| alike(member, candidate)) {
                group.push(candidate);
            }
        }
        group.sort_unstable();
        if group.len() > 1 && !groups.contains(&group) {
            groups.push(group);
        }
    }
    let measured = |group: Vec<usize>| {
        let arms: Vec<&Arm> = group.into_iter().map(|index| arms[index]).collect();
        let services = grid.shared_services(&arms);
        (!services.is_empty()).then_some(Series { arms, services })
    };
    groups.into_iter().filter_map(measured).collect()
}

/// All that defines an arm, but for the factor.
fn other_settings(arm: &Arm, factor: &Factor) -> BTreeMap<String, String> {
    let mut settings = stored::settings(arm);
    settings.retain(|path, _| {
        !path
            .split('.')
            .any(|key| key == factor.name || factor.implies.contains(&key))
    });
    settings
}

/// What the arms of a series have in common, as its panels' subtitle.
fn held_fixed(factor: &Factor, series: &Series) -> String {
    let others = FACTORS.iter().filter(|other| other.name != factor.name);
    let levels = others.map(|other| series.arms.iter().find_map(|arm| (other.level)(arm)));
    let model = series.arms.iter().find_map(|arm| arm.model.clone());
    levels
        .chain([model])
        .flatten()
        .collect::<Vec<_>>()
        .join(", ")
}

fn level(grid: &Grid, factor: &Factor, arm: &Arm) -> String {
    let replay = if grid.is_replay(&arm.name) {
        " (replay)"
    } else {
        ""
    };
    (factor.level)(arm).unwrap_or_default() + replay
}

fn panels(grid: &Grid, factor: &Factor, series: &Series) -> Vec<Scene> {
    let Series { arms, services } = series;
    let row = |arm: &Arm, metric| Strip {
        label: level(grid, factor, arm),
        ..pooled(grid, services, arm, metric)
    };
    // Services differ far more than arms do, so each trial is measured relative to its own service.
    let gain = |arm: &&Arm| {
        let gains = services.iter().flat_map(|service| {
            let base = grid
                .median(service, arms[0], grid.primary)
                .unwrap_or_default();
            grid.values(service, arm, grid.primary)
                .into_iter()
                .map(move |value| value - base)
        });
        Strip {
            marks: Marks::Trials(gains.collect(), None),
            figure: change(grid, series, arm),
            ..row(arm, grid.primary)
        }
    };
    let title = format!("{}, points gained", grid.primary.title);
    let subtitle = held_fixed(factor, series);
    let gains: Vec<_> = arms.iter().map(gain).collect();
    let mut panels = vec![strips::panel(&title, &subtitle, Format::Points, &gains)];
    if factor.sizes {
        let sizes: Vec<_> = arms.iter().map(|arm| row(arm, TESTS)).collect();
        panels.push(strips::panel(
            "Tests in a suite",
            &subtitle,
            TESTS.format,
            &sizes,
        ));
    }
    panels
}

/// An arm's gain over the first of its series.
fn change(grid: &Grid, series: &Series, arm: &Arm) -> Option<f64> {
    let overall = |arm| grid.overall(&series.services, arm, grid.primary);
    Some(overall(arm)? - overall(series.arms[0])?)
}

fn table(grid: &Grid, name: &str, factor: &Factor, all: &[Series]) -> Table {
    let metrics = [LINES, BRANCHES, OPS_2XX, FAULTS, TESTS];
    let start = [factor.title, "With", "Services", "Gain, points"];
    let columns = [&start[..], &metrics.map(|metric| metric.heading)].concat();
    let note = match all {
        [only] => overall_note(&only.services),
        _ => {
            "From each service's medians: percentages are their mean, counts their sum.".to_owned()
        }
    };
    let title = format!("{}: the figures", factor.title);
    let mut table = Table::new(name, &title, &columns).noted(&note);
    for series in all {
        for arm in &series.arms {
            let start = [
                Cell::name(level(grid, factor, arm)),
                Cell::name(held_fixed(factor, series)),
                Cell::count(series.services.len()),
                Cell::figure(Format::Points, change(grid, series, arm)),
            ];
            let overall = |metric| Cell::of(metric, grid.overall(&series.services, arm, metric));
            table.push(start.into_iter().chain(metrics.map(overall)));
        }
    }
    table
}
