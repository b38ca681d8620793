//! The gRPC contract between coordinator and workers, and how the two come to trust each other.

mod access;
mod connection;
mod socket;

/// The messages and services of `tecton.proto`, where they are documented.
#[allow(missing_docs)]
pub mod wire {
    tonic::include_proto!("tecton.v1");
}

pub use access::{Access, AccessError, CERTIFICATE_VARIABLE, TOKEN_VARIABLE, Token};
pub use connection::{Client, ConnectError, connect};

/// The release and the protocol. Both sides must have the same, or their figures could differ.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), " (protocol 1)");
/// The name in a coordinator's certificate. Workers trust that one certificate and no other, so
/// the coordinator may be reached under any host name or address.
pub const SERVER_NAME: &str = "tecton-coordinator";
/// The largest message that either side accepts.
pub const MAX_MESSAGE_BYTES: usize = 4 << 20;
/// The size of the pieces in which files travel.
pub const PIECE_BYTES: usize = 256 << 10;
/// The largest file that a worker fetches, and the most that one result may hold.
pub const MAX_TRANSFER_BYTES: u64 = 8 << 30;
/// The most checkpoints that one result may hold.
pub const MAX_CHECKPOINTS: usize = 1024;
/// What `Fetch` takes in place of a hash, for the whole suite that a lease's shard is part of.
pub const WHOLE_SUITE: &str = "suite";
/// The key in a `Report` call's metadata that has the shard's resets, as JSON.
pub const RESETS_KEY: &str = "tecton-resets-bin";
