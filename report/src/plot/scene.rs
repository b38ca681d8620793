//! A drawing as a list of shapes, laid out once for the page, the SVG and the PNG.

use super::font::{SMALL, Style, TITLE};
use super::palette::Ink;

/// The width of a panel, which also fits a phone.
pub const PANEL_WIDTH: f64 = 352.0;

/// Pixels from the left and from the top.
pub type Point = (f64, f64);

/// Which part of a text is at its point.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

impl Anchor {
    /// The share of a text's width that lies left of its point.
    pub fn share(self) -> f64 {
        match self {
            Self::Start => 0.0,
            Self::Middle => 0.5,
            Self::End => 1.0,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Form {
    /// A line of this width through the points.
    Line(f64),
    /// The polygon that the points enclose.
    Area,
    /// A disc of this radius at each point.
    Dot(f64),
    /// One line of text, centred on its point's height.
    Text(String, Style, Anchor),
}

#[derive(Clone, Debug)]
pub struct Shape {
    pub form: Form,
    pub points: Vec<Point>,
    pub ink: Ink,
    pub opacity: f64,
}

/// Shapes on a rectangle, from the back to the front.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub width: f64,
    pub height: f64,
    /// What it shows, for those who cannot see it.
    pub description: String,
    pub shapes: Vec<Shape>,
}

impl Scene {
    /// The top of a panel. Its `height` is where the rest begins.
    pub fn panel(title: &str, subtitle: &str) -> Self {
        let mut scene = Self {
            width: PANEL_WIDTH,
            height: 42.0,
            description: crate::escape::line(&format!("{title}. {subtitle}")),
            shapes: Vec::new(),
        };
        for (text, style, y) in [(title, TITLE, 10.0), (subtitle, SMALL, 27.0)] {
            scene.text(
                &style.fitted(text, PANEL_WIDTH),
                style,
                (0.0, y),
                Anchor::Start,
            );
        }
        scene
    }

    pub fn add(&mut self, form: Form, points: &[Point], ink: Ink, opacity: f64) {
        let points = points.to_vec();
        self.shapes.push(Shape {
            form,
            points,
            ink,
            opacity,
        });
    }

    pub fn line(&mut self, points: &[Point], width: f64, ink: Ink) {
        self.add(Form::Line(width), points, ink, 1.0);
    }

    pub fn text(&mut self, text: &str, style: Style, at: Point, anchor: Anchor) {
        if !text.is_empty() {
            self.add(
                Form::Text(text.to_owned(), style, anchor),
                &[at],
                style.ink,
                1.0,
            );
        }
    }

    /// One of six marks, so that colour is never all that tells two lines apart.
    pub fn mark(&mut self, kind: usize, (x, y): Point, ink: Ink) {
        let corners: &[Point] = match kind % 6 {
            0 => return self.add(Form::Dot(4.0), &[(x, y)], ink, 1.0),
            1 => &[(0.0, -5.0), (5.0, 0.0), (0.0, 5.0), (-5.0, 0.0)],
            2 => &[(-3.5, -3.5), (3.5, -3.5), (3.5, 3.5), (-3.5, 3.5)],
            3 => &[(0.0, -5.0), (5.0, 4.0), (-5.0, 4.0)],
            4 => &[(0.0, 5.0), (5.0, -4.0), (-5.0, -4.0)],
            _ => &[(5.0, 0.0), (-4.0, 5.0), (-1.5, 0.0), (-4.0, -5.0)],
        };
        let corners: Vec<Point> = corners.iter().map(|(dx, dy)| (x + dx, y + dy)).collect();
        self.add(Form::Area, &corners, ink, 1.0);
    }

    /// Copies another scene in, with its corner at a point.
    pub fn place(&mut self, other: &Self, (left, top): Point) {
        self.shapes.extend(other.shapes.iter().map(|shape| {
            Shape {
                points: shape
                    .points
                    .iter()
                    .map(|(x, y)| (x + left, y + top))
                    .collect(),
                ..shape.clone()
            }
        }));
    }
}
