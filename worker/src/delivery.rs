//! Sending a suite to a service that someone else started.

use std::collections::BTreeSet;
use std::io;
use std::path::Path;
use std::time::{Instant, UNIX_EPOCH};

use hdrhistogram::Histogram;
use tecton_suite::trial::Latency;
use tecton_suite::{Annotations, Exchange, Test};
use tokio_util::sync::CancellationToken;

use crate::log::Log;
use crate::schedule::Schedule;
use crate::setup::{Bindings, Next};
use crate::{Answer, HeldUp, LoginError, Sender};

/// The exchanges with a service that is already up. They stay when sending stops early.
pub struct Delivery {
    sender: Sender,
    log: Option<Log>,
    exchanges: Vec<Exchange>,
    setup_failures: Vec<String>,
    deadline: Option<Instant>,
    skipped: u64,
}

/// Why not every test was sent.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DeliveryError {
    /// Nothing answered, even before the first test.
    #[error("nothing answers at {url}: {cause}")]
    Unreachable {
        /// The base URL.
        url: String,
        /// What a GET of it met with.
        cause: String,
    },
    /// A user could not log in, at the start or again later.
    #[error(transparent)]
    Login(#[from] LoginError),
    /// The service died or hung.
    #[error("the service stopped answering at {test}: {cause}")]
    Lost {
        /// The test that got no answer.
        test: String,
        /// What a GET of the base URL then met with.
        cause: String,
    },
    /// The caller called it off.
    #[error("interrupted")]
    Cancelled,
}

/// What the exchanges come to.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Tally {
    /// The number of responses with a 1xx, 2xx, 3xx, 4xx, and a 5xx or above.
    pub classes: [u64; 5],
    /// Tests that were not sent, because their set-up failed.
    pub not_run: u64,
    /// Tests that got no response.
    pub unanswered: u64,
    /// Operations that were sent a test.
    pub ops_total: usize,
    /// Operations that answered with a 2xx.
    pub ops_2xx: usize,
    /// Operations that answered with a 500.
    pub ops_500: usize,
    /// Latency over the answered tests.
    pub latency: Option<Latency>,
}

impl Delivery {
    /// Nothing is sent yet. With the file that the service logs to, each 500 gets its lines.
    pub fn new(sender: Sender, log: Option<&Path>) -> io::Result<Self> {
        let log = log.map(Log::follow).transpose()?;
        Ok(Self {
            sender,
            log,
            exchanges: Vec::new(),
            setup_failures: Vec::new(),
            deadline: None,
            skipped: 0,
        })
    }

    /// From now on, tests are skipped as needed for a suite to end before the `deadline`.
    pub fn end_by(&mut self, deadline: Option<Instant>) {
        self.deadline = deadline;
    }

    /// How many tests were skipped for that.
    pub fn skipped(&self) -> u64 {
        self.skipped
    }

    /// Logs in and sends the tests in order, telling `progress` how many have been sent.
    pub async fn send(
        &mut self,
        tests: &[Test],
        cancel: &CancellationToken,
        mut progress: impl FnMut(u64),
    ) -> Result<(), DeliveryError> {
        self.send_annotated(tests, &Annotations::default(), cancel, |sent, _| {
            progress(sent)
        })
        .await
    }

    /// As [`send`](Self::send), with each test after the set-up that it needs. `progress` also gets
    /// the exchanges so far.
    pub async fn send_annotated(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        cancel: &CancellationToken,
        progress: impl FnMut(u64, &[Exchange]),
    ) -> Result<(), DeliveryError> {
        // The service may still have the things that an earlier run made.
        let salt = UNIX_EPOCH.elapsed().map_or(0, |it| it.as_micros() as u64);
        let mut bindings = Bindings::new(&annotations.setup, salt);
        if annotations.observe {
            self.sender.keep_long_answers();
        }
        let ended = cancel
            .run_until_cancelled(self.send_all(tests, annotations, &mut bindings, cancel, progress))
            .await;
        self.setup_failures.extend(bindings.failures());
        ended.unwrap_or(Err(DeliveryError::Cancelled))
    }

