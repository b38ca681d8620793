//! Why a shard gave no result, and whether to try again.

use std::io;

use tecton_jvm::ExecError;
use tecton_service::Missing;
use tecton_suite::TrialStatus;

use crate::instance::failure;
use crate::peer::PeerError;
use crate::runtime::RuntimeError;
use crate::{BadTest, CacheError, LoginError};

/// Why a shard gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ShardError {
    /// The worker's machine lacks something.
    #[error("this machine lacks {}", Vec::from_iter(.0.iter().map(Missing::to_string)).join("\nand "))]
    Missing(Vec<Missing>),
    /// A later release prepared the bundle.
    #[error("the bundle has format version {found}, which this worker is too old to read")]
    TooNew {
        /// Its version.
        found: u32,
    },
    /// The service or a sidecar ended, gave up, or did not become ready in time.
    #[error("{}", failure::describe(program, cause, log))]
    NeverStarted {
        /// Its name.
        program: String,
        /// What happened.
        cause: String,
        /// What it printed. The message quotes only the root cause.
        log: String,
    },
    /// A command that loads data failed.
    #[error("`{command}` failed to load {program}:\n{output}")]
    Load {
        /// The service's or sidecar's name.
        program: String,
        /// The command's program.
        command: String,
        /// The end of what it printed.
        output: String,
    },
    /// A user could not log in on a fresh instance.
    #[error(transparent)]
    Login(#[from] LoginError),
    /// A test cannot be sent.
    #[error(transparent)]
    BadTest(#[from] BadTest),
    /// The service needed more restarts than its descriptor allows.
    #[error("the service needed more than {limit} restarts (`max_restarts`):\n{}", incidents.join("\n"))]
    Unstable {
        /// The restarts allowed.
        limit: u32,
        /// What led to each.
        incidents: Vec<String>,
    },
    /// A peer crashed, or never reached the service.
    #[error(transparent)]
    Peer(#[from] Box<PeerError>),
    /// JaCoCo's agent did not answer, though the service runs.
    #[error("JaCoCo's agent gave no coverage: {0}")]
    Coverage(#[from] ExecError),
    /// The bundle's files could not be laid out.
    #[error(transparent)]
    Cache(#[from] CacheError),
    /// The runtime failed.
    #[error(transparent)]
    Runtime(#[from] RuntimeError),
    /// The caller called it off.
    #[error("the shard was cancelled")]
    Cancelled,
    /// The instance's data could not be saved, or not be put back.
    #[error("{0}")]
    Reset(String),
}

impl From<io::Error> for ShardError {
    fn from(error: io::Error) -> Self {
        Self::Runtime(error.into())
    }
}

impl ShardError {
    /// The name of its [`trial_status`](Self::trial_status).
    pub fn status(&self) -> &'static str {
        self.trial_status().as_str()
    }

    /// The status of a trial that fails for this reason.
    pub fn trial_status(&self) -> TrialStatus {
        match self {
            Self::Missing(_) | Self::Runtime(RuntimeError::Missing(_)) => TrialStatus::Missing,
            Self::TooNew { .. } | Self::Cache(CacheError::Name { .. }) => TrialStatus::BadBundle,
            Self::NeverStarted { .. } | Self::Runtime(RuntimeError::PortTaken { .. }) => {
                TrialStatus::StartFailed
            }
            Self::Load { .. } => TrialStatus::LoadFailed,
            Self::Login(_) => TrialStatus::LoginFailed,
            Self::BadTest(_) => TrialStatus::BadSuite,
            Self::Unstable { .. } => TrialStatus::Unstable,
            Self::Reset(_) => TrialStatus::ResetFailed,
            Self::Peer(_) => TrialStatus::PeerFailed,
            Self::Coverage(_) => TrialStatus::CoverageFailed,
            _ if self.is_disk_full() => TrialStatus::DiskFull,
            Self::Cache(_) | Self::Runtime(_) => TrialStatus::WorkerFailed,
            Self::Cancelled => TrialStatus::Cancelled,
        }
    }

    /// Whether another attempt, perhaps on another worker, could end otherwise.
    pub fn retry(&self) -> bool {
        if let Self::NeverStarted { cause, log, .. } = self {
            return !failure::is_final(cause, log);
        }
        !matches!(
            self.trial_status(),
            TrialStatus::BadBundle
                | TrialStatus::LoadFailed
                | TrialStatus::LoginFailed
                | TrialStatus::BadSuite
                | TrialStatus::Unstable
                | TrialStatus::ResetFailed
                | TrialStatus::PeerFailed
        )
    }

    /// Whether the worker's disk is full, which is no fault of the shard's.
    pub fn is_disk_full(&self) -> bool {
        let (Self::Cache(CacheError::Io(error)) | Self::Runtime(RuntimeError::Io(error))) = self
        else {
            return false;
        };
        matches!(
            error.kind(),
            io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded
        )
    }
}
