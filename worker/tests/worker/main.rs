//! The worker against real JVMs, containers and sockets.
#![allow(clippy::unwrap_used)]

mod cache;
#[cfg(target_os = "linux")]
mod docker;
mod fixture;
mod instances;
mod isolation;
mod kills;
mod launches;
mod login;
mod peer_files;
mod peers;
mod resets;
mod server;
mod wire;
