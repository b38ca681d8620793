//! The same folder again: after a kill, with more to do, with something else, and twice at once.

use super::process::{Running, descendants, wait_until_gone};
use super::toy::Toy;
use crate::binary::exits;

#[test]
fn a_killed_coordinator_resumes_and_repeats_no_finished_shard() {
    let toy = Toy::gated("");
    let coordinator = Running::start(&mut toy.run(1));
    toy.at_gate(&coordinator, 1);
    let second = exits(2, &mut toy.run(1)).stderr;
    let holder = format!("another coordinator (process {} on", coordinator.pid());
    assert!(second.contains(&holder), "{second}");
    let started = descendants(coordinator.pid());
    drop(coordinator);
    wait_until_gone(&started);
    toy.open_gate();
    exits(0, &mut toy.run(1));
    assert_eq!(toy.attempts(), [1, 2, 1]);
    toy.assert_whole();
    assert!(!toy.path("out/access.json").exists());
}

#[test]
fn a_worker_waits_for_its_coordinator_to_resume() {
    let toy = Toy::gated("");
    let coordinator = Running::start(&mut toy.run(0));
    let url = coordinator.url();
    let worker = toy.worker("patient", &url);
    let instance = toy.at_gate(&coordinator, 1);
    drop(coordinator);
    wait_until_gone(&[instance]);
    toy.open_gate();
    exits(0, toy.run(0).arg(url.replace("http://", "--listen=")));
    worker.exits(0);
    toy.assert_whole();
}

#[test]
fn more_repeats_and_arms_top_up_and_a_change_is_refused() {
    let toy = Toy::new("[matrix]\nk = [1]");
    exits(0, &mut toy.run(2));
    let first = toy.stored().trials;
    toy.set("repeats = 2\n[matrix]\nk = [1, 2]");
    exits(0, &mut toy.run(2));
    let topped_up = toy.stored();
    assert_eq!(
        (topped_up.trials.len(), &topped_up.trials[0]),
        (4, &first[0])
    );
    assert_eq!(toy.attempts(), [4, 4, 4]);

    let refused = |reason: &str| {
        let stderr = exits(2, &mut toy.run(1)).stderr;
        assert!(stderr.contains(reason), "{stderr}");
        assert_eq!(toy.stored(), topped_up);
    };
    toy.set("repeats = 2\nseed = 7\n[matrix]\nk = [1, 2]");
    refused("`seed` was 0 and is 7");
    toy.set("repeats = 2\ndefaults.budget = 1\n[matrix]\nk = [1, 2]");
    refused("in the arm `k=1`, `budget` was");
    toy.set("repeats = 2\n[matrix]\nk = [1]");
    refused("of the arm `k=2` on toy is no longer asked for");
    toy.set("repeats = 2\n[matrix]\nk = [1, 2]");
    toy.write("spec.json", &toy.read("spec.json").replace("city", "town"));
    refused("in the service toy, the spec changed");
}

