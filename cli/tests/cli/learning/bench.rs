//! The arm `learn` under `run`, `replay` and `compare`.

use std::fs;

use tecton_suite::trial::Figures;

use super::tracker::{Tracker, has};
use crate::binary::exits;
use crate::run::process::{Running, descendants, wait_until_gone};

const TRIAL: &str = "trials/tracker/learn/1";

fn set(tracker: &Tracker, keys: &str) {
    let arm = "name = 'learn'\nprovider = 'random'";
    tracker.write(
        "e.toml",
        &format!("services = ['tracker.toml']\n[[arms]]\n{arm}\n{keys}"),
    );
}

fn run(tracker: &Tracker, out: &str) -> Figures {
    exits(
        0,
        &mut tracker.tecton(&format!("run e.toml --workers=1 --out={out}")),
    );
    let run = tecton_coordinator::load(&tracker.path(out)).unwrap();
    run.trials[0].figures().unwrap().clone()
}

fn starts(tracker: &Tracker) -> usize {
    tracker.read("starts").lines().count()
}

#[test]
fn a_run_that_is_killed_after_a_round_repeats_none() {
    let tracker = Tracker::new();
    set(&tracker, "learn_rounds = 3");
    has(
        &exits(0, &mut tracker.tecton("run e.toml --dry-run")).stdout,
        "`learn` also learns",
    );
    tracker.write("hold-3", "");
    let coordinator = Running::start(&mut tracker.tecton("run e.toml --workers=1 --out=out"));
    coordinator.until("round 3", || (starts(&tracker) == 3).then_some(()));
    let started = descendants(coordinator.pid());
    drop(coordinator);
    wait_until_gone(&started);
    let round = |number: u8| {
        tracker.read(&format!(
            "out/{TRIAL}/rounds/{number}/result/exchanges.jsonl"
        ))
    };
    let before = [round(1), round(2)];
    assert!(!before[1].is_empty() && round(3).is_empty());
    run(&tracker, "out");
    // The third round runs again, and then the frozen suite.
    assert_eq!(starts(&tracker), 5);
    assert!([round(1), round(2)] == before);
}

#[test]
fn what_was_learned_is_replayed_sharded_and_compared() {
    let tracker = Tracker::new();
    set(&tracker, "learn_rounds = 4");
    let learned = run(&tracker, "learned");
    assert_eq!((learned.ops_2xx(), learned.faults.len()), (9, 1));
    let printed = exits(
        0,
        &mut tracker.tecton(&format!("replay learned {}", learned.faults[0].id)),
    )
    .stdout;
    has(&printed, "recurs on its own");
    has(
        &tracker.run_commands(&printed, "http://localhost:8080"),
        "cannot close a task",
    );
    has(&tracker.read("learned/report/index.html"), "answer=$(curl");

    set(&tracker, "knowledge = '{service}.json'");
    has(
        &exits(2, &mut tracker.tecton("doctor e.toml")).stderr,
        "tracker.json",
    );
    let knowledge = tracker.read(&format!("learned/{TRIAL}/knowledge.json"));
    tracker.write("tracker.json", &knowledge);
    let earlier = starts(&tracker);
    run(&tracker, "base");
    assert_eq!(starts(&tracker), earlier + 1);
    let suite = |out: &str| tracker.read(&format!("{out}/{TRIAL}/suite.jsonl"));
    assert!(suite("base") == suite("learned"));

    // The arms' settings differ, so the runs are judged by their requests, whose ids differ.
    tracker.write("mended", "");
    run(&tracker, "fixed");
    has(
        &exits(0, &mut tracker.tecton("compare learned fixed")).stdout,
        "Fixed faults",
    );
    let verdict = exits(1, &mut tracker.tecton("compare fixed learned")).stdout;
    fs::remove_file(tracker.path("mended")).unwrap();
    has(
        &tracker.run_commands(&verdict, "http://localhost:8080"),
        "cannot close a task",
    );

    tracker.write("read-only", "");
    let refused = run(&tracker, "refused");
    let exchanges = tracker.exchanges(&format!("refused/{TRIAL}"));
    let sent = exchanges.iter().filter(|it| it.was_sent()).count();
    assert!(refused.tests == sent as u64 && sent < exchanges.len());
    assert!(refused.operations.iter().all(|it| it.unanswered == 0));
    let verdict = exits(1, &mut tracker.tecton("compare base refused")).stdout;
    has(&verdict, "FAIL  Set-up that now fails");
    let page = tracker.read("refused/report/index.html");
    has(&page, "Trials in which set-up failed");
    assert!(!verdict.contains("dies or hangs") && !page.contains("died or hung"));
    fs::remove_file(tracker.path("read-only")).unwrap();

    tracker.write("tracker.json", &knowledge.replace("qx-north", "zv-south"));
    let refusal = exits(2, &mut tracker.tecton("run e.toml --out=base")).stderr;
    has(&refusal, "knowledge file");

    tracker.write("tracker.json", &knowledge);
    set(&tracker, "knowledge = 'tracker.json'\nshards = 'operation'");
    let sharded = run(&tracker, "sharded");
    assert!(
        sharded.shards >= 10 && sharded.incidents.is_empty(),
        "{:?}",
        sharded.incidents
    );
    assert_eq!((sharded.ops_2xx(), sharded.faults.len()), (9, 1));
}
