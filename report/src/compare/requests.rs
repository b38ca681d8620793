//! The requests that a run sent to a service, read only if a comparison has to know.

use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use tecton_suite::setup::Written;
use tecton_suite::{Test, Trial};

use crate::{ReportError, stored};

/// For each operation, its distinct requests and whether any of them got a 2xx.
type Sent = HashMap<String, HashMap<u64, bool>>;

pub struct Requests<'a> {
    pub folder: &'a Path,
    trials: Vec<&'a Trial>,
    sent: OnceCell<Sent>,
}

impl<'a> Requests<'a> {
    pub fn new(folder: &'a Path, trials: Vec<&'a Trial>) -> Self {
        let sent = OnceCell::new();
        Self {
            folder,
            trials,
            sent,
        }
    }

    /// Whether the run sent this very request, which comes from a suite that was so `written`.
    pub fn include(&self, test: &Test, written: &Written) -> Result<bool, ReportError> {
        let sent = self.sent()?.get(&test.operation);
        Ok(sent.is_some_and(|sent| sent.contains_key(&identity(test, written))))
    }

    /// Whether this run sent the operation one of the requests that got a 2xx in the `other` run.
    pub fn repeat_a_success_of(
        &self,
        other: &Requests,
        operation: &str,
    ) -> Result<bool, ReportError> {
        let both = self
            .sent()?
            .get(operation)
            .zip(other.sent()?.get(operation));
        Ok(both.is_some_and(|(ours, theirs)| {
            ours.keys()
                .any(|request| theirs.get(request) == Some(&true))
        }))
    }

    fn sent(&self) -> Result<&Sent, ReportError> {
        if let Some(sent) = self.sent.get() {
            return Ok(sent);
        }
        let mut sent = Sent::new();
        for trial in &self.trials {
            let written = stored::written(self.folder, trial);
            stored::each_exchange(self.folder, trial, |exchange| {
                let (request, status) = (identity(&exchange.test, &written), exchange.status());
                let worked = sent
                    .entry(exchange.test.operation)
                    .or_default()
                    .entry(request)
                    .or_default();
                *worked |= status.is_some_and(|status| (200..300).contains(&status));
            })
            .map_err(|source| ReportError::Exchanges { source })?;
        }
        Ok(self.sent.get_or_init(|| sent))
    }
}

/// A hash of a test and its steps, without the ids that differ between instances. It is never stored.
fn identity(sent: &Test, written: &Written) -> u64 {
    let (mut hasher, steps) = (DefaultHasher::new(), written.setup().before(&sent.id));
    for request in steps
        .iter()
        .map(|it| &it.request)
        .chain([written.test(sent)])
    {
        add(request, &mut hasher);
    }
    hasher.finish()
}

/// Adds what the service sees of a request.
fn add(test: &Test, hasher: &mut DefaultHasher) {
    // A peer may name itself, or give each request an id, and neither makes it another request.
    let names_the_sender = |name: &str| name == "user-agent" || name.starts_with("x-schemathesis-");
    let mut headers: BTreeMap<_, _> = test.headers.iter().collect();
    headers.retain(|name, _| !names_the_sender(name));
    (
        &test.method,
        &test.target,
        headers,
        &test.body,
        &test.body_base64,
        &test.user,
    )
        .hash(hasher);
}
