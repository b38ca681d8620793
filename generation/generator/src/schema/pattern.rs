//! A `pattern`, ready both to check strings and to draw them.

use super::drawing::Drawing;
use super::ecma;

/// The most memory that one compiled pattern may take.
const MAX_PROGRAM_BYTES: usize = 8 << 20;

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
            let built = regex::RegexBuilder::new(&exact)
                .size_limit(MAX_PROGRAM_BYTES)
                .build();
            Engine::Linear(built.map_err(|error| refused(&error))?)
        } else {
            // This engine knows word boundaries only in their Unicode meaning.
            let exact = exact
                .replace(r"(?-u:\b)", r"\b")
                .replace(r"(?-u:\B)", r"\B");
            let built = fancy_regex::RegexBuilder::new(&exact)
                .backtrack_limit(20_000)
                .build();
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
