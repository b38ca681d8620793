//! Running a shard: an instance, its logins, the tests, and restarts where the service fails.

mod coverage;
mod error;
mod result;
mod suite;

use std::sync::Arc;
use std::time::{Duration, Instant};

use tecton_service::Bundle;
use tecton_suite::exchanges::Observation;
use tecton_suite::{Annotations, Exchange, Test};
use tokio_util::sync::CancellationToken;

use self::coverage::Coverage;
pub use self::error::ShardError;
pub use self::result::{Checkpoint, ShardResult};
use crate::instance::Instance;
use crate::runtime::Runtime;
use crate::{Answer, BaseUrl, Cache, Sender, Sent, check_tests};

/// Probes are fetched at least this often, which bounds what a crash loses. Steps are counted in
/// tests and not in seconds, so that the same crash gives the same figures on any machine.
const TESTS_BETWEEN_DUMPS: u64 = 100;
/// However short a test's timeout, a service gets this long to show that it is alive.
const MIN_PATIENCE: Duration = Duration::from_secs(3);
/// The logs of a shard's instances together stay about within this.
const MAX_LOG: usize = 2 << 20;

/// Where instances run, and where their files are.
#[derive(Clone)]
pub struct Host {
    /// The runtime.
    pub runtime: Arc<dyn Runtime>,
    /// The cache, which must hold every file of a bundle before its shard starts.
    pub cache: Cache,
}

/// A fresh instance with its users logged in, and the record of what was sent to it.
/// Dropping it ends the instance.
pub struct Shard {
    host: Host,
    bundle: Bundle,
    /// Absent only after a restart has failed.
    instance: Option<Instance>,
    sender: Sender,
    coverage: Coverage,
    next_checkpoint: u64,
    result: ShardResult,
}

/// What became of a test.
#[derive(Debug)]
pub struct Reply<'a> {
    /// What the shard keeps of it.
    pub exchange: &'a Exchange,
    /// The response in full.
    pub answer: Option<Answer>,
}

/// Runs the tests on a fresh instance, and tells `progress` how many have been sent.
pub async fn run_shard(
    host: &Host,
    bundle: &Bundle,
    tests: &[Test],
    cancel: &CancellationToken,
    progress: impl FnMut(u64),
) -> Result<ShardResult, ShardError> {
    let annotations = Annotations::default();
    Ok(
        run_annotated_shard(host, bundle, tests, &annotations, cancel, progress)
            .await?
            .0,
    )
}

/// As [`run_shard`], with set-up. See [`Shard::run_annotated`].
pub async fn run_annotated_shard(
    host: &Host,
    bundle: &Bundle,
    tests: &[Test],
    annotations: &Annotations,
    cancel: &CancellationToken,
    progress: impl FnMut(u64),
) -> Result<(ShardResult, Vec<Observation>), ShardError> {
    check_tests(tests, &bundle.auth)?;
    let starting = cancel.run_until_cancelled(Shard::start(host, bundle));
    starting
        .await
        .ok_or(ShardError::Cancelled)??
        .run_annotated(tests, annotations, cancel, progress)
        .await
}

/// A bundle's seconds were checked when its descriptor was read, but perhaps on another machine.
pub(crate) fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.min(1e6)).unwrap_or_default()
}

impl Shard {
    /// Starts an instance and logs in.
    pub async fn start(host: &Host, bundle: &Bundle) -> Result<Self, ShardError> {
        let began = Instant::now();
        let instance = Instance::start(host, bundle).await?;
        let base = BaseUrl::at(instance.address(), &bundle.base_path);
        let mut shard = Self {
            sender: Sender::new(base, bundle.auth.clone(), duration(bundle.timeout))?,
            host: host.clone(),
            bundle: bundle.clone(),
            instance: Some(instance),
            coverage: Coverage::default(),
            next_checkpoint: 1,
            result: ShardResult::default(),
        };
        shard.result.startup_seconds = began.elapsed().as_secs_f64();
        shard.settled_dump().await?;
        shard.result.startup = shard.probes()?;
        shard.sender.log_in().await?;
        shard.result.run_seconds = began.elapsed().as_secs_f64();
        Ok(shard)
    }

    /// The URL that targets are appended to. It changes with a restart.
    pub fn base(&self) -> &BaseUrl {
        self.sender.base()
    }

    /// The names of the users that are logged in, in the auth file's order.
    pub fn users(&self) -> Vec<String> {
        self.bundle.auth.names()
    }

    /// Sends the tests and finishes, as [`run_shard`] does once it has started the instance.
    pub async fn run(
        self,
        tests: &[Test],
        cancel: &CancellationToken,
        progress: impl FnMut(u64),
    ) -> Result<ShardResult, ShardError> {
        Ok(self
            .run_annotated(tests, &Annotations::default(), cancel, progress)
            .await?
            .0)
    }

    /// As [`run`](Self::run), with set-up. Each way in which that failed is one of the result's
    /// incidents. A round of learning also gives what was observed of each exchange.
    pub async fn run_annotated(
        mut self,
        tests: &[Test],
        annotations: &Annotations,
        cancel: &CancellationToken,
        progress: impl FnMut(u64),
    ) -> Result<(ShardResult, Vec<Observation>), ShardError> {
        let sending = cancel.run_until_cancelled(async {
            check_tests(tests, &self.bundle.auth)?;
            suite::send(&mut self, tests, annotations, progress).await
        });
        match sending.await.unwrap_or(Err(ShardError::Cancelled)) {
            Ok(notes) => {
                let mut result = self.finish().await?;
                result.incidents.extend(notes.setup_failures);
                Ok((result, notes.observations))
            }
            Err(error) => {
                self.stop().await;
                Err(error)
            }
        }
    }

