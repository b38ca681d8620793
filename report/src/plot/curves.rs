//! A panel with one line for each arm.

use super::axis::Axis;
use super::font::SMALL;
use super::palette::Ink;
use super::scene::{Anchor, PANEL_WIDTH, Point, Scene};
use crate::number::Format;

const PLOT_HEIGHT: f64 = 150.0;
/// With more points than this, a mark on each would hide the line.
const MARKED_UP_TO: usize = 20;

/// One arm's line.
#[derive(Clone, Debug)]
pub struct Curve {
    /// The arm's place in the legend, which fixes its colour and mark.
    pub place: usize,
    /// Its unbroken parts, in the data's units.
    pub parts: Vec<Vec<Point>>,
}

/// The axis along the bottom.
pub struct Along<'a> {
    pub axis: Axis,
    pub title: &'a str,
    /// Whether every point gets a mark, where there are few, or only the end of each part.
    pub mark_points: bool,
}

pub fn panel(
    title: &str,
    subtitle: &str,
    along: &Along,
    format: Format,
    curves: &[Curve],
) -> Scene {
    let mut scene = Scene::panel(title, subtitle);
    let heights = curves.iter().flat_map(|curve| curve.parts.iter().flatten());
    let up = Axis::linear(heights.map(|point| point.1), format);
    let (top, across) = (scene.height + 6.0, (34.0, PANEL_WIDTH - 18.0));
    let upward = (top + PLOT_HEIGHT, top);
    up.draw_beside(&mut scene, upward, across);
    along
        .axis
        .draw_below(&mut scene, across, &[(top, upward.0 + 4.0)]);
    let middle = (f64::midpoint(across.0, across.1), scene.height + 6.0);
    scene.text(along.title, SMALL, middle, Anchor::Middle);
    scene.height += 14.0;
    for curve in curves {
        let ink = Ink::Arm(curve.place);
        let marked = along.mark_points && curve.parts.concat().len() <= MARKED_UP_TO;
        for part in &curve.parts {
            let at = |&(x, y): &Point| (along.axis.at(x, across), up.at(y, upward));
            let points: Vec<Point> = part.iter().map(at).collect();
            scene.line(&points, 1.5, ink);
            for &point in points
                .iter()
                .rev()
                .take(if marked { points.len() } else { 1 })
            {
                scene.mark(curve.place, point, ink);
            }
        }
    }
    scene
}
