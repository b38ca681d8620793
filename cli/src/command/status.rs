//! `tecton status`.

use std::path::{Path, PathBuf};

use tecton_proto::wire::{Nothing, Snapshot, WorkerState};
use tecton_proto::{Access, ConnectError};
use tecton_suite::TrialStatus;

use super::report;
use crate::exit::{Outcome, Stop, Verdict};
use crate::{columns, interrupt, output, progress};

/// Show the progress, workers, leases and failures of a run
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton status runs/tonight
  tecton status --coordinator https://bench-1:7070 --access access.json")]
pub struct Args {
    /// The run's folder, on the coordinator's machine
    #[arg(required_unless_present = "coordinator", conflicts_with_all = ["coordinator", "access"])]
    dir: Option<PathBuf>,
    /// The coordinator's URL, from any machine
    #[arg(long, value_name = "URL")]
    coordinator: Option<String>,
    /// The run's access.json [default: $TECTON_TOKEN and $TECTON_CERTIFICATE]
    #[arg(long, value_name = "FILE")]
    access: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    let text = match &args.dir {
        Some(dir) if !dir.join(Access::FILE).exists() => stored(dir)?,
        Some(dir) => {
            let access = Access::read(dir).map_err(Stop::bad_input)?;
            match watch(access.url.as_deref().unwrap_or_default(), &access)? {
                Ok(state) => live(&state),
                Err(ConnectError::Unreachable { .. } | ConnectError::Stranger { .. }) => {
                    stored(dir)?
                }
                Err(error) => return Err(Stop::bad_input(error)),
            }
        }
        None => {
            let access = Access::find(args.access.as_deref()).map_err(Stop::bad_input)?;
            match watch(&args.coordinator.unwrap_or_default(), &access)? {
                Ok(state) => live(&state),
                Err(error @ ConnectError::Unreachable { .. }) => {
                    return Err(Stop::unfinished(error));
                }
                Err(error) => return Err(Stop::bad_input(error)),
            }
        }
    };
    output::print(text)?;
    Ok(Verdict::Done)
}

fn watch(url: &str, access: &Access) -> Result<Result<Snapshot, ConnectError>, Stop> {
    interrupt::runtime()?.block_on(async {
        Ok(match tecton_proto::connect(url, access).await {
            Ok(mut client) => {
                let reply = client.watch(Nothing {}).await;
                Ok(reply.map_err(Stop::unfinished)?.into_inner())
            }
            Err(error) => Err(error),
        })
    })
}

fn live(state: &Snapshot) -> String {
    let mut text = format!(
        "{}: {}\n{:.0}% done after {}; shards: {} finished, {} waiting\n",
        state.experiment,
        progress::line(state),
        state.progress * 100.0,
        progress::span(state.elapsed_seconds),
        state.shards_done,
        state.shards_waiting,
    );
    if !state.workers.is_empty() {
        let header = [
            "worker", "heard", "shards", "lease", "attempt", "held", "done",
        ];
        let mut rows = vec![header.map(str::to_owned)];
        rows.extend(state.workers.iter().map(row));
        text += &format!("\n{}", columns::align(&rows));
    }
    let lacks = (state.workers.iter()).flat_map(|it| {
        it.lacks
            .iter()
            .map(|lack| format!("{} cannot run {lack}", it.name))
    });
    text + &section("Lacking", lacks) + &section("Failures", state.failures.iter().cloned())
}

fn row(worker: &WorkerState) -> [String; 7] {
    let leased = |text: String| {
        if worker.shard.is_empty() {
            "-".to_owned()
        } else {
            text
        }
    };
    [
        worker.name.clone(),
        format!("{} ago", progress::span(worker.silent_seconds)),
        worker.shards_done.to_string(),
        leased(worker.shard.clone()),
        leased(worker.attempt.to_string()),
        leased(progress::span(worker.lease_seconds)),
        leased(format!("{:.0}%", worker.share * 100.0)),
    ]
}

/// What the store says of a run whose coordinator does not answer.
fn stored(dir: &Path) -> Result<String, Stop> {
    let run = report::load(dir)?;
    let count = |status| run.trials.iter().filter(|it| it.has_status(status)).count();
    let failed = (run.trials.iter())
        .filter(|it| !it.has_status(TrialStatus::Ok) && !it.has_status(TrialStatus::Unfinished));
    let failed = failed.map(|it| {
        format!(
            "{}, {}, repeat {}: {}",
            it.service,
            it.arm,
            it.repeat,
            it.status()
        )
    });
    Ok(format!(
        "{}: no coordinator answers; {} of {} trials have figures, {} are unfinished\n{}",
        run.experiment,
        count(TrialStatus::Ok),
        run.trials.len(),
        count(TrialStatus::Unfinished),
        section("Failures", failed),
    ))
}

fn section(title: &str, lines: impl Iterator<Item = String>) -> String {
    match String::from_iter(lines.map(|line| format!("  {line}\n"))) {
        none if none.is_empty() => none,
        lines => format!("\n{title}:\n{lines}"),
    }
}
