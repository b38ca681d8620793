//! A message that points at a place in a file.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

/// The longest line that is quoted. A minified file is one line, and laying that out takes long.
const MAX_QUOTED_BYTES: usize = 1 << 16;

/// What is wrong, where, and how to fix it. It displays without a leading `error:`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// What is wrong.
    pub title: String,
    /// The line, from 1, where it is known.
    pub line: Option<usize>,
    rendered: String,
}

impl Diagnostic {
    pub(crate) fn new(
        file: &str,
        text: &str,
        span: Option<Range<usize>>,
        title: String,
        hint: Option<&str>,
    ) -> Self {
        let Some(span) = span.filter(|_| !text.is_empty()) else {
            let hint = hint.map(|hint| format!("\n  = {hint}")).unwrap_or_default();
            return Self {
                rendered: format!("{title}\n --> {file}{hint}"),
                title,
                line: None,
            };
        };
        let start = text.floor_char_boundary(span.start.min(text.len() - 1));
        let line = 1 + text[..start].matches('\n').count();
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |at| start + at);
        let end = text.ceil_char_boundary(span.end).clamp(start, line_end);
        if line_end - line_start > MAX_QUOTED_BYTES {
            let column = 1 + text[line_start..start].chars().count();
            return Self {
                line: Some(line),
                ..Self::new(&format!("{file}:{line}:{column}"), "", None, title, hint)
            };
        }
        let annotation = AnnotationKind::Primary
            .span(start - line_start..end - line_start)
            .label(hint);
        let snippet = Snippet::source(&text[line_start..line_end])
            .path(file)
            .line_start(line)
            .annotation(annotation);
        let group =
            Group::with_title(Level::ERROR.no_name().primary_title(&title)).element(snippet);
        let rendered = Renderer::plain().render(&[group]);
        Self {
            title,
            line: Some(line),
            rendered,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.rendered)
    }
}

impl std::error::Error for Diagnostic {}
