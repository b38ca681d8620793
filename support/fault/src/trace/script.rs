//! Reads the traces of Python and Node, since a suite can be sent to any service.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::{Frame, Thrown, Trace, pattern};

static PYTHON: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"Traceback \(most recent call last\):\r?\n(?:[ \t].*\n)+(?<name>[0-9A-Za-z_.]+).*")
});

static PYTHON_FRAME: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"File \x22(?<path>.+?)\x22, line [0-9]+, in (?<function>\S+)"));

static NODE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?<name>[A-Za-z]*(?:Error|Exception)).*(?:\n[ \t]+at .*(?::[0-9]+:[0-9]+|<anonymous>)\)?\r?)+",
    )
});

static NODE_FRAME: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?m)^[ \t]+at (?:async )?(?:(?<function>.+?) \()?(?<path>[^()\n]+):[0-9]+:[0-9]+")
});

/// Every trace that has a frame.
pub(super) fn traces(text: &str) -> Vec<Trace> {
    let mut traces = Vec::new();
    if text.contains("Traceback (") {
        traces.extend(PYTHON.captures_iter(text).map(|found| {
            let mut trace = read(&found, &PYTHON_FRAME);
            trace.chain[0].frames.reverse();
            trace
        }));
    }
    if text.contains("    at ") {
        traces.extend(
            NODE.captures_iter(text)
                .map(|found| read(&found, &NODE_FRAME)),
        );
    }
    traces.retain(|trace| !trace.chain[0].frames.is_empty());
    traces
}

fn read(found: &Captures, frame: &Regex) -> Trace {
    let frames = frame.captures_iter(&found[0]).map(|frame| Frame::Script {
        path: frame["path"].to_owned(),
        function: frame
            .name("function")
            .map_or("<anonymous>", |name| name.as_str())
            .to_owned(),
    });
    Trace {
        chain: vec![Thrown {
            exception: found["name"].to_owned(),
            frames: frames.collect(),
        }],
        text: found[0].to_owned(),
    }
}
