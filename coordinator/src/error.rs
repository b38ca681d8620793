//! Why a run did not start, or did not finish.

use std::io;
use std::net::SocketAddr;

use tecton_generator::SpecError;
use tecton_jvm::AnalyserError;
use tecton_proto::AccessError;
use tecton_providers::RecipeError;
use tecton_service::PrepareError;

use crate::{Experiment, KeysError, Lack, LaunchError, StoreError};

/// Why a run did not start, or did not finish. What it stored stays, and the run can resume.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The check before the start found something lacking.
    #[error("nothing was started, because the experiment lacks:{}", lines(.0))]
    Lacking(Vec<Lack>),
    /// The experiment is past the limit.
    #[error("the experiment has {0} trials, and the limit is {max}", max = Experiment::MAX_TRIALS)]
    TooManyTrials(usize),
    /// A service's spec gives no operations.
    #[error("{service}: {source}")]
    Spec {
        /// The service.
        service: String,
        /// The cause.
        source: Box<SpecError>,
    },
    /// A service could not be made ready for workers.
    #[error("{service}: {source}")]
    Prepare {
        /// The service.
        service: String,
        /// The cause.
        source: Box<PrepareError>,
    },
    /// The rows that a descriptor asks for could not be made.
    #[error("{service}: cannot synthesise rows: {source}")]
    Synthesis {
        /// The service.
        service: String,
        /// The cause.
        source: Box<dyn std::error::Error + Send + Sync>,
    },
    /// Generation stopped, as at the spending cap.
    #[error(transparent)]
    Generation(#[from] Box<RecipeError>),
    /// The token would cross a network in the clear.
    #[error(
        "{0} is not a loopback address, so it needs TLS and a token. \
         Run `tecton tls keys` once, and add `--tls keys`"
    )]
    Exposed(SocketAddr),
    /// The address is taken, or not this machine's.
    #[error("cannot listen on {address}: {source}")]
    Listen {
        /// The address.
        address: SocketAddr,
        /// The cause.
        source: io::Error,
    },
    /// The server failed, or its key does not go with its certificate.
    #[error("cannot serve workers")]
    Serve(#[from] tonic::transport::Error),
    /// The keys could not be read.
    #[error(transparent)]
    Keys(#[from] KeysError),
    /// The token in the environment will not do.
    #[error(transparent)]
    Access(#[from] AccessError),
    /// Workers could not be started or kept alive.
    #[error(transparent)]
    Launch(#[from] LaunchError),
    /// Every launched worker is there, and none can run what is left.
    #[error("no worker can run the shards that are left:{}", lines(.0))]
    Stuck(Vec<String>),
    /// The store failed, or refused the experiment.
    #[error(transparent)]
    Store(#[from] StoreError),
    /// JaCoCo's analyser could not be started or kept alive.
    #[error(transparent)]
    Analyser(#[from] AnalyserError),
    /// A file could not be read or written, as on a full disk.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// Ctrl-C, or another signal to stop.
    #[error("interrupted")]
    Interrupted,
    /// One of the coordinator's own threads panicked.
    #[error("{0} crashed, which is a bug in tecton")]
    Crashed(&'static str),
    /// A descriptor's patterns leave no operation.
    #[error("{service}: {source}")]
    Selection {
        /// The service.
        service: String,
        /// The cause.
        source: tecton_suite::NothingSelected,
    },
}

impl RunError {
    /// Whether the user must change a file, a flag or the machine before a run can start.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Spec { source, .. } => source.is_bad_input(),
            Self::Prepare { source, .. } => !matches!(**source, PrepareError::Io(_)),
            Self::Generation(error) => error.is_bad_input(),
            Self::Store(error) => !matches!(error, StoreError::Sqlite(_) | StoreError::Io(_)),
            Self::Launch(error) => matches!(error, LaunchError::Unknown(_)),
            Self::Lacking(_) | Self::Exposed(_) | Self::Keys(_) | Self::Access(_) => true,
            Self::TooManyTrials(_) | Self::Synthesis { .. } | Self::Selection { .. } => true,
            _ => false,
        }
    }
}

fn lines(items: &[impl std::fmt::Display]) -> String {
    items.iter().map(|item| format!("\n  {item}")).collect()
}
