//! The cause of one 500 response.

use tecton_suite::{Exchange, hash};

use crate::own::is_platform;
use crate::trace::{self, Frame, Trace};
use crate::{OwnCode, body};

/// The hex digits of an id. Two of a thousand faults share one with a chance of 1 in two million.
pub const ID_DIGITS: usize = 10;

/// The most characters of a body that the line for a cause shows.
const LINE_CHARACTERS: usize = 200;

/// A body that holds an exception's message of at least this many words is taken to quote it. A
/// shorter one could be there by chance.
const QUOTED_WORDS: usize = 3;

/// What the error pages of frameworks and gateways say, whatever went wrong.
const GENERIC: [&str; 8] = [
    "unhandled",
    "uncaught",
    "server error",
    "internal error",
    "unexpected",
    "went wrong",
    "error occur",
    "unknown error",
];

/// Exceptions that only carry another across a boundary.
const WRAPPERS: &[&str] = &[
    "ServletException",
    ".MappableException",
    ".ContainerException",
    ".UnhandledException",
    ".InvocationTargetException",
    ".UndeclaredThrowableException",
    ".ExecutionException",
    ".CompletionException",
    ".RuntimeException",
];

pub(crate) struct Cause {
    pub id: String,
    /// The cause in one line.
    pub line: String,
    /// The trace, or the body.
    pub evidence: String,
    /// Whether a trace gave it.
    pub traced: bool,
    /// The words of the body, without what varies.
    pub words: String,
}

impl Cause {
    /// Nothing, unless the response is a 500.
    pub fn of(exchange: &Exchange, own: &OwnCode) -> Option<Self> {
        let response = exchange
            .response
            .as_ref()
            .filter(|response| response.status == 500)?;
        let log = exchange.log.as_deref().unwrap_or_default();
        let message = body::message(&exchange.test, &response.body);
        let words = body::words(&message);

        let (key, line, evidence, traced) = match blame(log, &response.body, own) {
            Some((line, trace)) => (line.clone(), line, trace.text, true),
            None => (words.clone(), shown(&message), response.body.clone(), false),
        };
        Some(Self {
            id: id_of(key),
            line,
            evidence,
            traced,
            words,
        })
    }
}

impl Cause {
    /// Makes the cause one of this operation's alone, if it is an error page that says nothing.
    pub fn narrow_if_generic(&mut self, operation: &str) {
        let words = self.words.to_lowercase();
        let is_generic =
            words.split(' ').count() < QUOTED_WORDS || GENERIC.iter().any(|it| words.contains(it));
        if is_generic && !self.traced {
            self.id = id_of(format!("{operation} {}", self.words));
        }
    }
}

/// The id of the fault with this cause.
pub fn id_of(cause: impl AsRef<[u8]>) -> String {
    hash::of_bytes(cause)[..ID_DIGITS].to_owned()
}

/// Whether a body shows a stack trace with frames.
pub fn has_trace(body: &str) -> bool {
    // Most bodies have none, and these words tell so much sooner than parsing does.
    let may = ["at ", "Traceback", "stackTrace"]
        .iter()
        .any(|it| body.contains(it));
    may && trace::in_response(body)
        .iter()
        .flat_map(|it| &it.chain)
        .any(|it| !it.frames.is_empty())
}

fn shown(message: &str) -> String {
    match message.char_indices().nth(LINE_CHARACTERS) {
        Some((end, _)) => format!("{}…", &message[..end]),
        None if message.is_empty() => "no trace and no message".to_owned(),
        None => message.to_owned(),
    }
}

/// The trace behind the response, and its exception and frame.
///
/// A log can also hold the late trace of another request, exceptions that the service recovered from,
/// which come earlier, and a failure of the framework's error page, which comes later and has no frame
/// of the service's. It is trusted before the response, whose trace may lack the exception's class.
fn blame(log: &str, body: &str, own: &OwnCode) -> Option<(String, Trace)> {
    let said = body::words(body);
    let answered = trace::in_response(body)
        .into_iter()
        .map(|trace| (false, trace));
    let logged = trace::in_text(log).into_iter().map(|trace| (true, trace));
    let ranked = answered
        .chain(logged)
        .zip(0_i32..)
        .filter_map(|((is_logged, trace), place)| {
            let is_quoted = trace
                .messages()
                .map(body::words)
                .any(|words| words.split(' ').count() >= QUOTED_WORDS && said.contains(&words));
            let is_named = trace
                .chain
                .iter()
                .any(|thrown| body.contains(&thrown.exception));
            let in_own = in_own_code(&trace, own);
            let order = if in_own.is_some() { place } else { -place };
            let rank = (is_quoted, is_named, in_own.is_some(), is_logged, order);
            Some((rank, in_own.or_else(|| in_library(&trace))?, trace))
        });
    let (_, line, trace) = ranked.max_by_key(|(rank, ..)| *rank)?;
    Some((line, trace))
}

/// The root cause, at the first frame of the service's. A cause leaves out the frames that it shares
/// with its wrapper, so the search goes on outwards.
fn in_own_code(trace: &Trace, own: &OwnCode) -> Option<String> {
    let frame = trace.chain.iter().rev().find_map(|thrown| {
        let callees = std::iter::once(None).chain(thrown.frames.iter().map(Some));
        let mut calls = thrown.frames.iter().zip(callees);
        calls.find(|&(frame, callee)| own.holds(frame) && !callee.is_some_and(is_filter_chain))
    });
    Some(format!(
        "{} at {}",
        trace.chain.last()?.exception,
        frame?.0.name()
    ))
}

/// A servlet filter that has passed the request on lies beneath every exception, and causes none.
fn is_filter_chain(callee: &Frame) -> bool {
    matches!(callee, Frame::Jvm { method, .. } if method == "doFilter")
}

/// The exception that a framework raised and the service left unhandled. Its root causes differ
/// with each malformed input, while one handler would fix them all.
fn in_library(trace: &Trace) -> Option<String> {
    let wraps = |exception: &str| WRAPPERS.iter().any(|name| exception.ends_with(name));
    let thrown =
        (trace.chain.iter().find(|thrown| !wraps(&thrown.exception))).or(trace.chain.last())?;
    let telling = |frame: &&Frame| !is_platform(frame) && !frame.is_generated();
    Some(match thrown.frames.iter().find(telling) {
        Some(frame) => format!("{} at {}", thrown.exception, frame.name()),
        None => thrown.exception.clone(),
    })
}
