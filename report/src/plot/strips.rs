//! A panel with one labelled row for each arm: every trial as a dot, or latency percentiles.

use super::axis::Axis;
use super::font::{FAILURE, LABEL};
use super::palette::Ink;
use super::scene::{Anchor, Form, PANEL_WIDTH, Scene};
use crate::number::Format;

const ROW_HEIGHT: f64 = 24.0;
const DOT_RADIUS: f64 = 3.0;
/// Labels wider than this go above their rows, where they have the whole panel.
const LABEL_ROOM: f64 = 150.0;

/// One row.
#[derive(Clone, Debug)]
pub struct Strip {
    pub label: String,
    pub ink: Ink,
    pub marks: Marks,
    /// The figure that is printed at the row's end.
    pub figure: Option<f64>,
    /// The number of trials that have no dot.
    pub failed: usize,
}

#[derive(Clone, Debug)]
pub enum Marks {
    /// A dot for each value, a band for the interval, and a tick at the row's figure.
    Trials(Vec<f64>, Option<(f64, f64)>),
    /// A mark of its own for each value, joined by a line, on a logarithmic axis.
    Percentiles(Vec<f64>),
}

impl Strip {
    fn values(&self) -> impl Iterator<Item = f64> {
        let (Marks::Trials(values, _) | Marks::Percentiles(values)) = &self.marks;
        values.iter().copied().chain(self.figure)
    }

    fn failure(&self) -> String {
        match self.failed {
            0 => String::new(),
            failed => format!("{failed} failed"),
        }
    }
}

pub fn panel(title: &str, subtitle: &str, format: Format, strips: &[Strip]) -> Scene {
    let mut scene = Scene::panel(title, subtitle);
    let values = strips.iter().flat_map(Strip::values);
    let axis = match strips.first().map(|strip| &strip.marks) {
        Some(Marks::Percentiles(_)) => Axis::logarithmic(values),
        _ => Axis::linear(values, format),
    };
    let figure = |strip: &Strip| {
        strip
            .figure
            .map(|value| format.show(value))
            .unwrap_or_default()
    };
    let widest = |width: &dyn Fn(&Strip) -> f64| strips.iter().map(width).fold(0.0, f64::max);
    let labels = widest(&|strip| LABEL.width(&strip.label));
    let above = labels > LABEL_ROOM;
    let failures = widest(&|strip| FAILURE.width(&strip.failure()));
    let figures_end = match failures > 0.0 && !above {
        true => PANEL_WIDTH - failures - 6.0,
        false => PANEL_WIDTH,
    };
    let left = if above { 10.0 } else { labels + 10.0 };
    let span = (
        left,
        figures_end - widest(&|strip| LABEL.width(&figure(strip))) - 14.0,
    );
    let label_height = if above { 14.0 } else { 0.0 };
    let bands: Vec<(f64, f64)> = (0..strips.len())
        .map(|row| scene.height + (row + 1) as f64 * (ROW_HEIGHT + label_height))
        .map(|bottom| (bottom - ROW_HEIGHT, bottom))
        .collect();
    match (above, bands.first().zip(bands.last())) {
        (false, Some((first, last))) => axis.draw_below(&mut scene, span, &[(first.0, last.1)]),
        _ => axis.draw_below(&mut scene, span, &bands),
    }
    for (strip, (top, _)) in strips.iter().zip(bands) {
        let y = top + ROW_HEIGHT / 2.0;
        let label_y = if above { top - 5.0 } else { y };
        let label = LABEL.fitted(
            &strip.label,
            PANEL_WIDTH - FAILURE.width(&strip.failure()) - 8.0,
        );
        scene.text(&label, LABEL, (0.0, label_y), Anchor::Start);
        scene.text(&figure(strip), LABEL, (figures_end, y), Anchor::End);
        scene.text(
            &strip.failure(),
            FAILURE,
            (PANEL_WIDTH, label_y),
            Anchor::End,
        );
        draw_marks(&mut scene, strip, |value| axis.at(value, span), y);
    }
    scene
}

fn draw_marks(scene: &mut Scene, strip: &Strip, x: impl Fn(f64) -> f64, y: f64) {
    match &strip.marks {
        Marks::Trials(values, interval) => {
            if let Some((low, high)) = interval.map(|(low, high)| (x(low), x(high))) {
                let band = [
                    (low, y - 7.0),
                    (high, y - 7.0),
                    (high, y + 7.0),
                    (low, y + 7.0),
                ];
                scene.add(Form::Area, &band, strip.ink, 0.22);
            }
            let places: Vec<f64> = values.iter().map(|&value| x(value)).collect();
            let dots: Vec<_> = swarm(places)
                .into_iter()
                .map(|(x, dy)| (x, y + dy))
                .collect();
            scene.add(Form::Dot(DOT_RADIUS), &dots, strip.ink, 0.85);
            // With one trial, the tick for the middle would cover its dot.
            if let Some(middle) = strip.figure.filter(|_| values.len() > 1).map(x) {
                scene.line(&[(middle, y - 9.0), (middle, y + 9.0)], 1.5, Ink::Text);
            }
        }
        Marks::Percentiles(values) => {
            let points: Vec<_> = values.iter().map(|&value| (x(value), y)).collect();
            scene.line(&points, 1.5, strip.ink);
            for (kind, point) in points.into_iter().enumerate() {
                scene.mark(kind, point, strip.ink);
            }
        }
    }
}

/// Moves dots that would hide each other into lanes above and below the row's middle.
fn swarm(mut places: Vec<f64>) -> Vec<(f64, f64)> {
    places.sort_by(f64::total_cmp);
    let mut lane_ends: Vec<f64> = Vec::new();
    let mut dots = Vec::new();
    for x in places {
        let free = lane_ends.iter().position(|end| x - end >= 1.5 * DOT_RADIUS);
        let lane = free.unwrap_or_else(|| {
            lane_ends.push(x);
            lane_ends.len() - 1
        });
        lane_ends[lane] = x;
        let side = if lane % 2 == 0 { 1.0 } else { -1.0 };
        dots.push((x, side * lane.div_ceil(2) as f64));
    }
    let room = ROW_HEIGHT / 2.0 - DOT_RADIUS - 1.0;
    let step = (room / (lane_ends.len() / 2).max(1) as f64).min(1.5 * DOT_RADIUS);
    dots.into_iter().map(|(x, lane)| (x, lane * step)).collect()
}
