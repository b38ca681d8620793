//! Runs whose figures would mislead: a service that cannot start, and a user who is not let in.

use super::toy::Toy;
use crate::binary::exits;

const SIX_TRIALS: &str = "repeats = 3\n[matrix]\nk = [1, 2]";

#[test]
fn a_service_that_cannot_start_is_tried_and_reported_once_for_all_its_trials() {
    let toy = Toy::new(SIX_TRIALS);
    toy.write("broken", "");
    let printed = exits(3, &mut toy.run(1));
    assert_eq!(toy.instances("start").len(), 3);
    let cause = "toy ended before it was ready (exit code 1): the flux capacitor is missing";
    let log = "out/services/toy/failed-start-1.log";
    assert_eq!(
        printed.stderr.matches(cause).count(),
        1,
        "{}",
        printed.stderr
    );
    assert!(printed.stderr.contains(log), "{}", printed.stderr);
    assert_eq!(toy.read(log), "the flux capacitor is missing\n");
    let line = format!("start_failed: toy, 2 arms: {cause}");
    assert!(printed.stdout.contains(&line), "{}", printed.stdout);
    let trials = toy.stored().trials;
    assert_eq!(
        Vec::from_iter(trials.iter().map(|it| it.status())),
        ["start_failed"; 6]
    );
}

#[test]
fn a_fixed_port_that_is_in_use_is_reported_once_too() {
    let toy = Toy::new(SIX_TRIALS);
    let other = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = other.local_addr().unwrap().port();
    toy.write(
        "toy.toml",
        &format!("{}\nstart.port = {port}", toy.read("toy.toml")),
    );
    let stderr = exits(3, &mut toy.run(1)).stderr;
    assert_eq!(
        stderr.matches(&format!("port {port} is in use")).count(),
        1,
        "{stderr}"
    );
    assert_eq!(toy.stored().trials[5].status(), "start_failed");
}

#[test]
fn a_start_that_fails_now_and_then_does_not_cost_the_service() {
    let toy = Toy::new("attempts = 2\nrepeats = 2");
    // The first shard needs its second attempt, and the second shard fails at both.
    for start in [1, 3, 4] {
        toy.write(&format!("broken-{start}"), "");
    }
    exits(3, &mut toy.run(1));
    let trials = toy.stored().trials;
    assert_eq!(
        [trials[0].status(), trials[1].status()],
        ["start_failed", "ok"]
    );
}

#[test]
fn a_user_who_is_never_let_in_is_named_after_the_run_and_in_its_report() {
    let toy = Toy::new("");
    toy.write(
        "toy.toml",
        &format!("auth = 'auth.yaml'\n{}", toy.read("toy.toml")),
    );
    toy.write(
        "auth.yaml",
        "auth: [{name: bob, fixedHeaders: [{name: x-key, value: expired}]}]",
    );
    toy.write("locked", "");
    let printed = exits(0, &mut toy.run(1));
    let (user, service) = (
        "was refused throughout",
        "no operation got a 2xx, and the commonest status was 401",
    );
    assert!(
        printed
            .stderr
            .contains(&format!("On toy, the user `bob` {user}")),
        "{}",
        printed.stderr
    );
    assert!(printed.stdout.contains(service), "{}", printed.stdout);
    let page = toy.read("out/report/index.html");
    assert!(page.contains(user) && page.contains(service));
}