    async fn send_all(
        &mut self,
        tests: &[Test],
        annotations: &Annotations,
        bindings: &mut Bindings<'_>,
        cancel: &CancellationToken,
        mut progress: impl FnMut(u64, &[Exchange]),
    ) -> Result<(), DeliveryError> {
        if self.exchanges.is_empty() {
            self.sender.log_in().await?;
        }
        let mut schedule = (self.deadline).map(|it| Schedule::new(Instant::now(), it, tests.len()));
        for (sent, test) in (1..).zip(tests) {
            if cancel.is_cancelled() {
                return Err(DeliveryError::Cancelled);
            }
            if (schedule.as_mut()).is_some_and(|it| !it.admits(test, annotations, Instant::now())) {
                self.skipped += 1;
                continue;
            }
            let mut case = bindings.case(test);
            while let Some(next) = case.next() {
                match next {
                    Next::Step(step) => case.answered(self.send_one(&step).await?.as_ref()),
                    Next::Test(test) => drop(self.send_one(&test).await?),
                    Next::NotRun(mut exchange) => {
                        exchange.start_us = self.sender.elapsed().as_micros() as u64;
                        self.exchanges.push(*exchange);
                    }
                }
            }
            progress(sent, &self.exchanges);
        }
        Ok(())
    }

    async fn send_one(&mut self, test: &Test) -> Result<Option<Answer>, DeliveryError> {
        let sent = self.sender.send_logged(test, self.log.as_mut()).await?;
        let silence = match sent.cut_short {
            true => Box::pin(self.sender.probe_error()).await,
            false => None,
        };
        self.exchanges.push(sent.exchange);
        match (silence, &self.exchanges[..]) {
            (None, _) => Ok(sent.answer),
            (Some(cause), [only]) if only.response.is_none() => Err(DeliveryError::Unreachable {
                url: self.sender.base().to_string(),
                cause,
            }),
            (Some(cause), _) => Err(DeliveryError::Lost {
                test: crate::shard::name(test),
                cause,
            }),
        }
    }

    /// One line for each way in which set-up failed, with the number of tests that it cost.
    pub fn setup_failures(&self) -> &[String] {
        &self.setup_failures
    }

    /// The requests that a rate limit has held up.
    pub fn held_up(&self) -> HeldUp {
        self.sender.held_up()
    }

    /// One exchange for each test that was sent.
    pub fn exchanges(&self) -> &[Exchange] {
        &self.exchanges
    }

    /// The exchanges. The connection is closed, which a service with one thread may be waiting for.
    pub fn into_exchanges(self) -> Vec<Exchange> {
        self.exchanges
    }

    /// Counts the exchanges.
    pub fn tally(&self) -> Tally {
        let operations = |counts: fn(Option<u16>) -> bool| {
            let those = self
                .exchanges
                .iter()
                .filter(|it| !it.test.operation.is_empty() && counts(it.status()));
            BTreeSet::from_iter(those.map(|exchange| &exchange.test.operation)).len()
        };
        let mut tally = Tally {
            ops_total: operations(|_| true),
            ops_2xx: operations(|status| matches!(status, Some(200..300))),
            ops_500: operations(|status| status == Some(500)),
            ..Tally::default()
        };
        let mut histogram = Histogram::<u64>::new(3).expect("three digits are within its range");
        for exchange in &self.exchanges {
            let Some(status) = exchange.status() else {
                tally.unanswered += u64::from(exchange.was_sent());
                tally.not_run += u64::from(!exchange.was_sent());
                continue;
            };
            tally.classes[usize::from(status / 100).clamp(1, 5) - 1] += 1;
            // The histogram grows to fit any latency that a timeout allows.
            let _ = histogram.record(exchange.latency_us);
        }
        tally.latency = (!histogram.is_empty()).then(|| Latency {
            p50_us: histogram.value_at_quantile(0.5),
            p90_us: histogram.value_at_quantile(0.9),
            p99_us: histogram.value_at_quantile(0.99),
            max_us: histogram.max(),
        });
        tally
    }
}
