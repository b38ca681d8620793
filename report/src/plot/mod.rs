//! Plots. Each is a set of equally wide panels, which the page reflows and the files set in rows.

mod axis;
pub mod curves;
mod font;
mod palette;
mod render;
mod scene;
pub mod strips;
pub mod tradeoff;

pub use axis::Axis;
pub use palette::{Ink, dark_rules};
pub use scene::Scene;

use self::font::{HEADING, LABEL, SMALL};
use self::scene::{Anchor, PANEL_WIDTH};

const MARGIN: f64 = 20.0;
const GUTTER: f64 = 32.0;

/// A titled plot.
#[derive(Clone, Debug)]
pub struct Plot {
    /// The name of its files.
    pub name: String,
    pub title: String,
    /// How to read it.
    pub note: String,
    pub legend: Vec<Scene>,
    pub panels: Vec<Scene>,
}

impl Plot {
    pub fn new(name: &str, title: &str, note: &str, panels: Vec<Scene>) -> Self {
        Self {
            name: name.to_owned(),
            title: title.to_owned(),
            note: crate::escape::line(note),
            legend: Vec::new(),
            panels,
        }
    }

    /// Adds an entry to the legend: one of the marks, and what it stands for.
    pub fn explain(&mut self, mark: usize, ink: Ink, label: &str) {
        let label = LABEL.fitted(label, PANEL_WIDTH - 40.0);
        let mut entry = Scene {
            width: (18.0 + LABEL.width(&label)).ceil(),
            height: 20.0,
            description: label.clone(),
            shapes: Vec::new(),
        };
        entry.mark(mark, (6.0, 10.0), ink);
        entry.text(&label, LABEL, (17.0, 10.0), Anchor::Start);
        self.legend.push(entry);
    }

    /// The whole plot on one sheet, which can be read without the page.
    pub fn sheet(&self) -> Scene {
        let columns = if self.panels.len() == 4 {
            2
        } else {
            self.panels.len().clamp(1, 3)
        };
        let room = columns as f64 * (PANEL_WIDTH + GUTTER) - GUTTER;
        let mut sheet = Scene {
            width: room + 2.0 * MARGIN,
            ..Scene::default()
        };
        let mut y = MARGIN;
        for (text, style) in [(&self.title, HEADING), (&self.note, SMALL)] {
            for line in style.wrapped(text, room) {
                sheet.text(&line, style, (MARGIN, y + style.size / 2.0), Anchor::Start);
                y += (style.size * 1.45).round();
            }
        }
        let mut x = f64::INFINITY;
        for entry in &self.legend {
            if x + entry.width > room {
                (x, y) = (0.0, y + entry.height);
            }
            sheet.place(entry, (MARGIN + x, y - entry.height + 4.0));
            x += entry.width + 18.0;
        }
        for row in self.panels.chunks(columns) {
            y += 16.0;
            for (column, panel) in row.iter().enumerate() {
                sheet.place(panel, (MARGIN + column as f64 * (PANEL_WIDTH + GUTTER), y));
            }
            y += row.iter().map(|panel| panel.height).fold(0.0, f64::max);
        }
        sheet.height = y + MARGIN;
        sheet
    }
}
