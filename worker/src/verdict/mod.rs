//! What the exchanges with a service come to: clean, faults, or nothing tested.

mod cause;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use tecton_suite::{Access, Exchange, RefusedUser};

use crate::BaseUrl;

/// How much of the example's target, and of its answer, is quoted.
const QUOTED_CHARS: usize = 120;

/// Where tests were sent, and as whom.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Target<'a> {
    /// The URL that their targets were appended to.
    pub url: &'a BaseUrl,
    /// The spec's base path, such as `/api`, or nothing.
    pub spec_base_path: &'a str,
    /// The names in the auth file, in its order.
    pub users: &'a [String],
}

impl<'a> Target<'a> {
    /// A target with these fields.
    pub fn new(url: &'a BaseUrl, spec_base_path: &'a str, users: &'a [String]) -> Self {
        Self {
            url,
            spec_base_path,
            users,
        }
    }
}

/// How sending came out. Each is one exit code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Some test got a 2xx, and none got a 500.
    Clean,
    /// Some test got a 500.
    Faults,
    /// No test got a 2xx or a 500, so the absence of faults shows nothing.
    Untested(Untested),
}

/// Why no test got a 2xx: the commonest status, an example and the likely cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{explanation}")]
#[non_exhaustive]
pub struct Untested {
    /// The commonest status, if any test got an answer.
    pub status: Option<u16>,
    explanation: String,
}

/// A verdict, with what the user should know beside it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assessment {
    /// The verdict.
    pub verdict: Verdict,
    /// Each status with its count, the commonest first.
    pub statuses: Vec<(u16, u64)>,
    /// Users who were never let in, requests that got no answer, and faults that came with no 2xx at all.
    pub warnings: Vec<String>,
}

impl Assessment {
    /// Judges the exchanges of one suite. It sends nothing.
    pub fn of(exchanges: &[Exchange], target: Target) -> Self {
        let (mut counts, mut access) = (BTreeMap::<u16, u64>::new(), Access::new(target.users));
        for exchange in exchanges {
            access.add(exchange);
            if let Some(status) = exchange.status() {
                *counts.entry(status).or_default() += 1;
            }
        }
        // A stray is no operation's, and a gateway may answer an OPTIONS before any login.
        let has_2xx = (exchanges.iter()).any(|it| it.is_success() && !it.test.operation.is_empty());
        let has_500 = counts.contains_key(&500);
        let mut statuses = Vec::from_iter(counts);
        statuses.sort_by_key(|&(_, count)| Reverse(count));
        let mut warnings = Vec::from_iter(access.refused().iter().map(RefusedUser::to_string));
        warnings.extend(unanswered(exchanges, target));
        let commonest = statuses.iter().find(|(it, _)| !(200..300).contains(it));
        let untested = (!has_2xx).then(|| Untested::new(exchanges, commonest, target));
        let verdict = match untested {
            _ if has_500 => {
                warnings.extend(untested.map(|untested| untested.explanation));
                Verdict::Faults
            }
            Some(untested) => Verdict::Untested(untested),
            None => Verdict::Clean,
        };
        Self {
            verdict,
            statuses,
            warnings,
        }
    }
}

/// A sentence for each operation that left a request unanswered, as one does that crashes or hangs on it.
fn unanswered(exchanges: &[Exchange], target: Target) -> impl Iterator<Item = String> {
    let mut by_operation = BTreeMap::<&str, Vec<&Exchange>>::new();
    // Where nothing answers, the verdict says so.
    if exchanges.iter().any(|it| it.response.is_some()) {
        let silent = (exchanges.iter()).filter(|it| it.response.is_none() && it.was_sent());
        silent.for_each(|it| by_operation.entry(&it.test.operation).or_default().push(it));
    }
    by_operation.into_values().map(move |silent| {
        let (test, error) = (&silent[0].test, silent[0].error.as_deref());
        format!(
            "{} {}{} got no answer{}: {}",
            test.method,
            target.url.path(),
            quoted(&test.target),
            match silent.len() - 1 {
                0 => String::new(),
                more => format!(", nor did {more} more of that operation's requests"),
            },
            quoted(error.unwrap_or_default()),
        )
    })
}

impl Untested {
    /// For a run in which too little was tested for another reason, which `explanation` gives.
    pub fn because(status: u16, explanation: String) -> Self {
        Self {
            status: Some(status),
            explanation,
        }
    }

    fn new(exchanges: &[Exchange], commonest: Option<&(u16, u64)>, target: Target) -> Self {
        let status = commonest.map(|&(status, _)| status);
        // The answer to a test that breaks the spec on purpose says the least.
        let alike = exchanges.iter().filter(|it| it.status() == status);
        let example = alike.min_by_key(|exchange| !exchange.test.valid);
        let answer = example.and_then(|it| Some((&it.test, it.response.as_ref()?)));
        let explanation = match commonest.zip(answer) {
            Some(((status, count), (test, response))) => {
                let said = match response.headers.get("location") {
                    Some(location) => format!(" to {}", quoted(location)),
                    None if response.body.trim().is_empty() => String::new(),
                    None => format!(": {}", quoted(&response.body)),
                };
                format!(
                    "no operation got a 2xx: {count} of {} tests got {status}\n  \
                     likely cause: {}\n  \
                     for example:  {} {}{} got {status}{said}",
                    exchanges.len(),
                    cause::likely(response, target),
                    test.method,
                    target.url.path(),
                    quoted(&test.target),
                )
            }
            None => match example.and_then(|exchange| exchange.error.as_deref()) {
                Some(error) => format!("no test got an answer: {}", quoted(error)),
                None => "no test got an answer".to_owned(),
            },
        };
        Self {
            status,
            explanation,
        }
    }
}

/// The start of a text on one line. Text from the service must not steer the terminal.
pub fn quoted(text: &str) -> String {
    let words = text.split(|c: char| c.is_control() || c.is_whitespace());
    let line = Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ");
    match line.char_indices().nth(QUOTED_CHARS) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}
