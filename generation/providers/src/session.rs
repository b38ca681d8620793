//! What the trials of one run share.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use tecton_llm::Policy;
use tecton_mock::{Mined, MockData, ScanError};

/// One run's spending cap and rate limits, and the source trees that it has read.
pub struct Session {
    pub(crate) llm: tecton_llm::Limiter,
    mock: Scans<MockData>,
    mined: Scans<Mined>,
}

struct Scans<T>(Mutex<HashMap<Vec<PathBuf>, Arc<T>>>);

impl Session {
    /// A session that has read nothing yet.
    pub fn new(policy: Policy) -> Self {
        Self {
            llm: tecton_llm::Limiter::new(policy),
            mock: Scans(Mutex::default()),
            mined: Scans(Mutex::default()),
        }
    }

    /// Waits out a backend's outages of this length, unless its model says otherwise.
    pub fn outlasting(self, outage: Duration) -> Self {
        Self {
            llm: self.llm.outlasting(outage),
            ..self
        }
    }

    /// Sends nothing more to any model.
    pub fn cancel(&self) {
        self.llm.cancel();
    }

    /// The limits and the cache that every prompt of the run goes through.
    pub fn limiter(&self) -> &tecton_llm::Limiter {
        &self.llm
    }

    /// The US dollars spent so far.
    pub fn spent_usd(&self) -> f64 {
        self.llm.spent_usd()
    }

    pub(crate) fn mock(&self, paths: &[PathBuf]) -> Result<Arc<MockData>, ScanError> {
        self.mock.get(paths, || MockData::scan(paths))
    }

    pub(crate) fn mined(&self, paths: &[PathBuf]) -> Result<Arc<Mined>, ScanError> {
        self.mined.get(paths, || Mined::scan(paths))
    }
}

impl<T> Scans<T> {
    fn get(
        &self,
        paths: &[PathBuf],
        scan: impl FnOnce() -> Result<T, ScanError>,
    ) -> Result<Arc<T>, ScanError> {
        let mut scans = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = scans.get(paths) {
            return Ok(known.clone());
        }
        Ok(scans
            .entry(paths.to_vec())
            .or_insert(Arc::new(scan()?))
            .clone())
    }
}