    /// Sends one test and records it. An instance that dies or hangs on it is replaced.
    pub async fn send(&mut self, test: &Test) -> Result<Reply<'_>, ShardError> {
        let sent = match self.attempt(test).await {
            // An earlier test has deleted the user, or changed the password.
            Err(ShardError::Login(error)) => {
                Box::pin(self.restart(test, error.to_string())).await?;
                self.attempt(test).await?
            }
            sent => sent?,
        };
        // A service that has lost its database goes on answering, with errors.
        let failed = sent.exchange.status().is_some_and(|status| status >= 500);
        let problem = match &self.instance {
            Some(instance) if sent.cut_short => Box::pin(instance.diagnose(self.patience())).await,
            Some(instance) if failed => instance.death(),
            _ => None,
        };
        if let Some(problem) = problem {
            Box::pin(self.restart(test, problem)).await?;
        }
        Box::pin(self.take_checkpoint(self.result.exchanges.len() as u64 + 1)).await?;
        let exchange = self.result.exchanges.push_mut(sent.exchange);
        Ok(Reply {
            exchange,
            answer: sent.answer,
        })
    }

    /// Fetches the last probes and ends the instance.
    pub async fn finish(mut self) -> Result<ShardResult, ShardError> {
        let dumped = self.settled_dump().await;
        let problem = match (&self.instance, &dumped) {
            (Some(instance), Ok(())) => instance.death(),
            (Some(instance), Err(_)) => instance.diagnose(self.patience()).await,
            (None, _) => None,
        };
        self.result.run_seconds += self.sender.elapsed().as_secs_f64();
        self.stop().await;
        match problem {
            Some(problem) => {
                let last = self
                    .result
                    .exchanges
                    .last()
                    .map(|exchange| name(&exchange.test));
                let last = last.unwrap_or_else(|| "start-up".to_owned());
                self.result
                    .incidents
                    .push(format!("after {last}: {problem}"));
            }
            None => dumped?,
        }
        self.result.probes = self.probes()?;
        Ok(self.result)
    }

    async fn attempt(&mut self, test: &Test) -> Result<Sent, ShardError> {
        let log = self.instance.as_mut().ok_or(ShardError::Cancelled)?.log();
        Ok(self.sender.send_logged(test, Some(log)).await?)
    }

    async fn take_checkpoint(&mut self, requests: u64) -> Result<(), ShardError> {
        let on_curve = requests == self.next_checkpoint;
        if on_curve {
            self.next_checkpoint += requests.div_ceil(2);
        }
        // If the dump fails, the next test or the last dump finds out why.
        if (on_curve || requests.is_multiple_of(TESTS_BETWEEN_DUMPS))
            && self.dump(self.patience()).await.is_ok()
            && let Some(probes) = self.probes()?.filter(|_| on_curve)
        {
            let seconds = self.sender.elapsed().as_secs_f64();
            self.result.curve.push(Checkpoint {
                requests,
                seconds,
                probes,
            });
        }
        Ok(())
    }

    async fn restart(&mut self, test: &Test, problem: String) -> Result<(), ShardError> {
        let loss = match self.dump(self.patience()).await {
            Ok(()) => String::new(),
            Err(_) => format!(", and the coverage of up to {TESTS_BETWEEN_DUMPS} tests was lost"),
        };
        let incident = format!(
            "at {}: {problem}; the instance was restarted{loss}",
            name(test)
        );
        tracing::warn!("{incident}");
        self.result.incidents.push(incident);
        self.stop().await;
        let limit = self.bundle.max_restarts;
        if self.result.incidents.len() > limit as usize {
            return Err(ShardError::Unstable {
                limit,
                incidents: self.result.incidents.clone(),
            });
        }
        self.coverage.retire()?;
        let began = Instant::now();
        let instance = self
            .instance
            .insert(Instance::start(&self.host, &self.bundle).await?);
        self.sender
            .move_to(BaseUrl::at(instance.address(), &self.bundle.base_path));
        self.result.startup_seconds += began.elapsed().as_secs_f64();
        self.settled_dump().await?;
        Ok(self.sender.log_in().await?)
    }

    pub(crate) async fn stop(&mut self) {
        let Some(instance) = self.instance.take() else {
            return;
        };
        if self.result.log.len() < MAX_LOG {
            let mut logs = instance.logs();
            self.sender.mask(&mut logs);
            self.result.log += &logs;
        }
        instance.stop().await;
    }

    async fn dump(&mut self, patience: Duration) -> Result<(), ShardError> {
        match (&self.instance, &self.bundle.agent) {
            (Some(instance), Some(_)) => Ok(self.coverage.dump(instance, patience).await?),
            _ => Ok(()),
        }
    }

    async fn settled_dump(&mut self) -> Result<(), ShardError> {
        match (&self.instance, &self.bundle.agent) {
            (Some(instance), Some(_)) => Ok(self.coverage.settle(instance).await?),
            _ => Ok(()),
        }
    }

    fn probes(&self) -> Result<Option<tecton_jvm::Probes>, ShardError> {
        Ok((self.bundle.agent.as_ref())
            .map(|_| self.coverage.total())
            .transpose()?)
    }

    fn patience(&self) -> Duration {
        duration(self.bundle.timeout).max(MIN_PATIENCE)
    }
}

/// A test as messages call it.
pub(crate) fn name(test: &Test) -> String {
    let target = &test.target[..test.target.floor_char_boundary(200)];
    format!("test {} ({} {target})", test.id, test.method)
}
