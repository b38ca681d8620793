//! Ctrl-C, and the other signals that ask a command to stop.

use tokio::runtime::Runtime;
use tokio::signal::unix::{SignalKind, signal};
use tokio_util::sync::CancellationToken;

use crate::exit::Stop;

/// A runtime for a command that waits on sockets and signals.
pub fn runtime() -> Result<Runtime, Stop> {
    // Its threads only move bytes, so a large machine needs no more of them than a small one.
    let mut builder = tokio::runtime::Builder::new_multi_thread();
    (builder.worker_threads(2).enable_all().build()).map_err(Stop::unfinished)
}

/// A token that SIGINT or SIGTERM sets, in place of ending the process.
pub fn token() -> Result<CancellationToken, Stop> {
    let token = CancellationToken::new();
    for kind in [SignalKind::interrupt(), SignalKind::terminate()] {
        let (mut signals, token) = (signal(kind).map_err(Stop::unfinished)?, token.clone());
        tokio::spawn(async move {
            signals.recv().await;
            token.cancel();
        });
    }
    Ok(token)
}
