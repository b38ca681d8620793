//! Where and how a run is carried out. Nothing here changes its figures.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;

use crate::launchers;

/// Where and how a run is carried out. Start from [`Settings::new`] and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// The folder for results.
    pub out: PathBuf,
    /// The tecton binary, which launched workers run.
    pub program: PathBuf,
    /// The command that the report shows for running this again.
    pub command: String,
    /// How many workers to launch. With none, the run waits for workers to join.
    pub workers: usize,
    /// The launcher's name.
    pub launcher: String,
    /// Options for the launcher's scheduler.
    pub launcher_options: Vec<String>,
    /// Where to listen. Port 0 picks a free one.
    pub listen: SocketAddr,
    /// The host name under which other machines reach this one, if it is not its own.
    pub advertise: Option<String>,
    /// A folder from [`crate::make_keys`]. Any address but loopback needs one.
    pub tls: Option<PathBuf>,
    /// Whether a service that must not reach outside may run where it cannot be isolated.
    pub accept_outside: bool,
    /// Whether models' answers come from the cache alone.
    pub offline: bool,
}

impl Settings {
    /// One local worker, on loopback.
    pub fn new(out: impl Into<PathBuf>, program: impl Into<PathBuf>) -> Self {
        Self {
            out: out.into(),
            program: program.into(),
            command: String::new(),
            workers: 1,
            launcher: launchers()[0].to_owned(),
            launcher_options: Vec::new(),
            listen: (Ipv4Addr::LOCALHOST, 0).into(),
            advertise: None,
            tls: None,
            accept_outside: false,
            offline: false,
        }
    }

    /// How many workers this machine has room for: one for every two cores, since a JVM keeps a
    /// second core busy with its compiler and its collector.
    pub fn workers_that_fit() -> usize {
        std::thread::available_parallelism().map_or(1, |cores| cores.get().div_ceil(2))
    }

    /// Whether this machine is sure to run shards.
    pub(crate) fn runs_here(&self) -> bool {
        self.workers > 0 && self.launcher == launchers()[0]
    }
}
