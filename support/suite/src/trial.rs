//! A trial's results: one service, one arm, one repeat.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::coverage::ClassCoverage;
use crate::setup::FAILED_STEP;
use crate::{Coverage, Fault, TrialStatus};

/// One service, one arm, one repeat, one seed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    /// The service's name.
    pub service: String,
    /// The arm's name.
    pub arm: String,
    /// Which repeat, from 1.
    pub repeat: u32,
    /// The seed that its suite was generated with.
    pub seed: u64,
    /// The folder with its suite, exchanges, logs and `.exec` files, relative to the run's.
    pub folder: PathBuf,
    /// What making its suite took, if it got that far.
    pub generation: Option<Generation>,
    /// How it ended.
    pub outcome: Outcome,
}

impl Trial {
    /// The trial's figures. One that failed has none.
    pub fn figures(&self) -> Option<&Figures> {
        match &self.outcome {
            Outcome::Ok(figures) => Some(figures),
            Outcome::Failed(_) => None,
        }
    }

    /// `ok`, or the name of the failure.
    pub fn status(&self) -> &str {
        self.outcome.status()
    }

    /// Whether its status is this one.
    pub fn has_status(&self, status: TrialStatus) -> bool {
        self.status() == status.as_str()
    }
}

/// How a trial ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    /// Every shard ran.
    Ok(Box<Figures>),
    /// It gave no figures.
    Failed(Failure),
}

impl Outcome {
    /// `ok`, or the name of the failure.
    pub fn status(&self) -> &str {
        match self {
            Self::Ok(_) => TrialStatus::Ok.as_str(),
            Self::Failed(failure) => &failure.status,
        }
    }
}

/// Why a trial gave no figures.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    /// The name of a [`TrialStatus`], such as `login_failed`.
    pub status: String,
    /// The cause in full.
    pub message: String,
}

impl Failure {
    /// A failure with a status that this release knows.
    pub fn new(status: TrialStatus, message: impl ToString) -> Self {
        Self {
            status: status.into(),
            message: message.to_string(),
        }
    }
}

/// What making a suite took.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Generation {
    /// Wall-clock seconds.
    pub seconds: f64,
    /// Processor seconds.
    pub cpu_seconds: f64,
    /// The share of feasible k-tuples that the suite covers.
    pub tuple_share: f64,
    /// What the model did, if one was asked or replayed.
    pub model: Option<ModelUsage>,
}

/// What a model was asked for one suite, and how well it answered.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ModelUsage {
    /// The model's name.
    pub model: String,
    /// True for recorded answers. Their tokens are estimates, and they have no cost or latency.
    pub replay: bool,
    /// Requests, those answered from the cache included.
    pub requests: u64,
    /// Requests answered from the cache.
    pub cached_requests: u64,
    /// Tokens sent.
    pub prompt_tokens: u64,
    /// Tokens received, reasoning included.
    pub completion_tokens: u64,
    /// True where the token counts are estimates rather than the backend's own.
    pub tokens_estimated: bool,
    /// What the answers cost when they were first asked for, where prices are set.
    pub cost_usd: Option<f64>,
    /// The median time for an answer, in seconds.
    pub latency_s: Option<f64>,
    /// The share of the model's values that could be used.
    pub usable_share: Option<f64>,
    /// The share of components that got no answer and fell back to `random`.
    pub fallback_share: f64,
}

/// What a finished trial measured.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    /// Requests sent, without logins.
    pub tests: u64,
    /// The number of shards.
    pub shards: u32,
    /// Coverage of the union of all shards' probes. A service with no JVM has none.
    pub coverage: Option<Coverage>,
    /// Coverage before the first test.
    pub startup: Option<Coverage>,
    /// The classes with the most missed lines, most first.
    pub missed_classes: Vec<ClassCoverage>,
    /// How coverage grew, with the shards laid end to end.
    pub curve: Vec<CurvePoint>,
    /// Every operation of the spec, also those that got no request.
    pub operations: Vec<OperationFigures>,
    /// The distinct faults.
    pub faults: Vec<Fault>,
    /// Latency over all answered requests.
    pub latency: Option<Latency>,
    /// Times that the service died or hung and was restarted, each naming its test, and ways in
    /// which set-up failed. [`Self::restarts`] and [`Self::failed_steps`] tell them apart.
    pub incidents: Vec<String>,
    /// Seconds spent on shards, start-up included, summed over them.
    pub run_seconds: f64,
    /// The part of `run_seconds` spent starting instances.
    pub startup_seconds: f64,
}

impl Figures {
    /// The incidents in which the service died or hung.
    pub fn restarts(&self) -> Vec<&str> {
        let all = self.incidents.iter().map(String::as_str);
        all.filter(|it| !it.starts_with(FAILED_STEP)).collect()
    }

    /// The incidents in which a step of the set-up failed, so that tests were not run.
    pub fn failed_steps(&self) -> Vec<&str> {
        let all = self.incidents.iter().map(String::as_str);
        all.filter(|it| it.starts_with(FAILED_STEP)).collect()
    }

    /// The number of operations that answered with a 2xx at least once.
    pub fn ops_2xx(&self) -> usize {
        self.operations.iter().filter(|op| op.has_2xx()).count()
    }

    /// The number of operations that answered with a 500 at least once.
    pub fn ops_500(&self) -> usize {
        self.operations.iter().filter(|op| op.has_500()).count()
    }
}

/// Coverage part of the way through a trial.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct CurvePoint {
    /// Requests sent so far.
    pub requests: u64,
    /// Seconds spent sending them.
    pub seconds: f64,
    /// Coverage by then.
    pub coverage: Coverage,
}

/// How one operation answered.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct OperationFigures {
    /// The method and path template.
    pub operation: String,
    /// The number of responses with each status.
    pub statuses: BTreeMap<u16, u64>,
    /// Requests that got no response.
    pub unanswered: u64,
    /// The commonest answer that was not a 2xx: its status and the start of its body.
    pub refusal: Option<(u16, String)>,
    /// Latency over its answered requests.
    pub latency: Option<Latency>,
}

impl OperationFigures {
    /// Whether any response was a 2xx.
    pub fn has_2xx(&self) -> bool {
        self.statuses.range(200..300).next().is_some()
    }

    /// Whether any response was a 500.
    pub fn has_500(&self) -> bool {
        self.statuses.contains_key(&500)
    }
}

/// Latency percentiles, in microseconds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Latency {
    /// The median.
    pub p50_us: u64,
    /// The 90th percentile.
    pub p90_us: u64,
    /// The 99th percentile.
    pub p99_us: u64,
    /// The slowest.
    pub max_us: u64,
}
