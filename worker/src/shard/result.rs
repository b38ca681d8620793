//! What a shard gives.

use tecton_jvm::Probes;
use tecton_suite::Exchange;

/// All that was recorded while a shard ran. A service with no JVM has no probes.
#[derive(Clone, Debug, Default)]
pub struct ShardResult {
    /// One exchange for each test, in order.
    pub exchanges: Vec<Exchange>,
    /// The probes once the service was ready, before any login.
    pub startup: Option<Probes>,
    /// The probes along the way, at ever longer steps.
    pub curve: Vec<Checkpoint>,
    /// The probes at the end, those of instances that were replaced included.
    pub probes: Option<Probes>,
    /// Each time that the instance was lost, with the test that it happened at.
    pub incidents: Vec<String>,
    /// What the service and its sidecars printed, capped.
    pub log: String,
    /// The end of what a peer printed.
    pub peer_log: Option<String>,
    /// Seconds spent starting instances.
    pub startup_seconds: f64,
    /// Those, and the seconds from the first test to the end.
    pub run_seconds: f64,
}

/// The probes part of the way through a shard.
#[derive(Clone, Debug)]
pub struct Checkpoint {
    /// Tests sent so far.
    pub requests: u64,
    /// Seconds since the first.
    pub seconds: f64,
    /// Every probe that had fired by then.
    pub probes: Probes,
}
