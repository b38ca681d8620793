//! Where things lie in a run's folder.

use std::path::{Path, PathBuf};

/// The SQLite store.
pub const STORE: &str = "results.db";
/// Held by the coordinator that works in the folder.
pub const LOCK: &str = ".lock";
/// Results on their way in. A kill may leave some, and the next start removes them.
pub const INCOMING: &str = ".incoming";
/// What launched workers print, where it cannot go to the terminal.
pub const WORKERS: &str = "workers";

/// A service's classes that count.
pub const CLASSES: &str = "classes.jar";
/// The folder of a service's synthesised rows.
pub const SYNTHESISED: &str = "synthesised";
/// A service's spec as peers get it.
pub const SPEC: &str = "spec.json";

/// A trial's or a shard's probes.
pub const COVERAGE: &str = "coverage.exec";
/// A shard's probes before its first test.
pub const STARTUP: &str = "startup.exec";
/// What a shard's service printed.
pub const LOG: &str = "service.log";
/// What a shard's peer printed.
pub const PEER_LOG: &str = "peer.log";

/// A shard's probes part of the way through.
pub fn checkpoint(index: usize) -> String {
    format!("checkpoint-{index}.exec")
}

/// A service's folder, relative to the run's.
pub fn service(name: &str) -> PathBuf {
    Path::new("services").join(slug(name))
}

/// The log of a service's failed start, relative to the run's folder. Causes count from 1.
pub fn failed_start(name: &str, cause: usize) -> PathBuf {
    service(name).join(format!("failed-start-{cause}.log"))
}

/// A trial's folder, relative to the run's.
pub fn trial(service: &str, arm: &str, repeat: u32) -> PathBuf {
    PathBuf::from_iter(["trials", &slug(service), &slug(arm), &repeat.to_string()])
}

/// The folder that holds a folder for each of a trial's shards.
pub fn shards(trial: &Path) -> PathBuf {
    trial.join("shards")
}

/// A shard's folder.
pub fn shard(trial: &Path, index: u32) -> PathBuf {
    shards(trial).join(index.to_string())
}

/// What a finished round's worker reported. It is written last.
pub const ROUND_RECORD: &str = "record.json";

/// The folder with the suite of one of a trial's rounds of learning, from 1.
pub fn round(trial: &Path, number: u32) -> PathBuf {
    trial.join("rounds").join(number.to_string())
}

/// The folder with that round's exchanges, probes and log.
pub fn round_result(trial: &Path, number: u32) -> PathBuf {
    round(trial, number).join("result")
}

/// Removes a folder that may not be there.
pub fn remove(folder: &Path) -> std::io::Result<()> {
    match fs_err::remove_dir_all(folder) {
        Err(error) if error.kind() == std::io::ErrorKind::NotFound => Ok(()),
        other => other,
    }
}

/// A name as one path component that needs no quotes in a shell, on any file system.
pub fn slug(name: &str) -> String {
    let plain = |(at, c): (usize, char)| match c {
        '.' if at > 0 => c,
        '+' | '_' | '=' => c,
        _ if c.is_alphanumeric() => c.to_ascii_lowercase(),
        _ => '-',
    };
    name.char_indices().map(plain).collect()
}
