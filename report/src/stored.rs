//! Readings of stored results that several parts need.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use chrono::{DateTime, Utc};
use serde_json::Value;
use tecton_fault::Script;
use tecton_suite::setup::Written;
use tecton_suite::trial::OperationFigures;
use tecton_suite::{Arm, Exchange, Run, Service, Test, Trial, check};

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

/// Commands that send a test to a fresh instance of the service, after its set-up.
pub fn curl(service: &Service, sent: &Test, written: &Written) -> String {
    let tests = [written.test(sent)];
    let script = Script::new(&base_url(service), tests, written.setup(), &service.users);
    script.lines.join("\n")
}

/// A trial's set-up. Without it, requests are still shown and compared as they were sent.
pub fn written(folder: &Path, trial: &Trial) -> Written {
    let written = Written::of_trial(&folder.join(&trial.folder));
    (written.inspect_err(|error| tracing::warn!("{error}"))).unwrap_or_default()
}

/// Whether an arm's suites come from learning.
pub fn learns(arm: &Arm) -> bool {
    arm.settings["learn"] == true
}

pub fn exec(folder: &Path, trial: &Trial) -> PathBuf {
    folder.join(&trial.folder).join("coverage.exec")
}

/// Reads a finished trial's exchanges, shard after shard. A test that was not run is none.
pub fn each_exchange(
    folder: &Path,
    trial: &Trial,
    mut take: impl FnMut(Exchange),
) -> io::Result<()> {
    let path = folder
        .join(&trial.folder)
        .join(tecton_suite::exchanges::FILE);
    for exchange in tecton_suite::exchanges::read(&path)? {
        let exchange = exchange?;
        if exchange.was_sent() {
            take(exchange);
        }
    }
    Ok(())
}

/// What the checks beyond 500 found in a finished trial, if its run had any.
pub fn findings(folder: &Path, trial: &Trial) -> Option<Vec<check::Finding>> {
    trial.figures()?;
    check::read(&folder.join(&trial.folder).join(check::FILE)).ok()
}
