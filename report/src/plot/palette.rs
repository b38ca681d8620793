//! The colours of plots, in light and dark.

use plotters::style::RGBColor;

/// A colour by its job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Text,
    Muted,
    Grid,
    Failure,
    /// The colour of the arm at this place in the experiment.
    Arm(usize),
}

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart. Yellow
/// is left out, since it vanishes on white, and their black is a grey that flips in the dark.
const ARMS: [(u32, u32); 7] = [
    (0x0072B2, 0x2B86D9),
    (0xE69F00, 0xF0B429),
    (0x009E73, 0x12AD82),
    (0xD55E00, 0xE0661A),
    (0x56B4E9, 0x8FD3F7),
    (0xCC79A7, 0xD98BB8),
    (0x3D434B, 0xE2E5E9),
];

impl Ink {
    fn light_and_dark(self) -> (u32, u32) {
        match self {
            Self::Text => (0x1B1F24, 0xE8EAED),
            Self::Muted => (0x5C6570, 0x9CA5B0),
            Self::Grid => (0xE3E6EA, 0x30353C),
            Self::Failure => (0xB42318, 0xFF9C8F),
            Self::Arm(place) => ARMS[place % ARMS.len()],
        }
    }

    /// The colour on white, which is how plots are drawn.
    pub fn rgb(self) -> RGBColor {
        let [_, red, green, blue] = self.light_and_dark().0.to_be_bytes();
        RGBColor(red, green, blue)
    }
}

/// Style rules that turn the page's plots dark, so that it holds each plot only once.
pub fn dark_rules() -> String {
    let rules = |ink: Ink| {
        let (light, dark) = ink.light_and_dark();
        ["fill", "stroke"].map(|paint| format!("[{paint}=\"#{light:06X}\"]{{{paint}:#{dark:06X}}}"))
    };
    let inks = [Ink::Text, Ink::Muted, Ink::Grid, Ink::Failure].into_iter();
    inks.chain((0..ARMS.len()).map(Ink::Arm))
        .flat_map(rules)
        .collect()
}
