//! Runs that ask a model: what they pay, and where their key goes.

use std::fs;
use std::process::Command;

use super::process::{Running, descendants};
use super::toy::Toy;
use crate::binary::{exits, in_repository};

const KEY: &str = "sk-only-the-coordinator-may-know";

/// Starts a backend, and sets the toy's experiment to two repeats with it.
fn backend(toy: &Toy) -> Running {
    let script = in_repository("cli/tests/cli/run/model.mjs");
    let backend = Running::start(Command::new("node").arg(script).arg(toy.path("")));
    backend.until_it_prints(" is the port");
    let port = backend.printed().replace(" is the port\n", "");
    toy.set(&format!(
        "repeats = 2
         defaults = {{ provider = 'llm', model = 'own' }}
         [models.own]
         url = 'http://127.0.0.1:{port}/v1'
         key_variable = 'OWN_SECRET'
         concurrency = 1
         max_tokens = 100
         prices = {{ input = 0, output = 10000 }}"
    ));
    backend
}

fn run(toy: &Toy) -> Command {
    let mut command = toy.run(1);
    command.env("OWN_SECRET", KEY).env("OPENAI_API_KEY", KEY);
    command
}

/// The answers that the backend gave, each of which costs a dollar.
fn paid(toy: &Toy) -> u64 {
    toy.read("answered").lines().count() as u64
}

/// The answers that the suites were made from.
fn used(toy: &Toy) -> u64 {
    let trials = toy.stored().trials.into_iter();
    let usage = trials.filter_map(|trial| trial.generation?.model);
    usage.map(|usage| usage.requests).sum()
}

#[test]
fn a_killed_run_pays_for_no_answer_twice() {
    let toy = Toy::new("");
    let backend = backend(&toy);
    toy.write("stalled", "");
    let coordinator = Running::start(&mut run(&toy));
    backend.until_it_prints("stalling");
    drop(coordinator);
    assert_eq!(paid(&toy), 1);
    fs::remove_file(toy.path("stalled")).unwrap();
    exits(0, &mut run(&toy));
    toy.assert_whole();
    assert_eq!(paid(&toy), used(&toy));
}

#[test]
fn the_spending_cap_stops_the_run_and_holds_over_all_its_starts() {
    let toy = Toy::new("");
    let _backend = backend(&toy);
    let estimate = exits(0, run(&toy).arg("--dry-run")).stdout;
    assert!(
        estimate.contains("2 trials") && estimate.contains('$'),
        "{estimate}"
    );
    assert!(paid(&toy) == 0 && !toy.path("out").exists());
    for _ in 0..2 {
        let stderr = exits(3, run(&toy).arg("--max-cost=1.5")).stderr;
        assert!(stderr.contains("spending cap"), "{stderr}");
        assert_eq!(paid(&toy), 1);
    }
    assert_eq!(toy.stored().trials[1].status(), "unfinished");
    exits(0, run(&toy).arg("--max-cost=100"));
    toy.assert_whole();
    assert_eq!(paid(&toy), used(&toy));
}

#[test]
fn the_key_reaches_the_backend_and_no_worker_or_file() {
    let toy = Toy::gated("");
    let _backend = backend(&toy);
    let coordinator = Running::start(&mut run(&toy));
    let instance = toy.at_gate(&coordinator, 1);
    let started = descendants(coordinator.pid());
    assert!(started.contains(&instance));
    for pid in started {
        let environment = fs::read(format!("/proc/{pid}/environ")).unwrap_or_default();
        assert!(!String::from_utf8_lossy(&environment).contains(KEY));
    }
    toy.open_gate();
    assert!(!coordinator.exits(0).contains(KEY));
    assert!(toy.read("answered").contains(KEY));
    let mut search = Command::new("grep");
    exits(
        1,
        search
            .args(["-r", KEY])
            .arg(toy.path("out"))
            .arg(toy.path("cache")),
    );
}
