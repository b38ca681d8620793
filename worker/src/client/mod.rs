//! A worker's side of the gRPC contract: it joins a run, leases shards, and reports on them.

mod download;
mod machine;
mod membership;
mod offer;
mod upload;
mod work;

use std::io;
use std::time::{Duration, Instant};

use tecton_proto::{Access, ConnectError};
use tokio_util::sync::CancellationToken;
use tonic::{Code, Status};

use crate::{Cache, CacheError, Usage};

const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// Which run a worker joins, and how. Start from [`Settings::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The coordinator.
    pub url: String,
    /// The run's token and certificate.
    pub access: Access,
    /// The name that the coordinator shows.
    pub name: String,
    /// Where files from the coordinator are kept.
    pub cache: Cache,
    /// Whether a service that must not reach outside may run where it cannot be isolated, even if
    /// the coordinator's user has not said so.
    pub accept_outside: bool,
    /// How long to keep trying a coordinator that cannot be reached.
    pub patience: Duration,
    /// The bytes that the cache is pruned to, whenever the worker takes up another service.
    pub cache_limit: u64,
}

impl Settings {
    /// A worker named after its machine and process, which waits ten minutes for its coordinator.
    pub fn new(url: impl Into<String>, access: Access) -> Self {
        let host = nix::unistd::gethostname().unwrap_or_default();
        Self {
            url: url.into(),
            access,
            name: format!("{}-{}", host.display(), std::process::id()),
            cache: Cache::of_user(),
            accept_outside: false,
            patience: Duration::from_secs(600),
            cache_limit: Usage::USUAL_LIMIT,
        }
    }
}

/// Why a worker stopped before its run was over.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClientError {
    /// There is no connection.
    #[error(transparent)]
    Connect(#[from] ConnectError),
    /// The connection broke, or the coordinator said no.
    #[error("{}", .0.message())]
    Call(#[from] Status),
    /// The coordinator sent what this release cannot read.
    #[error("cannot read what the coordinator sent: {0}")]
    Malformed(#[from] serde_json::Error),
    /// A file from the coordinator could not be kept.
    #[error("this worker cannot go on: {0}")]
    Cache(#[from] CacheError),
    /// This machine's disk failed or is full. Its shard goes back, and loses no attempt.
    #[error("this worker cannot go on: {0}")]
    Disk(#[from] io::Error),
}

impl ClientError {
    /// Whether the worker was given a wrong URL or access, or is of the wrong release.
    pub fn is_bad_input(&self) -> bool {
        matches!(self, Self::Connect(_) | Self::Call(_)) && !self.is_transient()
    }

    fn is_transient(&self) -> bool {
        match self {
            Self::Connect(error) => matches!(error, ConnectError::Unreachable { .. }),
            Self::Call(status) => !matches!(
                status.code(),
                Code::Unauthenticated | Code::FailedPrecondition
            ),
            Self::Malformed(_) | Self::Cache(_) | Self::Disk(_) => false,
        }
    }
}

/// Runs shards until the run is over or `stop` is set, joining again whenever the connection
/// breaks. Either way, it leaves no instance behind.
pub async fn serve(settings: &Settings, stop: &CancellationToken) -> Result<(), ClientError> {
    let (mut pause, mut last_contact) = (FIRST_PAUSE, Instant::now());
    loop {
        let error = match stop.run_until_cancelled(membership::join(settings)).await {
            None => return Ok(()),
            Some(Err(error)) => error,
            Some(Ok(membership)) => {
                let Err(error) = membership.serve(stop).await else {
                    return Ok(());
                };
                (pause, last_contact) = (FIRST_PAUSE, Instant::now());
                error
            }
        };
        if !error.is_transient() || last_contact.elapsed() > settings.patience {
            return Err(error);
        }
        if pause == FIRST_PAUSE {
            tracing::warn!("{error}; trying again");
        }
        stop.run_until_cancelled(tokio::time::sleep(pause)).await;
        pause = (pause * 2).min(LONGEST_PAUSE);
    }
}
