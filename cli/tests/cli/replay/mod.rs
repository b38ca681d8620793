//! Faults of real runs, their curl commands, and `tecton replay`.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::json;
use tecton_suite::Fault;
use tempfile::TempDir;

use crate::binary::{exits, in_repository, tecton};

fn tecton_in(folder: &Path, args: &[&str]) -> Command {
    let mut command = tecton();
    command.current_dir(folder).args(args);
    command
}

/// Runs one arm on one service, into `out`, and gives its faults in the order of their causes.
fn faults(folder: &Path, descriptor: &Path, arm: &str) -> Vec<Fault> {
    let experiment = format!("services = [{descriptor:?}]\n[[arms]]\nname = 'arm'\n{arm}");
    fs::write(folder.join("experiment.toml"), experiment).unwrap();
    exits(
        0,
        &mut tecton_in(folder, &["run", "experiment.toml", "--out", "out"]),
    );
    let run = tecton_coordinator::load(&folder.join("out")).unwrap();
    let mut faults = run.trials[0].figures().unwrap().faults.clone();
    faults.sort_by(|a, b| a.cause.cmp(&b.cause));
    faults
}

/// Replays a fault and runs the commands that this prints, on the instance that it keeps. Gives
/// the verdict, and what the last command printed.
fn replay_and_curl(folder: &Path, fault: &Fault) -> (String, String) {
    let mut command = tecton_in(folder, &["replay", "out", &fault.id, "--keep"]);
    let mut replay = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(replay.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    let (verdict, mut answer) = (lines.next().unwrap_or_default(), String::new());
    for line in lines.filter(|line| line.starts_with("curl ") || line.starts_with("printf ")) {
        let output = Command::new("sh")
            .args(["-c", &line])
            .env("no_proxy", "*")
            .output();
        answer = String::from_utf8(output.unwrap().stdout).unwrap();
        if line.contains(&fault.test.target) {
            break;
        }
    }
    kill(Pid::from_raw(replay.id() as i32), Signal::SIGINT).unwrap();
    assert_eq!(replay.wait().unwrap().code(), Some(0), "{verdict}");
    (verdict, answer)
}

#[test]
fn each_planted_fault_is_one_fault_that_curl_and_replay_reproduce() {
    let folder = TempDir::new().unwrap();
    let descriptor = in_repository("bench-suites/demo/service.toml");
    let faults = faults(
        folder.path(),
        &descriptor,
        "provider = 'mock+random'\nk = 3",
    );
    let causes = Vec::from_iter(faults.iter().map(|fault| fault.cause.as_str()));
    assert_eq!(
        causes,
        [
            "java.lang.ArithmeticException at forecast.Forecast.meanChance",
            "java.lang.ArrayIndexOutOfBoundsException at forecast.PackingList.tyres",
            "java.lang.NullPointerException at forecast.Outlooks.sensorBias",
        ]
    );
    for fault in &faults {
        let (exception, frame) = fault.cause.split_once(" at ").unwrap();
        assert!(fault.trace.contains(frame), "{}", fault.trace);
        let (verdict, answer) = replay_and_curl(folder.path(), fault);
        assert_eq!(verdict, format!("Fault {} recurs on its own.", fault.id));
        assert!(
            answer.starts_with("HTTP/1.1 500") && answer.contains(exception),
            "{answer}"
        );
    }
}

/// A run of the ledger, whose one fault needs two of its earlier requests.
fn ledger() -> (TempDir, Fault) {
    let folder = TempDir::new().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let schema = json!({"type": "string", "enum": ["CHF", "EUR", "GBP", "JPY", "NOK", "USD"]});
    let currency = json!({"name": "currency", "in": "query", "required": true, "schema": schema});
    let paths = json!({"/accounts": {"post": {"parameters": [currency]}}, "/balance": {"put": {}}});
    write(
        "spec.json",
        &json!({"openapi": "3.0.0", "paths": paths}).to_string(),
    );
    write("ledger.mjs", include_str!("ledger.mjs"));
    for build in ["ledger", "mended"] {
        let descriptor = format!(
            "spec = 'spec.json'
             files.script = 'ledger.mjs'
             start.command = ['node', '{{script}}', '{{port}}', '{{host}}', '{build}']"
        );
        write(&format!("{build}.toml"), &descriptor);
    }
    let mut faults = faults(
        folder.path(),
        Path::new("ledger.toml"),
        "provider = 'random'",
    );
    assert_eq!(faults.len(), 1);
    assert_eq!(faults[0].cause, "RangeError at ledger.mjs:balance");
    (folder, faults.remove(0))
}

#[test]
fn a_fault_that_needs_earlier_requests_is_replayed_with_just_those() {
    let (folder, fault) = ledger();
    let (verdict, answer) = replay_and_curl(folder.path(), &fault);
    assert_eq!(
        verdict,
        format!("Fault {} recurs after 2 earlier requests.", fault.id)
    );
    assert!(answer.starts_with("HTTP/1.1 500"), "{answer}");

    let hasty = ["replay", "out", &fault.id[..4], "--tries", "0"];
    let printed = exits(0, &mut tecton_in(folder.path(), &hasty)).stdout;
    assert!(printed.contains("more --tries may find fewer"), "{printed}");
}

#[test]
fn a_mended_build_exits_with_one_and_a_wrong_id_with_two() {
    let (folder, fault) = ledger();
    let replay = |args: &[&str]| tecton_in(folder.path(), &[&["replay"], args].concat());
    let mended = exits(
        1,
        &mut replay(&["out", &fault.id, "--descriptor", "mended.toml"]),
    );
    assert!(mended.stdout.contains("does not recur") && mended.stdout.contains("Answer: 200"));
    assert!(
        mended.stderr.contains("not the one that the run measured"),
        "{}",
        mended.stderr
    );

    let unknown = exits(2, &mut replay(&["out", "xyz"])).stderr;
    assert!(
        unknown.contains(&format!("{}  ledger  {}", fault.id, fault.cause)),
        "{unknown}"
    );
    exits(2, &mut replay(&["nowhere", &fault.id]));
    fs::remove_file(folder.path().join("ledger.toml")).unwrap();
    assert!(
        exits(2, &mut replay(&["out", &fault.id]))
            .stderr
            .contains("--descriptor")
    );
}
