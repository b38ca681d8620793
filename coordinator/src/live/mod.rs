//! Testing a service that is already up, which is what `tecton send` and `tecton test` do.

mod campaign;
mod error;
mod findings;
mod locked_out;
mod shrink;
mod spec;
mod unreached;

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use tecton_check::Checker;
use tecton_generator::Spec;
use tecton_service::Auth;
use tecton_suite::check::CheckName;
use tecton_suite::setup::Written;
use tecton_suite::{Annotations, Exchange, Suite, Test};
use tecton_worker::{
    BaseUrl, Delivery, DeliveryError, HeldUp, Network, Sender, Tally, check_tests,
};
use tokio_util::sync::CancellationToken;

pub use self::campaign::Campaign;
pub use self::error::LiveError;
pub use self::findings::Findings;
pub use self::spec::load_spec;

/// How a service is reached.
#[derive(Clone, Debug)]
pub struct Connection {
    /// The URL that targets are appended to.
    pub url: BaseUrl,
    /// The users.
    pub auth: Auth,
    /// The time that each request may take.
    pub timeout: Duration,
    /// The settings for https, and the rate.
    pub network: Network,
    /// The file that the service logs to. With it, each 500 gets its lines.
    pub log: Option<PathBuf>,
}

/// What counts as a fault. Start from the default, which has no check, and set fields.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Judging<'a> {
    /// The checks whose faults decide the verdict.
    pub checks: Vec<CheckName>,
    /// The checks whose faults are only listed apart.
    pub apart: Vec<CheckName>,
    /// The spec that answers are held against.
    pub spec: Option<&'a Spec>,
    /// The ids of known faults, which do not decide the verdict.
    pub accepted: HashSet<String>,
    /// Sending stops once this many other faults are found.
    pub max_faults: Option<usize>,
}

/// A service that someone else started, and all that has been sent to it.
pub struct Live {
    connection: Connection,
    judging: Judging<'static>,
    checker: Checker,
    /// The ids of the faults so far, without those that are accepted.
    open: HashSet<String>,
    /// The ids of those that a suite, and not only a round, has shown.
    in_suite: HashSet<String>,
    /// In the order of sending.
    sent: Vec<Sent>,
    /// By id, the faults that were shrunk: their round, and their request as it was sent and with its placeholders.
    shrunk: HashMap<String, (u32, Test, Test)>,
    /// The exchanges that finding those took.
    shrinking: Vec<Exchange>,
    held_up: HeldUp,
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
        /// The faults so far, without those that are accepted.
        faults: usize,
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
    /// Nothing is sent yet.
    pub fn new(connection: Connection, judging: Judging) -> Self {
        let Judging {
            checks,
            apart,
            spec,
            accepted,
            max_faults,
        } = judging;
        let document = spec.map(|it| it.document().clone()).unwrap_or_default();
        let (names, users) = ([&checks[..], &apart].concat(), connection.auth.names());
        Self {
            checker: Checker::new(&names, document, spec.and_then(Spec::file), &users),
            judging: Judging {
                checks,
                apart,
                spec: None,
                accepted,
                max_faults,
            },
            connection,
            open: HashSet::new(),
            in_suite: HashSet::new(),
            sent: Vec::new(),
            shrunk: HashMap::new(),
            shrinking: Vec::new(),
            held_up: HeldUp::default(),
        }
    }

    /// Refuses a suite with a test or a step that could never be sent.
    pub fn check(&self, tests: &[Test], annotations: &Annotations) -> Result<(), LiveError> {
        let steps = annotations
            .setup
            .steps
            .values()
            .map(|it| it.request.clone());
        check_tests(&Vec::from_iter(steps), &self.connection.auth)?;
        Ok(check_tests(tests, &self.connection.auth)?)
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

    fn has_enough_faults(&self) -> bool {
        self.judging
            .max_faults
            .is_some_and(|most| self.open.len() >= most)
    }

    fn delivery(&self) -> Result<Delivery, LiveError> {
        let Connection {
            url,
            auth,
            timeout,
            network,
            log,
        } = &self.connection;
        let mut sender = Sender::over(network, url.clone(), auth.clone(), *timeout)?;
        if [&self.judging.checks, &self.judging.apart]
            .iter()
            .any(|it| it.contains(&CheckName::ResponseSchema))
        {
            sender.keep_long_answers();
        }
        Delivery::new(sender, log.as_deref()).map_err(LiveError::Log)
    }

    /// Checks the exchanges that have just happened.
    fn judge(&mut self, round: u32, exchanges: &[Exchange]) {
        for exchange in exchanges {
            for id in self.checker.add(round, exchange) {
                self.in_suite.extend((round == 0).then(|| id.clone()));
                if !self.judging.accepted.contains(&id) {
                    self.open.insert(id);
                }
            }
        }
    }

    /// Sends a suite or a round. Stopping at the `deadline`, or with enough faults, is no error.
    async fn deliver(
        &mut self,
        round: u32,
        suite: &Suite,
        annotations: &Annotations,
        deadline: Option<Instant>,
        cancel: &CancellationToken,
        tell: &mut impl FnMut(Event),
    ) -> Result<(), LiveError> {
        let (mut delivery, stop) = (self.delivery()?, until(deadline, cancel));
        delivery.end_by(deadline);
        let (mut done, mut judged, of) = (0, 0, suite.tests.len() as u64);
        let progress = |tests, exchanges: &[Exchange]| {
            self.judge(round, &exchanges[judged..]);
            (done, judged) = (tests, exchanges.len());
            if self.has_enough_faults() {
                stop.cancel();
            }
            tell(Event::Sent {
                tests,
                of,
                faults: self.open.len(),
            });
        };
        let ended = (delivery.send_annotated(&suite.tests, annotations, &stop, progress)).await;
        self.judge(round, &delivery.exchanges()[judged..]);
        self.held_up += delivery.held_up();

        let mut warnings = delivery.setup_failures().to_vec();
        if let skipped @ 1.. = delivery.skipped() {
            warnings.push(format!(
                "to end in time, {skipped} of {of} tests were skipped"
            ));
        }
        let ended = match ended {
            Err(DeliveryError::Cancelled) if !cancel.is_cancelled() => {
                let is_late = !self.has_enough_faults();
                warnings.extend(
                    is_late.then(|| format!("the time ran out after {done} of {of} tests")),
                );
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

/// A token that is cancelled with `cancel`, or at the `deadline`.
fn until(deadline: Option<Instant>, cancel: &CancellationToken) -> CancellationToken {
    let stop = cancel.child_token();
    if let Some((deadline, stop)) = deadline.map(|it| (it, stop.clone())) {
        tokio::spawn(async move {
            tokio::time::sleep_until(deadline.into()).await;
            stop.cancel();
        });
    }
    stop
}
