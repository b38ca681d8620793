//! Measures and rasterises text.
//!
//! DejaVu Sans is wider than the fonts that browsers use, so what fits here also fits there.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, PxScale, ScaleFont, point};

use super::palette::Ink;
use crate::escape;

/// How a text is set.
#[derive(Clone, Copy, Debug)]
pub struct Style {
    /// The size of an em, in pixels.
    pub size: f64,
    pub bold: bool,
    pub ink: Ink,
}

pub const HEADING: Style = Style {
    size: 16.0,
    ..TITLE
};
pub const TITLE: Style = Style {
    size: 13.0,
    bold: true,
    ink: Ink::Text,
};
pub const LABEL: Style = Style {
    size: 12.0,
    bold: false,
    ink: Ink::Text,
};
pub const SMALL: Style = Style {
    size: 11.0,
    bold: false,
    ink: Ink::Muted,
};
pub const FAILURE: Style = Style {
    ink: Ink::Failure,
    ..SMALL
};

static FONTS: LazyLock<[FontRef<'static>; 2]> = LazyLock::new(|| {
    [dejavu::sans::regular(), dejavu::sans::bold()]
        .map(|bytes| FontRef::try_from_slice(bytes).expect("the embedded font is well formed"))
});

impl Style {
    pub fn width(self, text: &str) -> f64 {
        self.glyphs(text).1
    }

    /// The text on one line within `room`. Names tend to differ at their ends, so the middle goes.
    pub fn fitted(self, text: &str, room: f64) -> String {
        let text = escape::line(text);
        if self.width(&text) <= room {
            return text;
        }
        let letters: Vec<char> = text.chars().collect();
        let keeping = |each: usize| -> String {
            let (start, end) = (&letters[..each], &letters[letters.len() - each..]);
            start.iter().chain(&['…']).chain(end).collect()
        };
        let fitting =
            (1..=letters.len() / 2).take_while(|&each| self.width(&keeping(each)) <= room);
        keeping(fitting.last().unwrap_or(0))
    }

    /// The text broken into lines that fit `room`.
    pub fn wrapped(self, text: &str, room: f64) -> Vec<String> {
        let mut lines: Vec<String> = Vec::new();
        for word in text.split_whitespace() {
            match lines.last_mut() {
                Some(line) if self.width(&format!("{line} {word}")) <= room => {
                    *line = format!("{line} {word}");
                }
                _ => lines.push(self.fitted(word, room)),
            }
        }
        lines
    }

    /// Calls `paint` with each inked pixel and how much of it is covered. The origin is the left
    /// end of the baseline.
    pub fn rasterise(self, text: &str, mut paint: impl FnMut(i32, i32, f64)) {
        let glyphs = self.glyphs(text).0.into_iter();
        for outline in glyphs.filter_map(|glyph| self.font().outline_glyph(glyph)) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, cover| {
                if cover > 0.01 {
                    let (x, y) = (corner.x as i32 + x as i32, corner.y as i32 + y as i32);
                    paint(x, y, cover.min(1.0).into());
                }
            });
        }
    }

    fn font(self) -> &'static FontRef<'static> {
        &FONTS[usize::from(self.bold)]
    }

    /// The glyphs in their places, and their width.
    fn glyphs(self, text: &str) -> (Vec<Glyph>, f64) {
        let font = self.font();
        let height_in_ems = font
            .units_per_em()
            .map_or(1.0, |em| font.height_unscaled() / em);
        let font = font.as_scaled(PxScale::from(self.size as f32 * height_in_ems));
        let mut x = 0.0;
        let place = |letter: char| {
            let mut glyph = font.scaled_glyph(letter);
            glyph.position = point(x, 0.0);
            // A letter that the font lacks may be a full em wide in a browser.
            x += if glyph.id.0 == 0 {
                self.size as f32 * 1.25
            } else {
                font.h_advance(glyph.id)
            };
            glyph
        };
        let glyphs = text.chars().map(place).collect();
        (glyphs, x.into())
    }
}
