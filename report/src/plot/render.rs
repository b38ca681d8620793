//! Draws a scene with plotters, as SVG or PNG.

use std::io;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::font::Style;
use super::scene::{Anchor, Form, Point, Scene, Shape};
use crate::escape;

/// Plotters takes whole pixels. Drawing at twice the size keeps half pixels, and a sharp PNG.
const ZOOM: f64 = 2.0;

/// Plotters divides a font's size by this on the way to SVG.
const SVG_FONT_FACTOR: f64 = 1.24;

/// How far a text's baseline lies below its middle, in ems.
const BASELINE: f64 = 0.28;

type Area<Backend> = DrawingArea<Backend, Shift>;

impl Scene {
    /// An `svg` element with no background, for the page.
    pub fn inline_svg(&self) -> io::Result<String> {
        let label = escape::xml(&self.description);
        let svg = self.svg_with(&format!("role=\"img\" aria-label=\"{label}\""), None)?;
        // Plotters escapes quotes in text, so only attributes can match.
        let defaults = [
            " opacity=\"1\"",
            " stroke=\"none\"",
            " stroke-width=\"1\"",
            " font-family=\"sans-serif\"",
            " text-anchor=\"start\"",
            "\n",
        ];
        Ok(defaults
            .iter()
            .fold(svg, |svg, default| svg.replace(default, "")))
    }

    /// An SVG file, on white.
    pub fn svg(&self) -> io::Result<String> {
        self.svg_with("xmlns=\"http://www.w3.org/2000/svg\"", Some(WHITE))
    }

    /// A PNG file, on white.
    pub fn png(&self) -> io::Result<Vec<u8>> {
        let (width, height) = self.pixels();
        let mut pixels = vec![u8::MAX; 3 * width as usize * height as usize];
        let area = BitMapBackend::with_buffer(&mut pixels, (width, height)).into_drawing_area();
        self.draw(&area, raster_text)?;
        drop(area);
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, width, height);
        encoder.set_color(png::ColorType::Rgb);
        // Flat colours pack best unfiltered.
        encoder.set_filter(png::FilterType::NoFilter);
        encoder.set_compression(png::Compression::Default);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        writer.finish()?;
        Ok(file)
    }

    fn pixels(&self) -> (u32, u32) {
        let (width, height) = zoomed((self.width, self.height));
        (width as u32, height as u32)
    }

    fn svg_with(&self, attributes: &str, background: Option<RGBColor>) -> io::Result<String> {
        let (width, height) = self.pixels();
        let mut svg = String::new();
        let area = SVGBackend::with_string(&mut svg, (width, height)).into_drawing_area();
        if let Some(colour) = background {
            area.fill(&colour).map_err(failed)?;
        }
        self.draw(&area, svg_text)?;
        drop(area);
        // Plotters' opening tag has the zoomed size.
        let shapes = svg.split_once('>').map_or("", |(_, shapes)| shapes);
        Ok(format!(
            "<svg {attributes} width=\"{:.0}\" height=\"{:.0}\" viewBox=\"0 0 {width} {height}\">{shapes}",
            self.width, self.height
        ))
    }

    fn draw<Backend: DrawingBackend>(
        &self,
        area: &Area<Backend>,
        text: impl Fn(&Area<Backend>, &str, Style, Anchor, (i32, i32)) -> io::Result<()>,
    ) -> io::Result<()> {
        for Shape {
            form,
            points,
            ink,
            opacity,
        } in &self.shapes
        {
            let paint = ink.rgb().mix(*opacity);
            let mut points = points.iter().copied().map(zoomed);
            match form {
                Form::Line(width) => {
                    let stroke = paint.stroke_width((width * ZOOM) as u32);
                    let mut points: Vec<_> = points.collect();
                    // The outline of a wide line has no direction between two equal points.
                    points.dedup();
                    area.draw(&PathElement::new(points, stroke))
                        .map_err(failed)?;
                }
                Form::Area => {
                    let polygon = Polygon::new(points.collect::<Vec<_>>(), paint.filled());
                    area.draw(&polygon).map_err(failed)?;
                }
                Form::Dot(radius) => points.try_for_each(|at| {
                    let disc = Circle::new(at, (radius * ZOOM) as i32, paint.filled());
                    area.draw(&disc).map_err(failed)
                })?,
                Form::Text(words, style, anchor) => {
                    let style = Style {
                        size: style.size * ZOOM,
                        ..*style
                    };
                    points.try_for_each(|at| text(area, words, style, *anchor, at))?;
                }
            }
        }
        area.present().map_err(failed)
    }
}

fn zoomed((x, y): Point) -> (i32, i32) {
    ((x * ZOOM).round() as i32, (y * ZOOM).round() as i32)
}

fn failed(error: impl ToString) -> io::Error {
    io::Error::other(format!("cannot draw a plot: {}", error.to_string()))
}

fn svg_text(
    area: &Area<SVGBackend>,
    text: &str,
    style: Style,
    anchor: Anchor,
    at: (i32, i32),
) -> io::Result<()> {
    let weight = if style.bold {
        FontStyle::Bold
    } else {
        FontStyle::Normal
    };
    let side = match anchor {
        Anchor::Start => HPos::Left,
        Anchor::Middle => HPos::Center,
        Anchor::End => HPos::Right,
    };
    let font = FontDesc::new(FontFamily::SansSerif, style.size * SVG_FONT_FACTOR, weight);
    let font = font
        .color(&style.ink.rgb())
        .pos(Pos::new(side, VPos::Center));
    area.draw_text(text, &font, at).map_err(failed)
}

/// Plotters' own bitmap text drops each glyph's side bearing, which spaces letters unevenly.
fn raster_text(
    area: &Area<BitMapBackend>,
    text: &str,
    style: Style,
    anchor: Anchor,
    (x, y): (i32, i32),
) -> io::Result<()> {
    let left = x - (style.width(text) * anchor.share()) as i32;
    let baseline = y + (style.size * BASELINE).round() as i32;
    let (colour, mut result) = (style.ink.rgb(), Ok(()));
    style.rasterise(text, |dx, dy, cover| {
        if result.is_ok() {
            result = area.draw_pixel((left + dx, baseline + dy), &colour.mix(cover));
        }
    });
    result.map_err(failed)
}
