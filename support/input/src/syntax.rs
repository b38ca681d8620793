//! The parsers for JSON, YAML and TOML, each called from one place.

use std::ops::Range;

use serde::de::DeserializeSeed;

/// The deepest nesting that a document may have.
pub const MAX_DEPTH: usize = 128;
/// The most values that a document may hold, with its aliases expanded.
pub const MAX_NODES: usize = 3_000_000;

/// The most keys and values of a YAML document.
const MAX_YAML_NODES: usize = 5_000_000;
/// A lower limit for YAML with anchors, merges or explicit keys, since the parser keeps those in
/// memory whole.
const MAX_BUFFERED_YAML_NODES: usize = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    Yaml,
    Toml,
}

/// What a parser, or the seed that it fed, refused.
pub(crate) struct Refusal {
    pub(crate) message: String,
    pub(crate) span: Option<Range<usize>>,
}

impl Syntax {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Json => "JSON",
            Self::Yaml => "YAML",
            Self::Toml => "TOML",
        }
    }

    pub(crate) fn parse<S, T>(self, text: &str, seed: S) -> Result<T, Refusal>
    where
        S: for<'de> DeserializeSeed<'de, Value = T> + Send,
        T: Send,
    {
        match self {
            Self::Json => json(text, seed),
            Self::Yaml => on_deep_stack(|| yaml(text, seed)),
            Self::Toml => toml::Deserializer::parse(text)
                .and_then(|parser| seed.deserialize(parser))
                .map_err(|error| Refusal {
                    message: error.message().to_owned(),
                    span: error.span(),
                }),
        }
    }
}

fn json<'de, S: DeserializeSeed<'de>>(text: &'de str, seed: S) -> Result<S::Value, Refusal> {
    let mut parser = serde_json::Deserializer::from_str(text);
    // The seeds keep to `MAX_DEPTH` themselves, with a message that names it.
    parser.disable_recursion_limit();
    let parsed = seed.deserialize(&mut parser);
    parsed
        .and_then(|value| parser.end().map(|()| value))
        .map_err(|error| {
            let at = line_start(text, error.line()) + error.column().saturating_sub(1);
            Refusal {
                message: without_place(&error.to_string()),
                span: Some(at..at + 1),
            }
        })
}

fn yaml<'de, S: DeserializeSeed<'de>>(text: &'de str, seed: S) -> Result<S::Value, Refusal> {
    let is_explicit_key = |line: &str| line.trim_start_matches([' ', '-']).starts_with('?');
    let max_nodes = match text.contains("<<:") || text.lines().any(is_explicit_key) {
        true => MAX_BUFFERED_YAML_NODES,
        false => MAX_YAML_NODES,
    };
    let options = serde_saphyr::options! {
        strict_booleans: true,
        duplicate_keys: serde_saphyr::DuplicateKeyPolicy::PassThrough,
        leading_zero_numbers_as_strings: true,
        with_snippet: false,
        emit_comments: false,
        alias_limits: serde_saphyr::alias_limits! { max_total_replayed_events: 4 * MAX_NODES },
        budget: serde_saphyr::budget! {
            max_events: 4 * MAX_NODES,
            max_nodes: max_nodes,
            max_depth: MAX_DEPTH + 8,
            max_recorded_anchor_events: MAX_BUFFERED_YAML_NODES,
            max_aliases: MAX_NODES,
            max_anchors: MAX_NODES,
            max_merge_keys: MAX_NODES,
            enforce_alias_anchor_ratio: false,
        },
    };
    serde_saphyr::with_deserializer_from_str_with_options(text, options, |parser| {
        seed.deserialize(parser)
    })
    .map_err(|error| Refusal {
        message: match without_place(
            &error.render_with_formatter(&serde_saphyr::UserMessageFormatter),
        ) {
            message if message.contains("breached: Nodes") => {
                format!("more than the limit of {max_nodes} keys and values")
            }
            message if message.contains("breached: RecordedAnchorEvents") => format!(
                "anchors hold more than the limit of {MAX_BUFFERED_YAML_NODES} keys and values"
            ),
            message => message,
        },
        span: error.location().map(|place| {
            let line = line_start(text, place.line() as usize);
            let column = (place.column() as usize).saturating_sub(1);
            let at = line
                + text[line..]
                    .char_indices()
                    .nth(column)
                    .map_or(0, |(at, _)| at);
            at..at + place.span().byte_len().unwrap_or(1).max(1) as usize
        }),
    })
}

/// The YAML parser's frames are so large that [`MAX_DEPTH`] of them overflow an ordinary thread.
fn on_deep_stack<T: Send>(parse: impl FnOnce() -> Result<T, Refusal> + Send) -> Result<T, Refusal> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(64 << 20);
        let running = thread.spawn_scoped(scope, parse).map_err(|error| Refusal {
            message: error.to_string(),
            span: None,
        })?;
        running
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

fn line_start(text: &str, line: usize) -> usize {
    let before = text.split_inclusive('\n').take(line.saturating_sub(1));
    before.map(str::len).sum()
}

/// Parsers end their messages with the place, which a diagnostic shows better.
fn without_place(message: &str) -> String {
    let cause = message.rsplit_once(" at line ");
    cause.map_or(message, |(cause, _)| cause).to_owned()
}
