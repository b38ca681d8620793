//! Running a shard: an instance, its logins, the tests, and restarts where the service fails.

mod coverage;
mod data;
mod error;
mod result;
mod suite;

use std::sync::Arc;
use std::time::{Duration, Instant};

use tecton_service::{Bundle, ResetPlan};
use tecton_suite::{Annotations, Exchange, Reset, Test};
use tokio_util::sync::CancellationToken;

use self::coverage::Coverage;
use self::data::Data;
pub use self::error::ShardError;
pub use self::result::{Checkpoint, ShardResult};
pub use self::suite::Pass;
pub(crate) use self::suite::Tracing;
use crate::instance::{Instance, snapshot};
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
    data: Data,
    /// The probes of the first instance, once it was ready.
    startup: Option<tecton_jvm::Probes>,
    /// The number of exchanges so far, also those that were [taken](Self::take_exchanges).
    requests: u64,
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
    check_tests(tests, &bundle.auth)?;
    let starting = cancel.run_until_cancelled(Shard::start(host, bundle));
    starting
        .await
        .ok_or(ShardError::Cancelled)??
        .run(tests, cancel, progress)
        .await
}

/// A bundle's seconds were checked when its descriptor was read, but perhaps on another machine.
pub(crate) fn duration(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.min(1e6)).unwrap_or_default()
}

impl Shard {
    /// Starts an instance and logs in.
    pub async fn start(host: &Host, bundle: &Bundle) -> Result<Self, ShardError> {
        Self::start_for(host, bundle, &ResetPlan::default()).await
    }

    /// As [`start`](Self::start), with a snapshot before the logins if the plan has resets.
    pub(crate) async fn start_for(
        host: &Host,
        bundle: &Bundle,
        plan: &ResetPlan,
    ) -> Result<Self, ShardError> {
        let began = Instant::now();
        let bundle = match plan.reset {
            Reset::Restart => bundle.clone(),
            _ => snapshot::with_agent(bundle),
        };
        let instance = Instance::start(host, &bundle).await?;
        let base = BaseUrl::at(instance.address(), &bundle.base_path);
        let mut shard = Self {
            sender: Sender::new(base, bundle.auth.clone(), duration(bundle.timeout))?,
            host: host.clone(),
            bundle,
            instance: Some(instance),
            coverage: Coverage::default(),
            data: Data::new(plan),
            startup: None,
            requests: 0,
            next_checkpoint: 1,
            result: ShardResult::default(),
        };
        shard.result.startup_seconds = began.elapsed().as_secs_f64();
        shard.settle_and_save().await?;
        shard.startup = shard.probes()?;
        shard.sender.log_in().await?;
        shard.result.run_seconds = began.elapsed().as_secs_f64();
        Ok(shard)
    }

    /// Makes the instance as good as a fresh one for the next shard: its data and its probes go
    /// back to the start, and its users log in again.
    pub(crate) async fn reset(&mut self) -> Result<(), ShardError> {
        let began = Instant::now();
        let instance = self.instance.as_mut().ok_or(ShardError::Cancelled)?;
        self.data.restore(instance).await?;
        if let Some(startup) = &self.startup {
            self.coverage.start_over(instance, startup).await?;
        }
        instance.clear_logs();
        self.sender = Sender::new(
            self.base().clone(),
            self.bundle.auth.clone(),
            duration(self.bundle.timeout),
        )?;
        (self.requests, self.next_checkpoint) = (0, 1);
        self.result.startup_seconds = began.elapsed().as_secs_f64();
        self.data.resets.seconds = self.result.startup_seconds;
        self.sender.log_in().await?;
        self.result.run_seconds = began.elapsed().as_secs_f64();
        Ok(())
    }

    /// Why the instance cannot be kept for a [`reset`](Self::reset), if that will always be so.
    pub(crate) fn obstacle(&self) -> Option<String> {
        let blocks = self.instance.as_ref().is_some_and(Instance::blocks_others);
        let port =
            blocks.then(|| "it has a fixed `port`, which other workers would wait for".to_owned());
        port.or_else(|| self.data.flaw().cloned())
    }

    /// Whether its instance is still up.
    pub(crate) fn is_up(&self) -> bool {
        self.instance
            .as_ref()
            .is_some_and(|it| it.death().is_none())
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
        mut self,
        tests: &[Test],
        cancel: &CancellationToken,
        progress: impl FnMut(u64),
    ) -> Result<ShardResult, ShardError> {
        let annotations = Annotations::default();
        let passing = Pass::of(&mut self, tests, &annotations, Tracing::Off, progress);
        let pass = cancel.run_until_cancelled(passing).await;
        self.stop().await;
        Ok(pass.ok_or(ShardError::Cancelled)??.result)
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
        Box::pin(self.count_request()).await?;
        let exchange = self.result.exchanges.push_mut(sent.exchange);
        Ok(Reply {
            exchange,
            answer: sent.answer,
        })
    }

    /// The exchanges so far, which its result will then lack.
    pub(crate) fn take_exchanges(&mut self) -> Vec<Exchange> {
        std::mem::take(&mut self.result.exchanges)
    }

    /// Fetches the last probes and ends the instance.
    pub async fn finish(mut self) -> Result<ShardResult, ShardError> {
        let result = self.conclude().await;
        self.stop().await;
        result
    }

    /// Fetches the last probes and gives the result. The instance stays up, unless it has failed.
    async fn conclude(&mut self) -> Result<ShardResult, ShardError> {
        let dumped = self.settled_dump().await;
        let problem = match (&self.instance, &dumped) {
            (Some(instance), Ok(())) => instance.death(),
            (Some(instance), Err(_)) => instance.diagnose(self.patience()).await,
            (None, _) => None,
        };
        self.result.run_seconds += self.sender.elapsed().as_secs_f64();
        self.keep_logs();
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
                self.stop().await;
            }
            None => dumped?,
        }
        (self.result.startup, self.result.probes) = (self.startup.clone(), self.probes()?);
        Ok(std::mem::take(&mut self.result))
    }

    async fn attempt(&mut self, test: &Test) -> Result<Sent, ShardError> {
        let log = self.instance.as_mut().ok_or(ShardError::Cancelled)?.log();
        Ok(self.sender.send_logged(test, Some(log)).await?)
    }

    /// Counts one more request, and takes a checkpoint if one is due.
    async fn count_request(&mut self) -> Result<(), ShardError> {
        self.requests += 1;
        let requests = self.requests;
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
        self.keep_logs();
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
        self.settle_and_save().await?;
        Ok(self.sender.log_in().await?)
    }

    pub(crate) async fn stop(&mut self) {
        if let Some(instance) = self.instance.take() {
            instance.stop().await;
        }
    }

    fn keep_logs(&mut self) {
        if let Some(instance) = self
            .instance
            .as_ref()
            .filter(|_| self.result.log.len() < MAX_LOG)
        {
            let mut logs = instance.logs();
            self.sender.mask(&mut logs);
            self.result.log += &logs;
        }
    }

    /// Waits until a new instance is at rest, and takes its snapshot.
    async fn settle_and_save(&mut self) -> Result<(), ShardError> {
        self.settled_dump().await?;
        Box::pin(
            self.data
                .save(self.instance.as_ref().ok_or(ShardError::Cancelled)?),
        )
        .await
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
