//! When one suite's next request may leave, and when trying again is of no more use.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::refusal::Refusal;
use crate::lane::{Lane, POLL, Slot};
use crate::limiter::lock;
use crate::{Limiter, LlmError, Model};

// These follow OpenAI's own client, which backends are tuned for.
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const LAST_BACKOFF: Duration = Duration::from_secs(8);
const MAX_WAIT: Duration = Duration::from_secs(120);
/// A minute, and room for requests that arrive closer together than they left.
const MINUTE: Duration = Duration::from_millis(60_500);

pub(crate) struct Pace<'a> {
    model: &'a Model,
    limiter: &'a Limiter,
    pub(crate) lane: Arc<Lane>,
    /// What the deadline counts from. It moves on while the suite waits for other suites.
    started: Mutex<Instant>,
    has_answered: AtomicBool,
    /// Set by the first failure, which makes further requests a waste.
    abandoned: AtomicBool,
}

/// One prompt's passing failures.
#[derive(Default)]
pub(super) struct Failures {
    pub(super) count: u32,
    /// Those that were not the backend's fault.
    own: u32,
    /// How many answers the backend had given at the last one.
    answers: u64,
}

impl<'a> Pace<'a> {
    pub(super) fn new(model: &'a Model, limiter: &'a Limiter) -> Result<Self, LlmError> {
        Ok(Self {
            model,
            limiter,
            lane: limiter.lane(model)?,
            started: Mutex::new(Instant::now()),
            has_answered: AtomicBool::new(false),
            abandoned: AtomicBool::new(false),
        })
    }

    /// Waits for the right to have a request in flight, for as long as it `is_wanted`.
    pub(crate) fn slot(&self, is_wanted: impl Fn() -> bool) -> Option<Slot<'_>> {
        (self.lane).slot(self.model.most_in_flight(), || {
            !self.is_stopped() && is_wanted()
        })
    }

    /// As [`slot`](Self::slot), for a suite that has none. The wait is left out of its deadline.
    pub(crate) fn first_slot(&self) -> Result<Slot<'_>, LlmError> {
        let asked = Instant::now();
        let slot = self.slot(|| true).ok_or(LlmError::Cancelled)?;
        *lock(&self.started) += asked.elapsed();
        Ok(slot)
    }

    pub(crate) fn abandon(&self) {
        self.abandoned.store(true, Ordering::Relaxed);
    }

    fn is_stopped(&self) -> bool {
        self.limiter.is_cancelled() || self.abandoned.load(Ordering::Relaxed)
    }

    pub(super) fn has_answered(&self) -> bool {
        self.has_answered.load(Ordering::Relaxed)
    }

    pub(super) fn note_answer(&self) {
        self.has_answered.store(true, Ordering::Relaxed);
        let mut state = self.lane.state();
        (state.answers, state.failing_since) = (state.answers + 1, None);
    }

    pub(super) fn wait_for_turn(&self) -> Result<(), LlmError> {
        let gap = self.model.requests_per_minute.map(|rate| MINUTE / rate);
        while !self.is_stopped() {
            self.time_left()?;
            let (mut state, now) = (self.lane.state(), Instant::now());
            if let Some(cause) = &state.given_up {
                return Err(
                    self.unavailable(0, format!("it was given up earlier in this run: {cause}"))
                );
            }
            let Some(next_start) = state.next_start.filter(|it| *it > now) else {
                state.next_start = Some(now + gap.unwrap_or_default());
                return Ok(());
            };
            drop(state);
            std::thread::sleep((next_start - now).min(POLL));
        }
        Err(LlmError::Cancelled)
    }

    /// Holds the lane's requests back after a passing failure, or gives up.
    ///
    /// For the length of an outage, a failure uses up none of a prompt's `retries` if the fault is the
    /// backend's: it is rate-limited, or has answered no other prompt meanwhile. A backend that
    /// stays down is given up once, and not by each trial in turn.
    pub(super) fn back_off(
        &self,
        failures: &mut Failures,
        mut cause: String,
        refusal: Option<&Refusal>,
    ) -> Result<(), LlmError> {
        let (mut state, outage) = (self.lane.state(), self.limiter.outage(self.model));
        let is_down = state
            .failing_since
            .get_or_insert_with(Instant::now)
            .elapsed()
            >= outage;
        let is_backends_fault =
            refusal.is_some_and(|it| it.status == 429) || state.answers == failures.answers;
        (failures.count, failures.answers) = (failures.count + 1, state.answers);
        failures.own += u32::from(!is_backends_fault);
        let counted = if is_down {
            failures.count
        } else {
            failures.own
        };
        let wait = refusal.and_then(|it| it.wait);
        let too_long = wait.filter(|wait| *wait > MAX_WAIT.max(outage));
        if too_long.is_some() || counted > self.model.retries.unwrap_or(4).into() {
            self.time_left()?;
            cause.extend(too_long.map(|wait| format!(" (it asks to wait {} s)", wait.as_secs())));
            if !outage.is_zero() && (is_down || too_long.is_some()) {
                state.given_up = Some(cause.clone());
            }
            return Err(self.unavailable(failures.count, cause));
        }
        let backoff = (FIRST_BACKOFF * (1 << (failures.count - 1).min(8))).min(LAST_BACKOFF);
        let wait = wait.unwrap_or_else(|| backoff.mul_f64(rand::random_range(0.75..1.0)));
        let (name, seconds) = (&self.model.name, wait.as_secs_f64());
        // A backend that is overloaded is so for every thread.
        state.next_start = state.next_start.max(Some(Instant::now() + wait));
        drop(state);
        tracing::warn!("`{name}`: {cause}; trying again in {seconds:.1} s");
        Ok(())
    }

    fn unavailable(&self, attempts: u32, cause: String) -> LlmError {
        LlmError::Unavailable {
            model: self.model.name.clone(),
            url: (self.model.endpoint().map(String::from)).unwrap_or_default(),
            attempts,
            cause,
        }
    }

    pub(super) fn time_left(&self) -> Result<Duration, LlmError> {
        let seconds = self.model.deadline_s.unwrap_or(3600);
        let left = Duration::from_secs(seconds.into()).checked_sub(lock(&self.started).elapsed());
        left.ok_or_else(|| LlmError::Deadline {
            model: self.model.name.clone(),
            seconds,
        })
    }
}
