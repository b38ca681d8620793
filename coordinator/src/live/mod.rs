//! Testing a service that is already up, which is what `tecton send` and `tecton test` do.

mod campaign;
mod error;
mod findings;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use tecton_service::Auth;
use tecton_suite::setup::Written;
use tecton_suite::{Annotations, Exchange, Suite, Test};
use tecton_worker::{BaseUrl, Delivery, DeliveryError, Sender, Tally, check_tests};
use tokio_util::sync::CancellationToken;

pub use self::campaign::Campaign;
pub use self::error::LiveError;
pub use self::findings::{Findings, LiveFault};

/// A service that someone else started, and all that has been sent to it.
pub struct Live {
    url: BaseUrl,
    auth: Auth,
    timeout: Duration,
    log: Option<PathBuf>,
    /// In the order of sending.
    sent: Vec<Sent>,
}

/// What came of one suite.
struct Sent {
    /// The round of learning that it was, from 1, or else 0.
    round: u32,
    exchanges: Vec<Exchange>,
    tally: Tally,
    written: Written,
    spec_base_path: String,
    warnings: Vec<String>,
}

/// How far sending has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event {
    /// A test of a suite, or of a round, has been dealt with.
    Sent {
        /// How many have.
        tests: u64,
        /// How many there are.
        of: u64,
    },
    /// A round of learning has ended.
    Round {
        /// Which, from 1.
        number: u32,
        /// Its requests, with those of its set-up.
        requests: usize,
        /// The time that they took.
        seconds: f64,
        /// The operations for which an accepted request is now known.
        accepted: usize,
        /// All operations.
        operations: usize,
    },
}

impl Live {
    /// Nothing is sent yet. Each request may take `timeout`. With the file that the service logs
    /// to, each 500 gets its lines.
    pub fn new(url: BaseUrl, auth: Auth, timeout: Duration, log: Option<PathBuf>) -> Self {
        Self {
            url,
            auth,
            timeout,
            log,
            sent: Vec::new(),
        }
    }

    /// Refuses a suite with a test or a step that could never be sent.
    pub fn check(&self, tests: &[Test], annotations: &Annotations) -> Result<(), LiveError> {
        let steps = annotations.setup.steps.values();
        check_tests(
            &Vec::from_iter(steps.map(|it| it.request.clone())),
            &self.auth,
        )?;
        Ok(check_tests(tests, &self.auth)?)
    }

    /// Sends a suite. What was sent before an error is among the [findings](Self::findings).
    pub async fn send(
        &mut self,
        suite: &Suite,
        annotations: &Annotations,
        cancel: &CancellationToken,
        mut tell: impl FnMut(Event),
    ) -> Result<(), LiveError> {
        (self.deliver(0, suite, annotations, None, cancel, &mut tell)).await
    }

    /// Sends a suite or a round. Stopping at the `deadline` is no error.
    async fn deliver(
        &mut self,
        round: u32,
        suite: &Suite,
        annotations: &Annotations,
        deadline: Option<Instant>,
        cancel: &CancellationToken,
        tell: &mut impl FnMut(Event),
    ) -> Result<(), LiveError> {
        let sender = Sender::new(self.url.clone(), self.auth.clone(), self.timeout)?;
        let mut delivery = Delivery::new(sender, self.log.as_deref()).map_err(LiveError::Log)?;
        let (mut done, of, stop) = (0, suite.tests.len() as u64, cancel.child_token());
        let timer = deadline.map(|deadline| {
            let stop = stop.clone();
            tokio::spawn(async move {
                tokio::time::sleep_until(deadline.into()).await;
                stop.cancel();
            })
        });
        let progress = |tests| {
            done = tests;
            tell(Event::Sent { tests, of });
        };
        let ended = (delivery.send_annotated(&suite.tests, annotations, &stop, progress)).await;
        timer.inspect(|timer| timer.abort());

        let mut warnings = delivery.setup_failures().to_vec();
        let ended = match ended {
            Err(DeliveryError::Cancelled) if !cancel.is_cancelled() => {
                warnings.push(format!("the time ran out after {done} of {of} tests"));
                Ok(())
            }
            Err(error @ DeliveryError::Unreachable { .. }) => return Err(error.into()),
            ended => ended,
        };
        self.sent.push(Sent {
            round,
            tally: delivery.tally(),
            exchanges: delivery.into_exchanges(),
            written: Written::new(&suite.tests, &annotations.setup),
            spec_base_path: suite.manifest.base_path.clone(),
            warnings,
        });
        Ok(ended?)
    }
}
