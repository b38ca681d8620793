//! What all the requests of one run share: the spending cap, rate limits and cancellation.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::health::Health;
use crate::lane::Lane;
use crate::{LlmError, Model};

/// What a run may do to get answers.
#[derive(Clone, Debug, Default)]
pub struct Policy {
    /// Whether answers must come from the cache.
    pub offline: bool,
    /// The most US dollars to spend.
    pub spending_cap_usd: Option<f64>,
    /// What the run spent before it was resumed.
    pub spent_usd: f64,
    /// The folder for answers, if not the one in the user's cache.
    pub cache: Option<PathBuf>,
}

/// By endpoint and model.
type ByModel<T> = Mutex<HashMap<(String, String), Arc<T>>>;

/// Holds one run's requests to its spending cap and to each backend's rate limit.
#[derive(Debug)]
pub struct Limiter {
    pub(crate) policy: Policy,
    cancelled: AtomicBool,
    ledger: Mutex<Ledger>,
    settled: Condvar,
    lanes: ByModel<Lane>,
    healths: ByModel<Mutex<Health>>,
    usual_outage: Duration,
}

#[derive(Debug)]
struct Ledger {
    spent: f64,
    reserved: f64,
    in_flight: usize,
}

/// Money set aside for a request in flight. Dropping it books `cost`.
pub(crate) struct Reservation<'a> {
    limiter: &'a Limiter,
    amount: f64,
    pub(crate) cost: f64,
}

impl Limiter {
    /// A limiter with nothing in flight.
    pub fn new(policy: Policy) -> Self {
        Self {
            ledger: Mutex::new(Ledger {
                spent: policy.spent_usd,
                reserved: 0.0,
                in_flight: 0,
            }),
            policy,
            cancelled: AtomicBool::new(false),
            settled: Condvar::new(),
            lanes: Mutex::default(),
            healths: Mutex::default(),
            usual_outage: Duration::ZERO,
        }
    }

    /// Waits out outages of this length, for models that set neither `outage_s` nor `retries`.
    pub fn outlasting(self, usual_outage: Duration) -> Self {
        Self {
            usual_outage,
            ..self
        }
    }

    /// How long the backend of `model` may fail every request.
    pub(crate) fn outage(&self, model: &Model) -> Duration {
        match (model.outage_s, model.retries) {
            (None, None) => self.usual_outage,
            (seconds, _) => Duration::from_secs(seconds.unwrap_or(0).into()),
        }
    }

    /// Sends nothing more. Requests in flight are waited for, since they are paid for.
    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    /// The US dollars spent so far. Answers from the cache cost nothing.
    pub fn spent_usd(&self) -> f64 {
        lock(&self.ledger).spent
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    /// Vendors and gateways limit each model apart. A local server's models share one machine.
    pub(crate) fn lane(&self, model: &Model) -> Result<Arc<Lane>, LlmError> {
        let id = if model.profile().is_local() {
            ""
        } else {
            model.id()
        };
        let key = (model.endpoint()?.to_string(), id.to_owned());
        Ok(lock(&self.lanes).entry(key).or_default().clone())
    }

    pub(crate) fn health(&self, model: &Model) -> Result<Arc<Mutex<Health>>, LlmError> {
        let key = (model.endpoint()?.to_string(), model.id().to_owned());
        Ok(lock(&self.healths).entry(key).or_default().clone())
    }

    /// Sets aside the most that a request can cost, so that the cap is not passed.
    pub(crate) fn reserve(&self, amount: f64) -> Result<Reservation<'_>, LlmError> {
        let cap = self.policy.spending_cap_usd.unwrap_or(f64::INFINITY);
        let fits = |ledger: &Ledger| ledger.spent + ledger.reserved + amount <= cap;
        let may_come_to_fit = |ledger: &mut Ledger| !fits(ledger) && ledger.in_flight > 0;
        let waited = self.settled.wait_while(lock(&self.ledger), may_come_to_fit);
        let mut ledger = waited.unwrap_or_else(PoisonError::into_inner);
        if !fits(&ledger) {
            let spent = ledger.spent;
            return Err(LlmError::SpendingCap { cap, spent });
        }
        ledger.reserved += amount;
        ledger.in_flight += 1;
        Ok(Reservation {
            limiter: self,
            amount,
            cost: 0.0,
        })
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let mut ledger = lock(&self.limiter.ledger);
        ledger.spent += self.cost;
        ledger.reserved -= self.amount;
        ledger.in_flight -= 1;
        self.limiter.settled.notify_all();
    }
}

/// Locks past a panic in another thread, which leaves none of our state half-changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
