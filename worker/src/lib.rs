//! Runs shards on fresh instances and gathers coverage and faults.
//!
//! A [`Shard`] starts an instance from a bundle through a [`runtime`], logs in, sends tests with
//! a [`Sender`] and keeps JaCoCo's probes. Nothing here knows of specs or providers.

mod cache;
pub mod client;
mod delivery;
mod guard;
mod instance;
mod log;
pub mod peer;
mod runner;
pub mod runtime;
mod schedule;
mod sender;
mod setup;
mod shard;
mod stage;
mod usage;
mod verdict;

pub use cache::{Cache, CacheError, Draft};
pub use delivery::{Delivery, DeliveryError, Tally};
pub use guard::Guard;
pub use runner::Runner;
pub use sender::{
    Answer, BadTest, BadUrl, BaseUrl, HeldUp, LoginError, Network, Sender, Sent, Tls, check_tests,
};
pub use shard::{Checkpoint, Host, Pass, Reply, Shard, ShardError, ShardResult, run_shard};
pub use usage::{Cached, Hold, Usage};
pub use verdict::{Assessment, Target, Untested, Verdict, quoted};
