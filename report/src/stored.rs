//! Readings of stored results that several parts need.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use serde_json::Value;
use tecton_suite::trial::OperationFigures;
use tecton_suite::{Arm, Exchange, Run, Service, Test, Trial};

/// When a run started.
pub fn start(run: &Run) -> Option<DateTime<Utc>> {
    Some(DateTime::parse_from_rfc3339(&run.started).ok()?.to_utc())
}

/// When a run started, to the minute.
pub fn start_shown(run: &Run) -> String {
    let shown = |start: DateTime<Utc>| start.naive_utc().format("%Y-%m-%d %H:%M UTC").to_string();
    start(run).map_or_else(|| run.started.clone(), shown)
}

/// Enough of a hash to tell it from another.
pub fn short_hash(hash: &str) -> &str {
    hash.get(..12).unwrap_or(hash)
}

/// All that is set for an arm, by dotted path.
pub fn settings(arm: &Arm) -> BTreeMap<String, String> {
    let mut flat = BTreeMap::new();
    let mut pending = vec![(String::new(), &arm.settings)];
    while let Some((path, value)) = pending.pop() {
        let dot = if path.is_empty() { "" } else { "." };
        match value {
            Value::Null => {}
            Value::Object(fields) => {
                pending.extend(
                    fields
                        .iter()
                        .map(|(key, value)| (format!("{path}{dot}{key}"), value)),
                );
            }
            Value::String(text) => flat.extend([(path, text.clone())]),
            other => flat.extend([(path, other.to_string())]),
        }
    }
    let axes = [
        ("provider", arm.provider.clone()),
        ("sampler", arm.sampler.clone()),
        ("k", arm.k.map(|k| k.to_string())),
        ("model", arm.model.clone()),
        ("context", arm.context.clone()),
        ("peer", arm.peer.clone()),
    ];
    flat.extend(
        axes.into_iter()
            .filter_map(|(axis, level)| Some((axis.to_owned(), level?))),
    );
    flat
}

/// The version of an arm's peer, where its trials recorded one.
pub fn peer_version(arm: &Arm) -> Option<&str> {
    arm.settings[tecton_suite::peer::VERSION_SETTING].as_str()
}

/// Each operation, with its figures in each of the `trials`.
pub fn operations<'a>(
    trials: impl Iterator<Item = &'a Trial>,
) -> BTreeMap<&'a str, Vec<&'a OperationFigures>> {
    let mut operations: BTreeMap<&str, Vec<_>> = BTreeMap::new();
    for op in trials
        .filter_map(Trial::figures)
        .flat_map(|figures| &figures.operations)
    {
        operations.entry(&op.operation).or_default().push(op);
    }
    operations
}

/// The base URL for commands in a report. The instances' own ports were chosen at random, and are
/// no longer open.
pub fn base_url(service: &Service) -> String {
    format!("http://localhost:8080{}", service.base_path)
}

/// A command that sends a test to the service.
pub fn curl(service: &Service, test: &Test) -> String {
    tecton_fault::curl(&base_url(service), test, &service.users)
}

pub fn exec(folder: &Path, trial: &Trial) -> PathBuf {
    folder.join(&trial.folder).join("coverage.exec")
}

/// Reads a finished trial's exchanges, shard after shard.
pub fn each_exchange(
    folder: &Path,
    trial: &Trial,
    mut take: impl FnMut(Exchange),
) -> io::Result<()> {
    let path = folder
        .join(&trial.folder)
        .join(tecton_suite::exchanges::FILE);
    for exchange in tecton_suite::exchanges::read(&path)? {
        take(exchange?);
    }
    Ok(())
}
