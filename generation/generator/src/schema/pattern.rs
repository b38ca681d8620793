//! A `pattern`, ready both to check strings and to draw them.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use rand::RngExt;

use super::drawing::Drawing;
use super::ecma;
use crate::seed;

/// The most memory that one compiled pattern may take.
const MAX_PROGRAM_BYTES: usize = 8 << 20;
/// [`strings_matching`] gives nothing for a pattern whose shortest match is longer than this.
const MAX_DRAWN: usize = 200;
/// How much longer than the shortest match its strings are, since a minimum length often applies too.
const EXTRA_LENGTH: RangeInclusive<usize> = 5..=9;
const ATTEMPTS_PER_STRING: usize = 16;

#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) source: String,
    /// The pattern without look-around. What is drawn from it must be checked.
    pub(crate) drawing: Drawing,
    engine: Engine,
}

#[derive(Debug)]
enum Engine {
    Linear(regex::Regex),
    Backtracking(Box<fancy_regex::Regex>),
}

/// A pattern that no engine takes.
#[derive(Debug, thiserror::Error)]
#[error("the pattern `{pattern}` is ignored: {cause}")]
pub(super) struct PatternError {
    pattern: String,
    cause: String,
}

impl Pattern {
    pub(super) fn new(source: &str) -> Result<Self, PatternError> {
        let refused = |cause: &dyn std::error::Error| {
            let cause = cause.to_string();
            let last_line = cause.lines().last().unwrap_or_default();
            PatternError {
                pattern: source.to_owned(),
                cause: last_line.trim_start_matches("error: ").to_owned(),
            }
        };
        let ecma::Translation { exact, plain } = ecma::translate(source);
        let tree = regex_syntax::parse(&plain).map_err(|error| refused(&error))?;
        let engine = if exact == plain {
            let mut builder = regex::RegexBuilder::new(&exact);
            let built = builder.size_limit(MAX_PROGRAM_BYTES).build();
            Engine::Linear(built.map_err(|error| refused(&error))?)
        } else {
            // This engine knows word boundaries only in their Unicode meaning.
            let exact = exact.replace(r"(?-u:\b)", r"\b");
            let mut builder = fancy_regex::RegexBuilder::new(&exact.replace(r"(?-u:\B)", r"\B"));
            let built = builder.backtrack_limit(20_000).build();
            Engine::Backtracking(Box::new(built.map_err(|error| refused(&error))?))
        };
        Ok(Self {
            source: source.to_owned(),
            drawing: Drawing::new(&tree),
            engine,
        })
    }

    /// Whether it matches anywhere in `text`. Giving up counts as no match.
    pub(crate) fn matches(&self, text: &str) -> bool {
        match &self.engine {
            Engine::Linear(regex) => regex.is_match(text),
            Engine::Backtracking(regex) => regex.is_match(text).unwrap_or(false),
        }
    }
}

/// Up to `count` distinct strings that match the whole of `pattern`, the same for the same seed.
/// They are short, and of letters and digits where the pattern allows. A pattern that cannot be
/// read gives none.
pub fn strings_matching(pattern: &str, count: usize, seed: u64) -> Vec<String> {
    let Ok(pattern) = Pattern::new(&format!("^(?:{pattern})$")) else {
        return Vec::new();
    };
    let mut rng = seed::rng(seed, &[&pattern.source]);
    let attempts = (0..ATTEMPTS_PER_STRING * count).filter(|_| pattern.drawing.min <= MAX_DRAWN);
    let drawn = attempts.map(|attempt| {
        let length = pattern.drawing.min + rng.random_range(EXTRA_LENGTH);
        // Look-around may ask for a symbol, so the later attempts use any printable character.
        let (plain, mut text) = (attempt < 4 * count, String::new());
        pattern.drawing.draw(length, plain, &mut rng, &mut text);
        text
    });
    let mut seen = HashSet::new();
    let is_tidy = |text: &String| !text.is_empty() && text.trim() == text;
    drawn
        .filter(|text| is_tidy(text) && pattern.matches(text) && seen.insert(text.clone()))
        .take(count)
        .collect()
}
