//! Reads the traces that the JVM, its loggers and Tomcat's error page print.

use std::sync::LazyLock;

use regex::Regex;

use super::{Frame, Thrown, Trace, pattern};

/// A class with its package, as it starts a trace.
const CLASS: &str = r"(?:[a-z_][0-9A-Za-z_]*\.)+[A-Z][0-9A-Za-z_$]*";

/// A class that is an exception by its name, and so can be told from a logger's name.
static EXCEPTION: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(
        r"({CLASS}(?:Exception|Error|Throwable))(?:[:;\]\x22]| with| *$)"
    ))
});

static HEADING: LazyLock<Regex> = LazyLock::new(|| {
    pattern(&format!(
        r"^(?:Exception in thread \x22.*?\x22 )?({CLASS}|[A-Z][0-9A-Za-z_$]*(?:Exception|Error))(?::| *$)"
    ))
});

/// How an exception relates to the one printed before it.
#[derive(Clone, Copy, PartialEq)]
enum Link {
    None,
    Cause,
    Wrapper,
}

/// Every trace that has a frame.
pub(super) fn traces(text: &str) -> Vec<Trace> {
    let lines: Vec<&str> = text.lines().collect();
    let mut traces: Vec<Trace> = Vec::new();
    // Where the text that follows the last frame starts.
    let mut gap = 0;
    let mut suppressed_at = None;
    for (at, &line) in lines.iter().enumerate() {
        let (indent, content) = (line.len() - undecorated(line).len(), undecorated(line));
        // A suppressed exception, and its causes, are indented beneath the one that matters.
        suppressed_at = suppressed_at.filter(|&depth| indent >= depth);
        if content.starts_with("Suppressed: ") && indent > 0 {
            suppressed_at = suppressed_at.or(Some(indent));
        }
        let frame = frame(content).filter(|_| suppressed_at.is_none());
        if frame.is_none() && suppressed_at.is_none() && !content.starts_with("... ") {
            continue;
        }
        let start = begin(&lines[gap..at], &mut traces).map_or(at, |start| gap + start);
        gap = at + 1;
        let Some(trace) = traces.last_mut() else {
            continue;
        };
        for line in &lines[start..=at] {
            trace.text.extend([line, "\n"]);
        }
        if let (Some(frame), Some(thrown)) = (frame, trace.chain.last_mut()) {
            thrown.frames.push(frame);
        }
    }
    traces.retain(|trace| trace.chain.iter().any(|thrown| !thrown.frames.is_empty()));
    for trace in &mut traces {
        // Logback and Log4j can print the root cause first.
        if trace.text.contains("\nWrapped by: ") {
            trace.chain.reverse();
        }
    }
    traces
}

/// Starts the exception that the lines before a frame announce, and says on which line.
fn begin(lines: &[&str], traces: &mut Vec<Trace>) -> Option<usize> {
    let (start, link, exception) = heading(lines)?;
    let thrown = Thrown {
        exception: exception.to_owned(),
        frames: Vec::new(),
    };
    match traces.last_mut() {
        Some(trace) if link != Link::None => trace.chain.push(thrown),
        // The rest of a trace that began during an earlier request.
        None if link != Link::None => {}
        _ => traces.push(Trace {
            chain: vec![thrown],
            text: String::new(),
        }),
    }
    Some(start)
}

/// A message can span lines and echo any input, so a line that continues a trace is trusted most,
/// then the last that starts with a class, then the last that names an exception anywhere.
fn heading<'a>(lines: &[&'a str]) -> Option<(usize, Link, &'a str)> {
    let class = |text: &'a str| Some(HEADING.captures(text)?.get(1)?.as_str());
    let linked = |(prefix, link): (&str, Link)| {
        let text = undecorated(lines.first()?).strip_prefix(prefix)?;
        Some((0, link, class(text)?))
    };
    let links = [
        ("Caused by: ", Link::Cause),
        ("Wrapped by: ", Link::Wrapper),
    ];
    let last = |find: &dyn Fn(&'a str) -> Option<&'a str>| {
        let (at, exception) = (0..lines.len())
            .rev()
            .find_map(|at| Some((at, find(undecorated(lines[at]))?)))?;
        // Tomcat's page puts each cause under a title of its own.
        let titled = |line: &&str| line.trim().eq_ignore_ascii_case("root cause");
        let link = if lines[..at].iter().any(titled) {
            Link::Cause
        } else {
            Link::None
        };
        Some((at, link, exception))
    };
    (links.into_iter().find_map(linked))
        .or_else(|| last(&class))
        .or_else(|| last(&mentioned_exception))
}

/// The first exception that a text names with its package.
pub(super) fn mentioned_exception(text: &str) -> Option<&str> {
    let named = |line| Some(EXCEPTION.captures(line)?.get(1)?.as_str());
    text.lines().find_map(named)
}

/// A line without its indentation, and without the mark that Dropwizard puts before it.
fn undecorated(line: &str) -> &str {
    line.strip_prefix("! ").unwrap_or(line).trim_start()
}

/// Reads `at loader/module/a.b.C.method(C.java:12) ~[jar]`. Tomcat's page leaves out the `at`.
fn frame(line: &str) -> Option<Frame> {
    let (call, rest) = line.strip_prefix("at ").unwrap_or(line).split_once('(')?;
    let (source, _) = rest.split_once(')')?;
    let file = source.split(':').next()?;
    let known = [".java", ".kt", ".scala", ".groovy", ".clj"]
        .iter()
        .any(|end| file.ends_with(end))
        || [
            "Native Method",
            "Unknown Source",
            "<generated>",
            "SourceFile",
        ]
        .contains(&file);
    if !known || call.contains(' ') {
        return None;
    }
    let (class, method) = call.rsplit_once('.')?;
    // A hidden class ends with its address: `a.B$$Lambda$1/0x0123`.
    let class = class
        .rsplit('/')
        .find(|part| !part.starts_with(|c: char| c.is_ascii_digit()))?;
    Some(Frame::Jvm {
        class: class.to_owned(),
        method: method.to_owned(),
    })
}
