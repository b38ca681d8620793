//! Why a stored trial could not be sent again.

use tecton_input::InputError;
use tecton_suite::{SuiteError, TrialStatus};
use tecton_worker::ShardError;

use crate::RunError;

/// Why a replay gave no verdict, or a suite was not distilled.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReplayError {
    /// No fault's id starts so.
    #[error("the run has no fault `{id}`. {}", choices(.known))]
    Unknown {
        /// What was asked for.
        id: String,
        /// A line for each fault that there is.
        known: Vec<String>,
    },
    /// Several faults match.
    #[error("`{id}` matches several faults: give the whole id, or --service. {}", choices(.matches))]
    Ambiguous {
        /// What was asked for.
        id: String,
        /// A line for each fault that matches.
        matches: Vec<String>,
    },
    /// The trial's exchanges have been changed.
    #[error("the exchanges in {folder} no longer hold the fault's request")]
    Damaged {
        /// The trial's folder, relative to the run's.
        folder: String,
    },
    /// The trial's suite, which holds the set-up, cannot be read.
    #[error(transparent)]
    Suite(#[from] SuiteError),
    /// The descriptor has moved, or is wrong.
    #[error("{0}\nThe service starts from its descriptor; --descriptor names another")]
    Descriptor(#[from] InputError),
    /// This build lacks the runtime.
    #[error("there is no runtime `{0}`")]
    Runtime(String),
    /// The run could not be read, or its service not be prepared.
    #[error(transparent)]
    Run(#[from] RunError),
    /// An instance failed.
    #[error(transparent)]
    Shard(#[from] ShardError),
    /// No trial is fit to be distilled.
    #[error("the run has no finished trial with a suite{filter}. Its services and arms are:{}", String::from_iter(known.iter().map(|it| format!("\n  {it}"))))]
    NoTrial {
        /// What was asked for, such as `, of the arm a`.
        filter: String,
        /// A line for each service and arm.
        known: Vec<String>,
    },
}

impl ReplayError {
    /// Whether the user must change a file, a flag or the machine.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Run(error) => error.is_bad_input(),
            Self::Shard(error) => error.trial_status() == TrialStatus::Missing,
            _ => true,
        }
    }
}

fn choices(lines: &[String]) -> String {
    const SHOWN: usize = 40;
    let listed: String = lines
        .iter()
        .take(SHOWN)
        .map(|line| format!("\n  {line}"))
        .collect();
    match lines.len() {
        0 => "No request got a 500".to_owned(),
        1..=SHOWN => format!("Choose from:{listed}"),
        all => format!(
            "Choose from:{listed}\n  and {} more in the report",
            all - SHOWN
        ),
    }
}
