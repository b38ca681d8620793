//! Shows that a stored fault recurs on a fresh instance, and which earlier requests it needs.

mod error;
mod narrow;
mod sighting;

use std::path::{Path, PathBuf};

use tecton_fault::{Script, fault_id};
use tecton_suite::setup::{Needs, Setup, Written};
use tecton_suite::{Annotations, Exchange, Fault, Method, Test};
use tecton_worker::{Runner, Shard};
use tokio_util::sync::CancellationToken;

pub use self::error::ReplayError;
use self::sighting::Sighting;
use crate::revived::Revived;
use crate::{RunError, Stored};

/// Where a fault is replayed, when that is not as in its run.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReplayOptions {
    /// The service, where several have a fault of this id.
    pub service: Option<String>,
    /// A descriptor in place of the run's, such as one for a build with a fix.
    pub descriptor: Option<PathBuf>,
    /// A runtime in place of the run's.
    pub runtime: Option<String>,
    /// Start a service that must not reach outside, even where it cannot be isolated.
    pub accept_outside: bool,
}

/// What came of a replay.
#[derive(Debug)]
#[non_exhaustive]
pub struct Replayed {
    /// Whether the fault's request showed the same fault.
    pub recurs: bool,
    /// The tests that were sent before it, as the suite has them. Their set-up is not listed.
    pub earlier: Vec<Test>,
    /// False if the search for fewer earlier requests was cut short.
    pub is_narrowed: bool,
    /// The fault's request, and what it was answered.
    pub exchange: Exchange,
    /// The id of the fault that the answer shows, if it is a 500.
    pub found: Option<String>,
}

/// A stored fault, with all that it takes to start its service.
pub struct Replay {
    fault: Fault,
    /// Its request and those of `earlier` are as the suite has them, with their placeholders.
    test: Test,
    /// The tests that its shard sent before it.
    earlier: Vec<Exchange>,
    annotations: Annotations,
    service: Revived,
}

impl Replay {
    /// Finds a fault in a run's folder, by its id or the start of it, and prepares its service.
    pub fn open(folder: &Path, id: &str, options: &ReplayOptions) -> Result<Self, ReplayError> {
        let stored = Stored::open(folder).map_err(RunError::from)?;
        let run = stored.run().map_err(RunError::from)?;
        let sighting = Sighting::find(&run, id, options.service.as_deref())?;
        let mut earlier = sighting.earlier(&stored)?;
        let written = Written::of_trial(&folder.join(&sighting.trial.folder))?;
        // Steps run again as the tests come to need them, and give the new instance's ids.
        earlier.retain(|it| !written.setup().steps.contains_key(&it.test.id));
        for exchange in &mut earlier {
            exchange.test = written.test(&exchange.test).clone();
        }
        let (mut test, mut annotations) = (
            written.test(&sighting.fault.test).clone(),
            Annotations::default(),
        );
        annotations.setup = written.setup().clone();
        // A step that drew the 500 becomes a test, apart from its runs for earlier tests.
        if let Some(step) = written.setup().steps.get(&test.id) {
            test.id += " as a test";
            let needs = Needs::new(step.needs.clone(), false);
            annotations.setup.needs.insert(test.id.clone(), needs);
        }

        Ok(Self {
            fault: sighting.fault.clone(),
            test,
            earlier,
            annotations,
            service: Revived::new(folder, &run, sighting.trial, options)?,
        })
    }

    /// The fault, as the trial with its smallest request saw it.
    pub fn fault(&self) -> &Fault {
        &self.fault
    }

    /// The names in the service's auth file.
    pub fn users(&self) -> Vec<String> {
        self.service.bundle.auth.names()
    }

    /// The path that the service's targets are appended to.
    pub fn base_path(&self) -> &str {
        &self.service.bundle.base_path
    }

    /// Commands that send the `earlier` tests and then the fault's, each after its set-up.
    pub fn script(&self, base_url: &str, earlier: &[Test]) -> Script {
        let tests = earlier.iter().chain([&self.test]);
        Script::new(base_url, tests, &self.annotations.setup, &self.users())
    }