#[test]
fn a_change_is_refused_in_exactly_the_files_that_providers_read() {
    let toy = Toy::new("defaults.provider = 'mock+random'");
    toy.write(
        "toy.toml",
        &format!("source = 'src'\n{}", toy.read("toy.toml")),
    );
    toy.write("src/places.jsonl", r#"{"city": "Oslo"}"#);
    toy.write("src/backup", "INSERT INTO towns (city) VALUES ('Bergen');");
    toy.write("src/pom.xml", "<project/>");
    exits(0, &mut toy.run(1));
    let refused = |reason: &str| {
        let stderr = exits(2, &mut toy.run(1)).stderr;
        assert!(stderr.contains(reason), "{stderr}");
    };
    for (name, city) in [("places.jsonl", "Oslo"), ("backup", "Bergen")] {
        let (path, text) = (format!("src/{name}"), toy.read(&format!("src/{name}")));
        toy.write(&path, &text.replace(city, "Rome"));
        refused(&format!("the file {name} changed"));
        std::fs::remove_file(toy.path(&path)).unwrap();
        refused(&format!("the file {name} is no longer read"));
        toy.write(&path, &text);
    }
    toy.write("src/more.ndjson", r#"{"city": "Rome"}"#);
    refused("the file more.ndjson is new");
    std::fs::remove_file(toy.path("src/more.ndjson")).unwrap();

    toy.write("src/pom.xml", "<project><version>2</version></project>");
    toy.write("src/target/classes/places.json", r#"[{"city": "Rome"}]"#);
    exits(0, &mut toy.run(1));
    assert_eq!(toy.attempts(), [1, 1, 1]);
}

#[test]
fn the_file_of_a_later_repeat_may_change_only_until_it_has_results() {
    let toy =
        Toy::new("repeats = 2\n[defaults]\nprovider = 'values+random'\nvalues = '{repeat}.json'");
    let values = |city: &str| format!(r#"{{"GET /first": {{"query.city": ["{city}"]}}}}"#);
    toy.write("1.json", &values("Oslo"));
    toy.write("2.json", "{ not JSON");
    exits(3, &mut toy.run(1));
    toy.write("2.json", &values("Bergen"));
    exits(0, &mut toy.run(1));
    assert_eq!(toy.attempts(), [2, 2, 2]);
    toy.write("2.json", &values("Rome"));
    let stderr = exits(2, &mut toy.run(1)).stderr;
    assert!(stderr.contains("the file 2.json changed"), "{stderr}");
}

#[test]
fn a_commit_that_a_kill_cut_short_is_rolled_back_for_a_reader() {
    let toy = Toy::new("");
    exits(0, &mut toy.run(1));
    let whole = toy.stored();
    let writer = rusqlite::Connection::open(toy.path("out/results.db")).unwrap();
    writer.execute_batch("BEGIN; DELETE FROM trials").unwrap();
    writer.cache_flush().unwrap();
    // The copy is what a kill at this moment leaves.
    for name in ["results.db", "results.db-journal"] {
        let bytes = std::fs::read(toy.path("out").join(name)).unwrap();
        tecton_suite::file::write(&toy.path("killed").join(name), bytes).unwrap();
    }
    assert_eq!(
        tecton_coordinator::load(&toy.path("killed")).unwrap(),
        whole
    );
}

#[test]
fn parts_run_apart_and_add_up_to_one_run() {
    let absent = "[[arms]]\nname = 'absent'\npeer = 'absent.toml'";
    let toy = Toy::new(&format!("[matrix]\nk = [1, 2]\n{absent}"));
    let peer = "name = 'absent'\nseconds = 1\ncommand = ['${TECTON_ABSENT}']";
    toy.write("absent.toml", peer);
    let refusal = |arm: &str| exits(2, toy.run(1).args(["--arm", arm])).stderr;
    assert!(refusal("k=3").contains("unknown arm `k=3`"));
    assert!(refusal("absent").contains("TECTON_ABSENT"));
    let stderr = exits(2, toy.run(1).args(["--arm=k=1", "--service=toys"])).stderr;
    assert!(stderr.contains("did you mean `toy`?"), "{stderr}");

    exits(0, toy.run(2).args(["--arm=k=2", "--repeats=2"]));
    let first = toy.stored().trials;
    exits(0, toy.run(1).args(["--arm=k=1", "--service=toy"]));
    let run = toy.stored();
    let arms = Vec::from_iter(run.arms.iter().map(|arm| &arm.name));
    assert_eq!(arms, ["k=1", "k=2"]);
    assert_eq!(
        (run.trials[0].status(), &run.trials[1..]),
        ("ok", &first[..])
    );
    assert_eq!(run.command.lines().count(), 2);
    assert_eq!(toy.attempts(), [3, 3, 3]);
    assert!(refusal("k=2").contains("repeat 2 of the arm `k=2` on toy is no longer asked for"));
}

#[test]
fn a_service_that_never_starts_shows_its_log_and_can_be_mended_in_place() {
    let toy = Toy::new("attempts = 2");
    let working = toy.read("toy.toml");
    toy.write("toy.toml", &working.replace("600", "500"));
    toy.write("broken", "");
    let stderr = exits(3, &mut toy.run(1)).stderr;
    assert_eq!(stderr.matches("the flux capacitor").count(), 1, "{stderr}");
    assert_eq!(toy.stored().trials[0].status(), "start_failed");
    toy.write("toy.toml", &working);
    std::fs::remove_file(toy.path("broken")).unwrap();
    exits(0, &mut toy.run(1));
    toy.assert_whole();
}

#[test]
fn a_shard_whose_files_were_lost_runs_again() {
    let toy = Toy::gated("");
    let coordinator = Running::start(&mut toy.run(1));
    toy.at_gate(&coordinator, 1);
    toy.write("out/trials/toy/random/1/shards/0/exchanges.jsonl", "\0\0\0");
    toy.open_gate();
    assert!(coordinator.exits(3).contains("(damaged_result)"));
    exits(0, &mut toy.run(1));
    assert_eq!(toy.attempts(), [2, 1, 1]);
    toy.assert_whole();
}

#[test]
fn a_store_of_another_kind_or_a_later_version_is_left_alone() {
    let toy = Toy::new("");
    std::fs::create_dir(toy.path("out")).unwrap();
    let notes = "my own notes, in a file with an unlucky name";
    toy.write("out/results.db", notes);
    assert!(exits(2, &mut toy.run(1)).stderr.contains("is not a store"));
    assert_eq!(toy.read("out/results.db"), notes);
    toy.write("out/results.db", "");
    let store = rusqlite::Connection::open(toy.path("out/results.db")).unwrap();
    store.pragma_update(None, "user_version", 99).unwrap();
    assert!(
        exits(2, &mut toy.run(1))
            .stderr
            .contains("format version 99")
    );
}
