//! What all the suites that ask one model at one backend share: its limits.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::limiter::lock;

/// How soon a waiting thread notices that it should stop.
pub(crate) const POLL: Duration = Duration::from_millis(50);

#[derive(Debug, Default)]
pub(crate) struct Lane {
    state: Mutex<State>,
    freed: Condvar,
}

#[derive(Debug, Default)]
pub(crate) struct State {
    slots_taken: usize,
    /// The cache entries of the prompts that are being asked.
    claimed: HashSet<PathBuf>,
    /// When the next request may leave.
    pub(crate) next_start: Option<Instant>,
    /// The number of requests that have left.
    pub(crate) turns: u32,
}

/// The right to have one request in flight.
pub(crate) struct Slot<'a>(&'a Lane);

/// The right to ask one prompt, so that suites that share a prompt pay for it once.
pub(crate) struct Claim<'a>(&'a Lane, PathBuf);

impl Lane {
    pub(crate) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Waits until fewer than `most` slots are taken, for as long as one `is_wanted`.
    pub(crate) fn slot(&self, most: usize, is_wanted: impl Fn() -> bool) -> Option<Slot<'_>> {
        let mut state = self.state();
        while is_wanted() {
            if state.slots_taken < most {
                state.slots_taken += 1;
                return Some(Slot(self));
            }
            let waited = self.freed.wait_timeout(state, POLL);
            state = waited.unwrap_or_else(PoisonError::into_inner).0;
        }
        None
    }

    /// Waits until nobody else asks for this cache entry. Whoever does has a slot, and so goes on.
    pub(crate) fn claim(&self, entry: PathBuf) -> Claim<'_> {
        let waited = self
            .freed
            .wait_while(self.state(), |it| it.claimed.contains(&entry));
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        state.claimed.insert(entry.clone());
        Claim(self, entry)
    }
}

impl Drop for Slot<'_> {
    fn drop(&mut self) {
        self.0.state().slots_taken -= 1;
        self.0.freed.notify_all();
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        self.0.state().claimed.remove(&self.1);
        self.0.freed.notify_all();
    }
}
