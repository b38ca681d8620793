//! When a request may go: no sooner than the rate allows, and again after a 429.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant, SystemTime};

use http::StatusCode;
use http::header::RETRY_AFTER;

use super::Answer;

/// The longest that one request waits in all. Most limits count by the minute.
const MAX_WAIT: Duration = Duration::from_secs(65);
/// The first wait where the service names none. Each further one is twice as long.
const FIRST_WAIT: Duration = Duration::from_millis(250);
const MAX_RESENDS: u32 = 6;

/// The requests that a rate limit has held up.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct HeldUp {
    /// How many were sent again after a 429.
    pub requests: u64,
    /// How long they waited, in all.
    pub waited: Duration,
}

impl std::ops::AddAssign for HeldUp {
    fn add_assign(&mut self, more: Self) {
        self.requests += more.requests;
        self.waited += more.waited;
    }
}

#[derive(Default)]
pub(super) struct Pace {
    /// The least time from one request to the next.
    gap: Option<Duration>,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    last: Option<Instant>,
    held_up: HeldUp,
    /// Operations for which waiting did not help, so that a 429 is their own answer.
    hopeless: HashSet<String>,
}

/// How often and how long one request has waited.
#[derive(Default)]
pub(super) struct Waits(u32, Duration);

impl Pace {
    pub(super) fn new(gap: Option<Duration>) -> Self {
        Self {
            gap,
            ..Self::default()
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn held_up(&self) -> HeldUp {
        self.state().held_up
    }

    /// Waits until the rate allows a request.
    pub(super) async fn turn(&self) {
        let Some(gap) = self.gap else { return };
        let last = self.state().last;
        let due = last.map_or_else(Instant::now, |last| Instant::now().max(last + gap));
        self.state().last = Some(due);
        tokio::time::sleep_until(due.into()).await;
    }

    /// How long to wait before the request that got `answer` is sent again, if it should be.
    pub(super) fn wait(
        &self,
        operation: &str,
        answer: &Answer,
        waits: &mut Waits,
    ) -> Option<Duration> {
        if answer.status != StatusCode::TOO_MANY_REQUESTS
            || self.state().hopeless.contains(operation)
        {
            return None;
        }
        let asked = retry_after(answer).filter(|it| !it.is_zero());
        let (wait, mut state) = (asked.unwrap_or(FIRST_WAIT * (1 << waits.0)), self.state());
        if waits.0 == MAX_RESENDS || wait > MAX_WAIT.saturating_sub(waits.1) {
            state.hopeless.insert(operation.to_owned());
            return None;
        }
        state.held_up.requests += u64::from(waits.0 == 0);
        state.held_up.waited += wait;
        *waits = Waits(waits.0 + 1, waits.1 + wait);
        Some(wait)
    }
}

/// `Retry-After`, which is seconds or a date.
fn retry_after(answer: &Answer) -> Option<Duration> {
    let text = answer.headers.get(RETRY_AFTER)?.to_str().ok()?.trim();
    match text.parse() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => httpdate::parse_http_date(text)
            .ok()?
            .duration_since(SystemTime::now())
            .ok(),
    }
}
