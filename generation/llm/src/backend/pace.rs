//! When one suite's next request may leave, and when trying again is of no more use.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::refusal::Refusal;
use crate::health::Health;
use crate::lane::{Lane, POLL, Slot};
use crate::limiter::lock;
use crate::prompt::Prompt;
use crate::{Limiter, LlmError, Model};

// These follow OpenAI's own client, which backends are tuned for.
const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const LAST_BACKOFF: Duration = Duration::from_secs(8);
const MAX_WAIT: Duration = Duration::from_secs(120);
/// The least wait once `retries` are used up, whatever the backend says.
const MIN_LATE_WAIT: Duration = Duration::from_secs(1);
/// A minute, and room for requests that arrive closer together than they left.
const MINUTE: Duration = Duration::from_millis(60_500);

pub(crate) struct Pace<'a> {
    model: &'a Model,
    limiter: &'a Limiter,
    pub(crate) lane: Arc<Lane>,
    pub(super) health: Arc<Mutex<Health>>,
    /// What the deadline counts from. It moves on while the suite waits for other suites.
    started: Mutex<Instant>,
    /// The lane's turns when this suite last looked.
    turns_seen: Mutex<Option<u32>>,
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
            health: limiter.health(model)?,
            started: Mutex::new(Instant::now()),
            turns_seen: Mutex::new(None),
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
        *lock(&self.turns_seen) = None;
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
        let mut health = lock(&self.health);
        (health.answers, health.failing_since) = (health.answers + 1, None);
        health.failed_prompts.clear();
    }

    /// The turns that other suites take meanwhile are left out of this one's deadline.
    pub(super) fn wait_for_turn(&self) -> Result<(), LlmError> {
        let gap = (self.model.requests_per_minute).map_or(Duration::ZERO, |rate| MINUTE / rate);
        while !self.is_stopped() {
            if let Some(cause) = &lock(&self.health).given_up {
                return Err(
                    self.unavailable(0, format!("it was given up earlier in this run: {cause}"))
                );
            }
            let (mut state, now) = (self.lane.state(), Instant::now());
            let mut seen = lock(&self.turns_seen);
            *lock(&self.started) +=
                gap * (state.turns - seen.replace(state.turns).unwrap_or(state.turns));
            self.time_left()?;
            let Some(next_start) = state.next_start.filter(|it| *it > now) else {
                (state.next_start, state.turns) = (Some(now + gap), state.turns + 1);
                *seen = Some(state.turns);
                return Ok(());
            };
            drop((seen, state));
            std::thread::sleep((next_start - now).min(POLL));
        }
        Err(LlmError::Cancelled)
    }

    /// Holds the lane's requests back after a passing failure, or gives up.
    ///
    /// For the length of an outage, a failure uses up none of a prompt's `retries` if it may be the
    /// backend's fault: a 429, or no answer to another prompt meanwhile. A backend that is then silent,
    /// or fails more than one prompt, is given up once, and not by each trial in turn.
    pub(super) fn back_off(
        &self,
        prompt: &Prompt,
        failures: &mut Failures,
        mut cause: String,
        refusal: Option<&Refusal>,
    ) -> Result<(), LlmError> {
        let (mut health, outage) = (lock(&self.health), self.limiter.outage(self.model));
        health.failed_prompts.insert(prompt.user.clone());
        let since = *health.failing_since.get_or_insert_with(Instant::now);
        // A rate limit that names no wait most likely lifts within a minute.
        let is_throttled = refusal.is_some_and(|it| it.status == 429 && it.wait.is_none());
        let is_patient = is_throttled && (self.model.retries, self.model.outage_s) == (None, None);
        let is_down = since.elapsed()
            >= if is_patient {
                outage.max(MINUTE)
            } else {
                outage
            };
        let is_backends_fault =
            refusal.is_some_and(|it| it.status == 429) || health.answers == failures.answers;
        (failures.count, failures.answers) = (failures.count + 1, health.answers);
        failures.own += u32::from(!is_backends_fault);
        let (retries, wait) = (
            self.model.retries.unwrap_or(4).into(),
            refusal.and_then(|it| it.wait),
        );
        let too_long = wait.filter(|wait| *wait > MAX_WAIT.max(outage));
        if too_long.is_some() || failures.own > retries || is_down && failures.count > retries {
            self.time_left()?;
            cause.extend(too_long.map(|wait| format!(" (it asks to wait {} s)", wait.as_secs())));
            let is_general = refusal.is_none() || health.failed_prompts.len() > 1;
            let is_dead = is_down && is_general || too_long.is_some();
            if is_dead && !outage.is_zero() {
                health.given_up = Some(cause.clone());
            }
            return Err(self.unavailable(failures.count, cause));
        }
        drop(health);
        let backoff = (FIRST_BACKOFF * (1 << (failures.count - 1).min(8))).min(LAST_BACKOFF);
        let mut wait = wait.unwrap_or_else(|| backoff.mul_f64(rand::random_range(0.75..1.0)));
        if failures.count > retries {
            wait = wait.max(MIN_LATE_WAIT);
        }
        let (name, seconds) = (&self.model.name, wait.as_secs_f64());
        tracing::warn!("`{name}`: {cause}; trying again in {seconds:.1} s");
        // A backend that is overloaded is so for every thread.
        let mut state = self.lane.state();
        state.next_start = state.next_start.max(Some(Instant::now() + wait));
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
