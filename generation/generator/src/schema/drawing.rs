//! Draws strings of a wanted length from a pattern's syntax tree.

use rand::RngExt;
use rand::seq::IndexedRandom;
use regex_syntax::hir::{Class, Hir, HirKind};

use crate::seed::Rng;

/// A part of a pattern, with the fewest and the most characters that it matches.
#[derive(Debug)]
pub(crate) struct Drawing {
    pub(crate) min: usize,
    pub(crate) max: usize,
    part: Part,
}

#[derive(Debug)]
enum Part {
    Text(String),
    /// The letters and digits of a class, and its printable characters.
    Class {
        letters: Vec<char>,
        printable: Vec<char>,
    },
    Sequence(Vec<Drawing>),
    Choice(Vec<Drawing>),
    Repeat {
        least: usize,
        most: usize,
        inner: Box<Drawing>,
    },
}

impl Drawing {
    pub(super) fn new(tree: &Hir) -> Self {
        let all = |trees: &[Hir]| Vec::from_iter(trees.iter().map(Self::new));
        let (min, max, part) = match tree.kind() {
            HirKind::Capture(group) => return Self::new(&group.sub),
            HirKind::Empty | HirKind::Look(_) => (0, 0, Part::Text(String::new())),
            HirKind::Literal(bytes) => {
                let text = String::from_utf8_lossy(&bytes.0).into_owned();
                (text.chars().count(), text.chars().count(), Part::Text(text))
            }
            HirKind::Class(class) => (1, 1, characters(class)),
            HirKind::Concat(trees) => {
                let parts = all(trees);
                let sum =
                    |of: fn(&Self) -> usize| parts.iter().map(of).fold(0, usize::saturating_add);
                let (min, max) = (sum(|part| part.min), sum(|part| part.max));
                (min, max, Part::Sequence(parts))
            }
            HirKind::Alternation(trees) => {
                let parts = all(trees);
                let min = parts.iter().map(|part| part.min).min().unwrap_or(0);
                let max = parts.iter().map(|part| part.max).max().unwrap_or(0);
                (min, max, Part::Choice(parts))
            }
            HirKind::Repetition(repeat) => {
                let inner = Box::new(Self::new(&repeat.sub));
                let least = repeat.min as usize;
                let most = repeat.max.map_or(usize::MAX, |max| max as usize);
                let min = inner.min.saturating_mul(least);
                let max = inner.max.saturating_mul(most);
                (min, max, Part::Repeat { least, most, inner })
            }
        };
        Self { min, max, part }
    }

    /// Adds about `length` characters. With `plain` they are letters and digits where they can be.
    pub(crate) fn draw(&self, length: usize, plain: bool, rng: &mut Rng, out: &mut String) {
        let length = length.clamp(self.min, self.max);
        match &self.part {
            Part::Text(text) => out.push_str(text),
            Part::Class { letters, .. } if plain && !letters.is_empty() => {
                out.extend(letters.choose(rng))
            }
            Part::Class { printable, .. } => out.extend(printable.choose(rng)),
            Part::Sequence(parts) => spread(&Vec::from_iter(parts), length, plain, rng, out),
            Part::Choice(parts) => {
                let fits = |part: &&Self| (part.min..=part.max).contains(&length);
                let fitting = Vec::from_iter(parts.iter().filter(fits));
                if let Some(part) = fitting.choose(rng).copied().or_else(|| parts.choose(rng)) {
                    part.draw(length, plain, rng, out);
                }
            }
            Part::Repeat { inner, .. } if inner.max == 0 => {}
            Part::Repeat { least, most, inner } => {
                let fewest = length.div_ceil(inner.max).clamp(*least, *most);
                let most = (length / inner.min.max(1)).clamp(fewest, *most);
                // Repeats that may be empty are cut off, so that nested ones cannot multiply.
                let count = rng.random_range(fewest..=most).min(length);
                spread(&vec![&**inner; count], length, plain, rng, out);
            }
        }
    }
}

/// Shares `length` among `parts`. What one of them misses by is passed on to the rest.
fn spread(parts: &[&Drawing], length: usize, plain: bool, rng: &mut Rng, out: &mut String) {
    // From each part on: the fewest and the most characters, and how many parts vary in length.
    let mut after = vec![(0_usize, 0_usize, 0_usize); parts.len() + 1];
    for (index, part) in parts.iter().enumerate().rev() {
        let (min, max, elastic) = after[index + 1];
        after[index] = (
            min.saturating_add(part.min),
            max.saturating_add(part.max),
            elastic + usize::from(part.max > part.min),
        );
    }
    let mut left = length;
    for (part, &(min, max, elastic)) in parts.iter().zip(&after[1..]) {
        let low = left.saturating_sub(max).clamp(part.min, part.max);
        let high = left.saturating_sub(min).clamp(low, part.max);
        let fair = low + (2 * (high - low)).div_ceil(elastic + 1);
        let start = out.len();
        part.draw(rng.random_range(low..=high.min(fair)), plain, rng, out);
        left = left.saturating_sub(out[start..].chars().count());
    }
}

/// ASCII where the class has any, and otherwise the first few of each of its ranges.
fn characters(class: &Class) -> Part {
    let ranges: Vec<_> = match class {
        Class::Unicode(class) => class.iter().map(|it| it.start()..=it.end()).collect(),
        Class::Bytes(class) => {
            Vec::from_iter(class.iter().map(|it| it.start().into()..=it.end().into()))
        }
    };
    let in_class = |c: &char| ranges.iter().take(128).any(|range| range.contains(c));
    let mut printable = Vec::from_iter((' '..='~').filter(in_class));
    if printable.is_empty() {
        printable.extend(ranges.into_iter().take(8).flat_map(|range| range.take(32)));
    }
    let mut letters = printable.clone();
    letters.retain(|c| c.is_alphanumeric());
    Part::Class { letters, printable }
}
