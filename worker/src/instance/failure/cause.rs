//! Finding the root cause of a failed start among the lines of a log.

use std::sync::LazyLock;

use regex::Regex;

use super::{LAST_WORDS, pattern};

/// With no last words, a trace counts only if at most this many other lines follow it.
const NEAR_THE_END: usize = 10;

/// The line that names an exception, as the JVM, Python, Node and .NET print it.
static THROWN: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"^(?:! )?(?<link>Caused by: |Causing: |Wrapped by: |Exception in thread ".*?" )?\s*(?<what>(?:[\w$]+\.)*[\w$]*(?:Exception|Error|Throwable)(?: ?[\[(]\w+[\])])?(?::.*)?)$"#,
    )
});
static ERROR: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?i)(error|exception)\b|\b(fatal|severe|panic|failed)\b"));

pub(super) struct Cause {
    /// One line.
    pub(super) root: String,
    /// The root and the exceptions that wrap it, which may say more of what was being done.
    pub(super) chain: String,
    /// Whether the program itself said that it gives up.
    pub(super) is_declared: bool,
    /// False where no line reads as an error, and the root is just the last line.
    pub(super) is_error: bool,
}

/// An exception with its causes.
struct Trace<'a> {
    start: usize,
    /// The line of its last cause.
    end: usize,
    root: &'a str,
    chain: String,
}

impl Cause {
    /// Gives nothing for an empty log.
    pub(super) fn find(lines: &[&str]) -> Option<Self> {
        let last_words = lines.iter().rposition(|line| LAST_WORDS.is_match(line));
        let cause = |root: &str, chain: &str, is_error| Self {
            root: root.to_owned(),
            chain: chain.to_owned(),
            is_declared: last_words.is_some(),
            is_error,
        };
        if let Some(analysis) = last_words.and_then(|at| analysis(&lines[at..])) {
            return Some(cause(&analysis, &analysis, true));
        }
        let traces = traces(lines);
        let others_after = |at: usize| lines[at..].iter().filter(|it| !is_frame(it)).count();
        let trace = match last_words {
            // Later traces come from shutting down. Some servers give the trace first.
            Some(at) => (traces.iter().find(|trace| trace.start >= at)).or(traces.last()),
            None => (traces.last()).filter(|trace| others_after(trace.end) <= NEAR_THE_END),
        };
        if let Some(trace) = trace {
            return Some(cause(trace.root, &trace.chain, true));
        }
        let said = lines.iter().rev().filter(|line| !is_frame(line));
        let error = said
            .clone()
            .take(NEAR_THE_END)
            .find(|it| ERROR.is_match(it));
        let error = last_words.map(|at| &lines[at]).or(error);
        let line = error.or(said.clone().next())?;
        Some(cause(line, line, error.is_some()))
    }
}

/// Spring Boot's own account of a failure, which it prints in place of the trace.
fn analysis(lines: &[&str]) -> Option<String> {
    let start = lines.iter().take(4).position(|&it| it == "Description:")?;
    let description = lines[start + 1..].iter().take_while(|&&it| it != "Action:");
    Some(Vec::from_iter(description.take(4).map(|line| line.trim())).join(" "))
}

fn traces<'a>(lines: &[&'a str]) -> Vec<Trace<'a>> {
    let mut traces: Vec<Trace> = Vec::new();
    for (at, line) in lines.iter().enumerate() {
        let Some(thrown) = THROWN.captures(line) else {
            continue;
        };
        let what = thrown.name("what").map_or("", |what| what.as_str());
        let link = thrown.name("link").map_or("", |link| link.as_str());
        let since = &lines[traces.last().map_or(at, |trace| trace.end)..at];
        let is_wrapper = matches!(link, "Causing: " | "Wrapped by: ")
            || (since.iter()).any(|it| it.starts_with("The above exception was the direct cause"));
        // The launcher gives a cause on the very next line, with no word before it.
        let continues = |trace: &Trace| {
            is_wrapper || link == "Caused by: " || (link.is_empty() && trace.end + 1 == at)
        };
        match traces.last_mut().filter(|trace| continues(trace)) {
            Some(trace) => {
                trace.chain.extend(["\n", what]);
                trace.end = at;
                trace.root = if is_wrapper { trace.root } else { what };
            }
            None => traces.push(Trace {
                start: at,
                end: at,
                root: what,
                chain: what.to_owned(),
            }),
        }
    }
    traces
}

pub(super) fn is_frame(line: &str) -> bool {
    let content = line.strip_prefix('!').unwrap_or(line).trim_start();
    content.len() < line.len() && (content.starts_with("at ") || content.starts_with("... "))
}

pub(super) fn is_part_of_trace(line: &str) -> bool {
    is_frame(line) || THROWN.is_match(line)
}
