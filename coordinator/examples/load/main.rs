//! Measures one coordinator under load: real gRPC clients that skip the JVM.
//!
//! ```text
//! cargo run --release -p tecton-coordinator --example load -- [CLIENTS [SHARDS [SECONDS]]]
//! ```
//!
//! The defaults are 200 clients and 100,000 shards. `SECONDS` is how long a real worker takes for
//! a shard, from which the number of workers that a coordinator can feed follows. The clients run
//! in a second process, so that the memory shown is the coordinator's alone.

mod clients;

use std::error::Error;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use serde_json::{Map, json};
use tecton_coordinator::{Bench, Experiment, Settings};
use tokio_util::sync::CancellationToken;

type Failure = Box<dyn Error + Send + Sync>;

/// The shards of one trial.
const OPERATIONS: u64 = 100;
/// The first argument of the second process.
const AS_CLIENTS: &str = "clients";

#[tokio::main(worker_threads = 2)]
async fn main() -> Result<(), Failure> {
    let args = Vec::from_iter(std::env::args().skip(1));
    if let [mode, out, count] = &args[..]
        && mode == AS_CLIENTS
    {
        return clients::run(Path::new(out), count.parse()?).await;
    }
    let number =
        |index: usize, default| args.get(index).map_or(Ok(default), |it| it.parse::<u64>());
    let (clients, shards, seconds) = (number(0, 200)?, number(1, 100_000)?, number(2, 10)?);
    let (folder, program) = (tempfile::tempdir()?, std::env::current_exe()?);
    let out = folder.path().join("out");
    let mut settings = Settings::new(&out, &program);
    settings.workers = 0;
    let bench = Bench::open(experiment(folder.path(), shards)?, settings).await?;
    let mut command = Command::new(program);
    command.arg(AS_CLIENTS).arg(&out).arg(clients.to_string());
    let others = command.stdout(Stdio::piped()).spawn()?;
    let interrupt = CancellationToken::new();
    let guard = interrupt.clone().drop_guard();
    let others = std::thread::spawn(move || {
        // Without its clients the run would wait for ever.
        let _guard = guard;
        others.wait_with_output()
    });

    let (mut peaks, mut done, start) = ([0; 10], 0, Instant::now());
    let running = bench.run(&interrupt, |state| {
        let tenth = ((state.progress * 10.0) as usize).min(9);
        peaks[tenth] = peaks[tenth].max(resident_mib());
        done = state.shards_done;
    });
    running.await?;
    let elapsed = start.elapsed().as_secs_f64();
    let others = others.join().map_err(|_| "the clients crashed")??;
    let run = tecton_coordinator::load(&out)?;
    let figures = run.trials.iter().filter_map(|trial| trial.figures());
    let counted: u64 = figures.map(|figures| u64::from(figures.shards)).sum();
    if !others.status.success() || counted != done || counted < shards {
        return Err(format!("{done} shards finished, and {counted} of {shards} counted").into());
    }

    let rate = done as f64 / elapsed;
    println!("{clients} clients finished {done} shards in {elapsed:.1} s: {rate:.0} a second");
    println!("coordinator memory, peak MiB in each tenth of the run: {peaks:?}");
    print!("{}", String::from_utf8_lossy(&others.stdout));
    println!(
        "at {seconds} s a shard, that feeds {:.0} workers",
        rate * seconds as f64
    );
    Ok(())
}

/// An experiment with at least so many shards, on a service that is never started.
fn experiment(folder: &Path, shards: u64) -> Result<Experiment, Failure> {
    let flag =
        json!({"name": "flag", "in": "query", "required": true, "schema": {"type": "boolean"}});
    let path = |index| (format!("/{index}"), json!({"get": {"parameters": [flag]}}));
    let spec = json!({"openapi": "3.0.0", "paths": Map::from_iter((0..OPERATIONS).map(path))});
    let repeats = shards.div_ceil(OPERATIONS);
    let experiment = format!("services = ['s.toml']\nshards = 'operation'\nrepeats = {repeats}");
    fs_err::write(folder.join("spec.json"), spec.to_string())?;
    fs_err::write(
        folder.join("s.toml"),
        "spec = 'spec.json'\nstart.command = ['s', '{port}']",
    )?;
    fs_err::write(folder.join("load.toml"), experiment)?;
    Ok(Experiment::load(folder.join("load.toml"))?)
}

fn resident_mib() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    let kib = line.and_then(|line| line.split_whitespace().next()?.parse::<u64>().ok());
    kib.unwrap_or(0) / 1024
}
