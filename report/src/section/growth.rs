//! Coverage against requests sent, and against time.

use tecton_suite::trial::CurvePoint;

use crate::grid::Grid;
use crate::number::Format;
use crate::page::{Block, Section};
use crate::plot::curves::{self, Along, Curve};
use crate::plot::{Axis, Ink, Plot};

pub fn section(grid: &Grid) -> Option<Section> {
    let plots = [
        plot(grid, "requests", "requests sent", |point| {
            point.requests as f64
        }),
        plot(grid, "time", "seconds spent sending", |point| point.seconds),
    ];
    Section::of("Growth", Block::plots(plots).into_iter().collect())
}

fn plot(grid: &Grid, name: &str, unit: &str, along: fn(&CurvePoint) -> f64) -> Plot {
    let mut panels = Vec::new();
    let mut drawn = vec![false; grid.run.arms.len()];
    for service in &grid.run.services {
        let curve = |arm| {
            let curve = &grid.median_trial(service, arm)?.figures()?.curve;
            let points: Vec<_> = (curve.iter().filter(|point| along(point) > 0.0))
                .filter_map(|point| Some((along(point), point.coverage.lines.percent()?)))
                .collect();
            (!points.is_empty()).then(|| Curve {
                place: grid.place(arm),
                parts: vec![points],
            })
        };
        let curves: Vec<Curve> = grid.run.arms.iter().filter_map(curve).collect();
        if curves.iter().any(|curve| curve.parts[0].len() > 1) {
            curves.iter().for_each(|curve| drawn[curve.place] = true);
            let points = curves.iter().flat_map(|curve| &curve.parts[0]);
            let along = Along {
                axis: Axis::logarithmic(points.map(|point| point.0)),
                title: unit,
                mark_points: false,
            };
            panels.push(curves::panel(
                &service.name,
                "% of lines",
                &along,
                Format::Percent,
                &curves,
            ));
        }
    }
    let title = format!("Line coverage against {name}");
    let note =
        "Each line is an arm's median trial, with its shards end to end, on a logarithmic axis.";
    let mut plot = Plot::new(&format!("growth-{name}"), &title, note, panels);
    for (place, arm) in grid
        .run
        .arms
        .iter()
        .enumerate()
        .filter(|(place, _)| drawn[*place])
    {
        plot.explain(place, Ink::Arm(place), &grid.label(&arm.name));
    }
    plot
}
