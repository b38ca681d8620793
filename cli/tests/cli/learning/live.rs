//! `tecton test`.

use std::collections::BTreeSet;
use std::process::Command;

use nix::sys::signal::Signal::SIGINT;

use super::tracker::{Instance, TOKENS, Tracker, has};
use crate::binary::exits;
use crate::run::process::Running;

/// The URL has no path, so the spec's `/api` is kept.
fn test(tracker: &Tracker, instance: &Instance, more: &str) -> Command {
    let words = format!(
        "test tracker.yaml --auth auth.json --checks server_error --url {} {more}",
        instance.url
    );
    tracker.tecton(&words)
}

#[test]
fn it_learns_what_the_spec_omits_and_its_suite_and_commands_work_on_fresh_instances() {
    let tracker = Tracker::new();
    // One instance cannot show that what it lists is the same on the next.
    tracker.write("new-regions", "");
    let instance = tracker.start();
    let printed = exits(1, &mut test(&tracker, &instance, "--out=out"));
    has(&printed.stderr, "round 2: ");
    has(
        &printed.stdout,
        "operations  10: 9 with a 2xx, 1 with a 500",
    );
    has(
        &tracker.run_commands(&printed.stdout, &instance.url),
        "cannot close a task",
    );
    has(&tracker.read("out/faults.json"), "cannot close a task");
    for file in ["knowledge.json", "suite.jsonl", "exchanges.jsonl"] {
        let text = tracker.read(&format!("out/{file}"));
        assert!(
            !text.is_empty() && !TOKENS.iter().any(|it| text.contains(it)),
            "{file}"
        );
    }

    let fresh = tracker.start();
    let words = format!("send out --auth auth.json --url {}/api", fresh.url);
    has(
        &exits(1, &mut tracker.tecton(&words)).stdout,
        "9 with a 2xx, 1 with a 500",
    );
    let sent = tracker.exchanges("out/sent");
    let logout = sent.iter().position(|it| it.status() == Some(204)).unwrap();
    let after = BTreeSet::from_iter(sent[logout..].iter().map(|it| &*it.test.operation));
    assert_eq!(after, ["POST /logout"].into());

    tracker.write("mended", "");
    let (mended, known) = (tracker.start(), "--knowledge=out/knowledge.json");
    let refusal = exits(
        2,
        &mut test(&tracker, &mended, &format!("{known} --out=out")),
    );
    has(&refusal.stderr, "would overwrite");
    let printed = exits(
        0,
        &mut test(&tracker, &mended, &format!("{known} --out=again")),
    );
    assert!(!printed.stderr.contains("round 1"), "{}", printed.stderr);
    assert!(tracker.read("out/suite.jsonl") == tracker.read("again/suite.jsonl"));
}

#[test]
fn a_500_that_only_a_round_saw_is_reported() {
    let tracker = Tracker::new();
    tracker.write("cold", "");
    tracker.write("mended", "");
    let instance = tracker.start();
    let printed = exits(1, &mut test(&tracker, &instance, "--rounds=1"));
    has(
        &printed.stdout,
        "once, only while learning, on GET /regions",
    );
    has(&tracker.read("runs/test/faults.json"), "the cache is cold");
}

#[test]
fn a_login_that_a_round_ended_is_no_clean_run() {
    let tracker = Tracker::new();
    tracker.write("audit-ends-logins", "");
    let instance = tracker.start();
    let printed = exits(3, &mut test(&tracker, &instance, "--rounds=1"));
    has(&printed.stderr, "was let in at first, but then got 401");
}

#[test]
fn ctrl_c_keeps_what_was_learned() {
    let tracker = Tracker::new();
    tracker.write("hold-audit", "");
    let instance = tracker.start();
    let running = Running::start(&mut test(&tracker, &instance, "--out=out --timeout=600"));
    running.until("/audit", || {
        tracker.read("seen").contains("/audit").then_some(())
    });
    running.signal(SIGINT);
    has(&running.exits(3), "interrupted");
    has(&tracker.read("out/knowledge.json"), "\"accepted\"");
    assert!(!tracker.exchanges("out").is_empty() && tracker.path("out/suite.jsonl").exists());
}

#[test]
fn the_time_limit_ends_a_round_and_a_suite_that_the_service_holds_up() {
    let tracker = Tracker::new();
    tracker.write("hold-1", "");
    let instance = tracker.start();
    let printed = exits(
        3,
        &mut test(&tracker, &instance, "--seconds=2 --timeout=100000"),
    );
    has(&printed.stderr, "the time ran out");
}

#[test]
fn bad_input_and_a_service_that_is_not_there_leave_earlier_files_alone() {
    let tracker = Tracker::new();
    tracker.write("out/knowledge.json", "earlier");
    let instance = tracker.start();
    let mistaken = exits(
        2,
        &mut test(&tracker, &instance, "--out=out --knowledge=auth.json"),
    );
    has(&mistaken.stderr, "auth.json");
    let mut command = test(&tracker, &instance, "--out=out");
    drop(instance);
    has(&exits(3, &mut command).stderr, "nothing answers at");
    assert_eq!(tracker.read("out/knowledge.json"), "earlier");
}
