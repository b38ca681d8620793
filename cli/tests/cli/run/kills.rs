//! Workers that die, freeze and leave, and Ctrl-C.

use nix::sys::signal::Signal::{SIGCONT, SIGINT, SIGKILL, SIGSTOP, SIGTERM};

use super::process::{Running, descendants, is_alive, send, wait_until_gone, workers};
use super::toy::Toy;
use crate::binary::exits;

#[test]
fn a_killed_workers_instance_goes_too_and_its_shard_runs_again() {
    let toy = Toy::gated("");
    let coordinator = Running::start(&mut toy.run(1));
    let instance = toy.at_gate(&coordinator, 1);
    send(workers(&coordinator)[0], SIGKILL);
    wait_until_gone(&[instance]);
    toy.at_gate(&coordinator, 2);
    let status = toy.status();
    let lease = status.lines().find(|line| line.starts_with("local-2"));
    assert!(lease.unwrap().contains("repeat 1, shard 1  2"), "{status}");
    assert!(status.contains("runs again, after local-1"), "{status}");
    toy.open_gate();
    coordinator.exits(0);
    toy.assert_whole();
    assert_eq!(toy.attempts(), [1, 2, 1]);
}

#[test]
fn a_frozen_workers_shard_runs_elsewhere_and_counts_once() {
    let toy = Toy::gated("lease_seconds = 3\nattempts = 20");
    let coordinator = Running::start(&mut toy.run(0));
    let frozen = toy.worker("frozen", &coordinator.url());
    toy.at_gate(&coordinator, 1);
    frozen.signal(SIGSTOP);
    coordinator.until_it_prints("after frozen: its worker was silent for 3 s");
    let other = toy.worker("other", &coordinator.url());
    toy.at_gate(&coordinator, 2);
    frozen.signal(SIGCONT);
    frozen.until_it_prints("given this worker up");
    let has_rejoined = || (frozen.printed().matches("joined").count() > 1).then_some(());
    frozen.until("its return", has_rejoined);
    toy.open_gate();
    coordinator.exits(0);
    frozen.exits(0);
    other.exits(0);
    toy.assert_whole();
}

#[test]
fn a_frozen_local_worker_is_replaced() {
    let toy = Toy::gated("lease_seconds = 3\nattempts = 20");
    let coordinator = Running::start(&mut toy.run(1));
    let instance = toy.at_gate(&coordinator, 1);
    let frozen = workers(&coordinator)[0];
    send(frozen, SIGSTOP);
    wait_until_gone(&[frozen, instance]);
    toy.open_gate();
    coordinator.exits(0);
    toy.assert_whole();
}

#[test]
fn a_shard_that_always_fails_does_not_stop_the_others() {
    let toy = Toy::gated("attempts = 2");
    let coordinator = Running::start(&mut toy.run(1));
    for attempt in 1..=2 {
        toy.at_gate(&coordinator, attempt);
        send(workers(&coordinator)[0], SIGKILL);
    }
    assert!(coordinator.exits(3).contains("1 of 1 trials failed"));
    assert_eq!(toy.attempts(), [1, 2, 1]);
    assert!(toy.read("out/trials.csv").contains(",worker_lost,,,"));
    toy.open_gate();
    exits(0, &mut toy.run(1));
    assert_eq!(toy.attempts(), [1, 3, 1]);
    toy.assert_whole();
}

#[test]
fn a_worker_that_leaves_costs_its_shard_no_attempt() {
    let toy = Toy::gated("attempts = 1");
    let coordinator = Running::start(&mut toy.run(0));
    let leaving = toy.worker("leaving", &coordinator.url());
    let instance = toy.at_gate(&coordinator, 1);
    leaving.signal(SIGTERM);
    leaving.exits(0);
    assert!(!is_alive(instance));
    toy.open_gate();
    toy.worker("next", &coordinator.url()).exits(0);
    coordinator.exits(0);
    toy.assert_whole();
}

#[test]
fn ctrl_c_leaves_no_process_and_an_unfinished_trial() {
    let toy = Toy::gated("");
    let coordinator = Running::start(&mut toy.run(2));
    let instance = toy.at_gate(&coordinator, 1);
    let started = descendants(coordinator.pid());
    assert!(started.contains(&instance));
    coordinator.signal(SIGINT);
    assert!(coordinator.exits(3).contains("the same command resumes"));
    assert!(!is_alive(instance));
    wait_until_gone(&started);
    assert!(toy.read("out/trials.csv").contains(",unfinished,,,"));
    assert!(toy.status().contains("no coordinator answers; 0 of 1"));
}
