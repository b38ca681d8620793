//! Who may join a run, and what a worker says that it can run.

use std::os::unix::fs::PermissionsExt;

use super::process::Running;
use super::toy::Toy;
use crate::binary::exits;

#[test]
fn an_address_beyond_loopback_needs_tls() {
    let toy = Toy::new("");
    let stderr = exits(2, toy.run(1).arg("--listen=0.0.0.0:0")).stderr;
    assert!(stderr.contains("tecton tls keys"), "{stderr}");
    assert!(!toy.path("out").exists());
}

#[test]
fn only_a_worker_with_the_runs_certificate_and_token_joins() {
    let toy = Toy::new("");
    for keys in ["keys", "other"] {
        exits(0, &mut toy.tecton(&["tls", keys]));
    }
    assert!(
        exits(2, &mut toy.tecton(&["tls", "keys"]))
            .stderr
            .contains("already")
    );
    let coordinator = Running::start(toy.run(0).args(["--tls", "keys"]));
    let url = coordinator.url();
    for secret in [
        "keys/access.json",
        "keys/coordinator.key",
        "out/access.json",
    ] {
        let mode = toy.path(secret).metadata().unwrap().permissions().mode();
        assert_eq!(mode & 0o777, 0o600, "{secret}");
    }
    let worker = || toy.tecton(&["worker", "--coordinator", &url]);
    let refusal = |worker: &mut std::process::Command| exits(2, worker).stderr;
    assert!(refusal(&mut worker()).contains("needs its token"));
    assert!(refusal(worker().args(["--access", "other"])).contains("certificate"));
    let mut guessing = worker();
    guessing.env("TECTON_CERTIFICATE", toy.read("keys/coordinator.crt"));
    guessing.env("TECTON_TOKEN", "not-the-token-of-this-run");
    assert!(refusal(&mut guessing).contains("its token is another"));
    assert_eq!(toy.attempts(), [0, 0, 0]);
    exits(0, worker().args(["--access", "keys/access.json"]));
    coordinator.exits(0);
    toy.assert_whole();
}

#[test]
fn a_worker_says_what_it_cannot_run_and_is_given_none_of_it() {
    let toy = Toy::new("attempts = 1");
    let coordinator = Running::start(&mut toy.run(0));
    let url = coordinator.url();
    let args = [
        "worker",
        "--coordinator",
        &url,
        "--name=bare",
        "--access=out",
    ];
    let bare = Running::start(toy.tecton(&args).env("PATH", toy.path("nothing")));
    bare.until_it_prints("joined");
    let status = toy.status();
    let lack = status
        .lines()
        .find(|line| line.contains("bare cannot run toy"));
    assert!(lack.is_some_and(|lack| lack.contains("node")), "{status}");
    toy.worker("equipped", &url).exits(0);
    assert!(!bare.exits(0).contains("running"));
    coordinator.exits(0);
}