    /// Starts a fresh instance.
    pub async fn start(&self, cancel: &CancellationToken) -> Result<Shard, ReplayError> {
        let starting =
            cancel.run_until_cancelled(Shard::start(&self.service.host, &self.service.bundle));
        Ok(starting.await.ok_or(RunError::Interrupted)??)
    }

    /// Sends the fault's request alone, and failing that after all that its shard sent before it.
    /// Then up to `tries` more, each on fresh state, find which of those it needs.
    pub async fn confirm(
        &self,
        tries: u32,
        cancel: &CancellationToken,
    ) -> Result<Replayed, ReplayError> {
        let mut runner = self.service.runner(self.service.reset);
        let mut replayed = self.search(&mut runner, tries, cancel).await;
        // A verdict never rests on a reset alone.
        if let Ok(found) = &replayed
            && runner.keeps_instances()
            && !found.earlier.is_empty()
        {
            runner.give_up(String::new()).await;
            if self
                .attempt(&mut runner, found.earlier.clone(), cancel)
                .await?
                .recurs
                != found.recurs
            {
                tracing::warn!(
                    "a restart does not show what a reset did; searching again with restarts"
                );
                replayed = self.search(&mut runner, tries, cancel).await;
            }
        }
        runner.stop().await;
        replayed
    }

    async fn search(
        &self,
        runner: &mut Runner,
        tries: u32,
        cancel: &CancellationToken,
    ) -> Result<Replayed, ReplayError> {
        let at = |places: &[usize]| {
            Vec::from_iter(places.iter().map(|&at| self.earlier[at].test.clone()))
        };
        tracing::info!("sending the request to a fresh instance");
        let alone = self.attempt(runner, Vec::new(), cancel).await?;
        if alone.recurs || self.earlier.is_empty() {
            return Ok(alone);
        }
        let all = Vec::from_iter(0..self.earlier.len());
        tracing::info!(
            "not on its own; trying again after the {} requests before it",
            all.len()
        );
        let mut shortest = self.attempt(runner, at(&all), cancel).await?;
        if !shortest.recurs {
            return Ok(shortest);
        }

        let writes = all
            .iter()
            .copied()
            .filter(|&at| may_have_written(&self.earlier[at], &self.annotations.setup))
            .collect();
        let mut left = tries;
        let recurs = async |places: &[usize]| {
            left = left.checked_sub(1)?;
            let (fewest, fewer) = (shortest.earlier.len(), places.len());
            tracing::info!("it recurs after {fewest} requests; trying {fewer}");
            let attempt = self.attempt(runner, at(places), cancel).await;
            // An error ends the search, but the fault has been confirmed already.
            let replayed = attempt
                .inspect_err(|error| tracing::warn!("{error}"))
                .ok()?;
            let recurs = replayed.recurs;
            if recurs {
                shortest = replayed;
            }
            Some(recurs)
        };
        let is_narrowed = narrow::narrow(all, writes, recurs).await.is_some();
        Ok(Replayed {
            is_narrowed,
            ..shortest
        })
    }

    /// Sends the earlier requests, and then the fault's, on fresh state.
    async fn attempt(
        &self,
        runner: &mut Runner,
        earlier: Vec<Test>,
        cancel: &CancellationToken,
    ) -> Result<Replayed, ReplayError> {
        let tests = [&earlier[..], std::slice::from_ref(&self.test)].concat();
        let mut pass = runner
            .run(&tests, &self.annotations, cancel, |_| {})
            .await?;
        let exchange = pass.result.exchanges.pop().ok_or(RunError::Interrupted)?;
        let found = fault_id(&exchange, &self.service.own);
        Ok(Replayed {
            recurs: found.as_ref() == Some(&self.fault.id),
            earlier,
            is_narrowed: true,
            exchange,
            found,
        })
    }
}

/// Whether a test is of a kind that changes state and was not refused, or has such a step.
fn may_have_written(exchange: &Exchange, setup: &Setup) -> bool {
    let writes = |test: &Test| {
        !matches!(
            test.http_method(),
            Some(Method::Get | Method::Head | Method::Options)
        )
    };
    writes(&exchange.test) && !matches!(exchange.status(), Some(400..=499))
        || (setup.before(&exchange.test.id).iter()).any(|step| writes(&step.request))
}
