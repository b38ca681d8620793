//! A panel with a point for each arm: what it gains, against what that takes.

use super::axis::Axis;
use super::font::SMALL;
use super::palette::Ink;
use super::scene::{Anchor, PANEL_WIDTH, Point, Scene};
use crate::gain::Estimate;
use crate::number::Format;

const PLOT_HEIGHT: f64 = 170.0;
const RING_RADIUS: f64 = 9.0;
const RING_SIDES: u32 = 24;

pub struct Spot {
    /// The arm's place in the legend, which fixes its colour and mark.
    pub place: usize,
    pub along: Estimate,
    pub up: Estimate,
    pub is_ringed: bool,
}

pub fn panel(title: &str, (up_unit, along_unit): (&str, &str), spots: &[Spot]) -> Scene {
    let mut scene = Scene::panel(title, up_unit);
    let ends = |it: Estimate| it.interval.map_or([it.median; 2], <[f64; 2]>::from);
    let along = Axis::linear(spots.iter().flat_map(|it| ends(it.along)), Format::Measure);
    let up = Axis::linear(spots.iter().flat_map(|it| ends(it.up)), Format::Points);
    let (top, across) = (scene.height + 10.0, (34.0, PANEL_WIDTH - 18.0));
    let upward = (top + PLOT_HEIGHT, top);
    up.draw_beside(&mut scene, upward, across);
    along.draw_below(&mut scene, across, &[(top, upward.0 + 8.0)]);
    let middle = (f64::midpoint(across.0, across.1), scene.height + 6.0);
    scene.text(along_unit, SMALL, middle, Anchor::Middle);
    scene.height += 14.0;

    let no_gain = up.at(0.0, upward).floor() + 0.5;
    scene.line(&[(across.0, no_gain), (across.1, no_gain)], 1.0, Ink::Muted);
    let at = |x: f64, y: f64| (along.at(x, across), up.at(y, upward));
    for spot in spots {
        let (ink, x, y) = (Ink::Arm(spot.place), spot.along.median, spot.up.median);
        let bars = [
            ends(spot.along).map(|x| at(x, y)),
            ends(spot.up).map(|y| at(x, y)),
        ];
        for bar in bars
            .iter()
            .filter(|[from, to]| (from.0 - to.0).abs() + (from.1 - to.1).abs() > 2.0)
        {
            scene.line(bar, 1.5, ink);
        }
        scene.mark(spot.place, at(x, y), ink);
        if spot.is_ringed {
            scene.line(&ring(at(x, y)), 1.0, Ink::Text);
        }
    }
    scene
}

fn ring((x, y): Point) -> Vec<Point> {
    let angles = (0..=RING_SIDES)
        .map(|side| std::f64::consts::TAU * f64::from(side) / f64::from(RING_SIDES));
    angles
        .map(|it| (x + RING_RADIUS * it.cos(), y + RING_RADIUS * it.sin()))
        .collect()
}
