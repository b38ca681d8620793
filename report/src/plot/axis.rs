//! An axis: a range with round ticks, and where its values fall.

use super::font::SMALL;
use super::palette::Ink;
use super::scene::{Anchor, Scene};
use crate::number::{Format, compact};
use crate::stats;

/// A range of values, from its first tick to its last.
#[derive(Clone, Debug)]
pub struct Axis {
    low: f64,
    high: f64,
    logarithmic: bool,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An even scale. Amounts start at zero. Percentages do not, but span at least ten points,
    /// so that a trifle never fills the plot.
    pub fn linear(values: impl IntoIterator<Item = f64>, format: Format) -> Self {
        let (low, high) = stats::range(values).unwrap_or((0.0, 0.0));
        let (low, high) = match format {
            Format::Percent => {
                let span = (high - low).max(10.0);
                let start = ((low + high - span) / 2.0).min(100.0 - span).max(0.0);
                (start, start + span)
            }
            Format::Points => (low.min(0.0), high.max(low.min(0.0) + 4.0).max(0.0)),
            Format::Count => (0.0, high.max(3.0)),
            _ => (0.0, if high > 0.0 { high } else { 1.0 }),
        };
        let decade = 10f64.powf(((high - low) / 4.0).log10().floor());
        let step = ([1.0, 2.0, 5.0].into_iter().map(|factor| factor * decade))
            .find(|step| (high - low) / step <= 4.0)
            .unwrap_or(10.0 * decade);
        let step = if format == Format::Percent {
            step.min(25.0)
        } else {
            step
        };
        let (first, last) = ((low / step + 1e-9).floor(), (high / step - 1e-9).ceil());
        let ticks = (first as i64..=last as i64).map(|tick| tick as f64 * step);
        Self {
            low: first * step,
            high: last * step,
            logarithmic: false,
            ticks: ticks.map(|tick| (tick, compact(tick))).collect(),
        }
    }

    /// A scale of powers of ten. Values below its start, such as zero, fall on its start.
    pub fn logarithmic(values: impl IntoIterator<Item = f64>) -> Self {
        let positive = values.into_iter().filter(|&value| value > 0.0);
        let (low, high) = stats::range(positive).unwrap_or((1.0, 10.0));
        let first = low.log10().floor() as i32;
        let last = (high.log10().ceil() as i32).max(first + 1);
        let ticks = (first..=last).map(|power| 10f64.powi(power));
        Self {
            low: 10f64.powi(first),
            high: 10f64.powi(last),
            logarithmic: true,
            ticks: ticks.map(|tick| (tick, compact(tick))).collect(),
        }
    }

    /// Evenly spaced names, at 0, 1, 2 and so on.
    pub fn named(names: &[String]) -> Self {
        Self {
            low: -0.5,
            high: names.len() as f64 - 0.5,
            logarithmic: false,
            ticks: (0u32..).map(f64::from).zip(names.iter().cloned()).collect(),
        }
    }

    /// Where a value falls, when the axis runs from one pixel to another.
    pub fn at(&self, value: f64, (from, to): (f64, f64)) -> f64 {
        let share = match self.logarithmic {
            true => (value.max(self.low) / self.low).ln() / (self.high / self.low).ln(),
            false => (value - self.low) / (self.high - self.low),
        };
        from + share * (to - from)
    }

    /// Draws it below a plot, with a grid line through each of the `bands` of height. Where the
    /// labels would touch, only every second or third is drawn.
    pub fn draw_below(&self, scene: &mut Scene, span: (f64, f64), bands: &[(f64, f64)]) {
        let bottom = bands.last().map_or(scene.height, |band| band.1);
        let widest = self
            .ticks
            .iter()
            .map(|tick| SMALL.width(&tick.1))
            .fold(0.0, f64::max);
        let gap = match self.ticks.as_slice() {
            [first, second, ..] => self.at(second.0, span) - self.at(first.0, span),
            _ => span.1 - span.0,
        };
        let every = ((widest + 10.0) / gap).ceil().max(1.0) as usize;
        for (value, label) in self.ticks.iter().step_by(every) {
            let x = self.at(*value, span).floor() + 0.5;
            for &(top, bottom) in bands {
                scene.line(&[(x, top), (x, bottom)], 1.0, Ink::Grid);
            }
            let half = SMALL.width(label) / 2.0;
            if x - half >= 0.0 && x + half <= scene.width {
                scene.text(label, SMALL, (x, bottom + 11.0), Anchor::Middle);
            }
        }
        scene.height = bottom + 20.0;
    }

    /// Draws it left of a plot, with grid lines across.
    pub fn draw_beside(&self, scene: &mut Scene, span: (f64, f64), (left, right): (f64, f64)) {
        for (value, label) in &self.ticks {
            let y = self.at(*value, span).floor() + 0.5;
            scene.line(&[(left, y), (right, y)], 1.0, Ink::Grid);
            scene.text(label, SMALL, (left - 8.0, y), Anchor::End);
        }
    }
}
