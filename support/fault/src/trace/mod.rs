//! Stack traces, as they appear in logs and in responses.

mod jvm;
mod response;
mod script;

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use self::jvm::mentioned_exception;
pub(crate) use self::response::{in_response, without_markup};

/// An exception and its causes.
#[derive(Debug, Default)]
pub(crate) struct Trace {
    /// From the outermost exception to the root cause.
    pub chain: Vec<Thrown>,
    /// The lines that it was read from.
    pub text: String,
}

impl Trace {
    /// The first line of each exception's message.
    pub fn messages(&self) -> impl Iterator<Item = &str> {
        self.chain.iter().filter_map(|thrown| {
            let (_, rest) = self.text.split_once(&format!("{}: ", thrown.exception))?;
            rest.lines().next()
        })
    }
}

/// One exception.
#[derive(Debug)]
pub(crate) struct Thrown {
    pub exception: String,
    /// From where it was raised outwards.
    pub frames: Vec<Frame>,
}

/// A place in code, without its line.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Frame {
    Jvm { class: String, method: String },
    Script { path: String, function: String },
}

impl Frame {
    /// Whether a compiler or a framework made this code, so that no source holds it.
    pub fn is_generated(&self) -> bool {
        let Self::Jvm { class, method } = self else {
            return false;
        };
        let marks = [
            "CGLIB$$",
            "$Proxy",
            "$HibernateProxy",
            "$$_jvst",
            "$$Lambda",
            "$ByteBuddy",
            "$Mockito",
        ];
        marks.iter().any(|mark| class.contains(mark)) || method.starts_with("access$")
    }

    /// Its name, without what changes when other code is added or the service is installed
    /// elsewhere: the numbers of lambdas and anonymous classes, and folders.
    pub fn name(&self) -> String {
        static NUMBER: LazyLock<Regex> = LazyLock::new(|| pattern(r"\$[0-9]+"));
        match self {
            Self::Jvm { class, method } => {
                let method = method.strip_prefix("lambda$").unwrap_or(method);
                let method = method.split_once('$').map_or(method, |(name, _)| name);
                format!("{}.{method}", NUMBER.replace_all(class, ""))
            }
            Self::Script { path, function } => {
                let file = path.rsplit(['/', '\\']).next().unwrap_or(path);
                format!("{file}:{function}")
            }
        }
    }
}

/// The traces with frames in a text, in order.
pub(crate) fn in_text(text: &str) -> Vec<Trace> {
    let text = without_colours(text);
    let mut traces = jvm::traces(&text);
    traces.extend(script::traces(&text));
    traces
}

fn without_colours(text: &str) -> Cow<'_, str> {
    static COLOUR: LazyLock<Regex> = LazyLock::new(|| pattern(r"\x1b\[[0-9;]*m"));
    COLOUR.replace_all(text, "")
}

/// Compiles one of this crate's constant patterns.
pub(crate) fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is well formed")
}
