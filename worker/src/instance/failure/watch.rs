//! Telling from its log that a program has given up, though its process stays.
//!
//! A JVM outlives a failed start when a library has left a thread running. Last words alone do not
//! prove it, since a supervisor may start the program again. So the log must then show no progress.

use std::collections::HashSet;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use regex::Regex;

use super::{LAST_WORDS, cause, pattern, plain};

const MIN_PATIENCE: Duration = Duration::from_secs(10);
/// A program that is given longer to start is also given longer to recover.
const TIMEOUT_TO_PATIENCE: u32 = 60;
/// One that listens may have lost only a part of itself, and be warming up in silence.
const LISTENING_FACTOR: u32 = 6;

static TRIES_AGAIN: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?i)\b(retry|retrying|restarting|(try|trying|starting) again|waiting for)\b")
});

/// Follows one program's log. The clock is passed in.
pub(in crate::instance) struct Watch {
    patience: Duration,
    /// The last sign of progress, once the program has said its last words.
    stalled_since: Option<Instant>,
    /// Whether it has said that it tries again, for which it may stay silent for any time.
    is_retrying: bool,
    /// The lines since those words, without their numbers and ids. A timer that prints one line
    /// again and again is no progress, even if the line speaks of a retry.
    seen: HashSet<String>,
}

impl Watch {
    /// For a program that has `timeout` to become ready.
    pub(in crate::instance) fn new(timeout: Duration) -> Self {
        Self {
            patience: MIN_PATIENCE.max(timeout / TIMEOUT_TO_PATIENCE),
            stalled_since: None,
            is_retrying: false,
            seen: HashSet::new(),
        }
    }

    /// Takes the whole lines that were logged since the last call.
    pub(in crate::instance) fn read(&mut self, lines: &str, now: Instant) {
        for line in plain(lines).lines() {
            if LAST_WORDS.is_match(line) {
                self.seen.clear();
                (self.stalled_since, self.is_retrying) = (Some(now), false);
            } else if self.stalled_since.is_some() {
                let words = line.split(' ').filter(|it| !it.contains(char::is_numeric));
                let is_new = self.seen.insert(words.collect());
                if TRIES_AGAIN.is_match(line) && !cause::is_part_of_trace(line) {
                    self.is_retrying = is_new;
                }
                if is_new {
                    self.stalled_since = Some(now);
                }
            }
        }
    }

    /// Whether it has said its last words, and shown no progress for long enough since.
    pub(in crate::instance) fn has_given_up(&self, now: Instant, is_listening: bool) -> bool {
        let patience = self.patience * if is_listening { LISTENING_FACTOR } else { 1 };
        let since = self.stalled_since.filter(|_| !self.is_retrying);
        since.is_some_and(|since| now.duration_since(since) >= patience)
    }
}
