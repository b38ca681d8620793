//! Resets in place of restarts, stored suites, `distil` and the cache, on a service of notes.

use serde_json::json;

use super::toy::Toy;
use crate::binary::{exits, has};

/// Its DELETE gets a 500 only after a POST. `place` is where it keeps its notes.
fn notes(place: &str, experiment: &str) -> Toy {
    let (toy, answers) = (
        Toy::new(""),
        json!({"responses": {"200": {"description": ""}}}),
    );
    let paths = json!({"/notes": {"get": answers, "post": answers, "delete": answers}});
    toy.write(
        "spec.json",
        &json!({"openapi": "3.0.0", "paths": paths}).to_string(),
    );
    toy.write("notes.mjs", include_str!("notes.mjs"));
    toy.write("toy.toml", &format!(
        "spec = 'spec.json'
         files.script = 'notes.mjs'
         start.command = ['node', '{{script}}', '{{port}}', '{{host}}', '{place}']
         start.snapshot = {{ save = ['cp', 'notes.json', 'saved'], restore = ['cp', 'saved', '{{data}}/notes.json'] }}"
    ));
    toy.write(
        "experiment.toml",
        &format!("services = ['toy.toml']\n{experiment}"),
    );
    toy
}

/// These columns of each trial, joined with spaces.
fn columns(toy: &Toy, run: &str, names: &[&str]) -> Vec<String> {
    let table = toy.read(&format!("{run}/trials.csv"));
    let rows = Vec::from_iter(table.lines().map(|line| Vec::from_iter(line.split(','))));
    let place = |name: &&str| rows[0].iter().position(|it| it == name).unwrap();
    rows[1..]
        .iter()
        .map(|row| Vec::from_iter(names.iter().map(|it| row[place(it)])).join(" "))
        .collect()
}

#[test]
fn a_reset_gives_the_figures_of_a_restart_or_says_why_it_was_given_up() {
    let experiment = "shards = 'operation'\nmatrix.reset = ['restart', 'data']";
    let toy = notes("file", experiment);
    has(&exits(0, &mut toy.run(1)).stdout, "On toy, 3 resets took");
    assert_eq!(
        columns(&toy, "out", &["reset", "ops_2xx", "faults"]),
        ["restart 2 0", "data 2 0"]
    );

    // No shard alone shows this leak: one writes, and another reads.
    let toy = notes("memory", experiment);
    toy.write(
        "spec.json",
        &toy.read("spec.json").replace("delete", "x-delete"),
    );
    let printed = exits(0, &mut toy.run(1));
    has(
        &printed.stderr,
        "toy is restarted for each shard, and not reset: test ",
    );
    has(
        &printed.stdout,
        "(GET /notes) gets another body after a reset than after a restart",
    );
    has(
        &toy.read("out/report/index.html"),
        "shards were restarted and not reset",
    );
    assert_eq!(
        columns(&toy, "out", &["reset", "ops_2xx", "faults"]),
        ["restart 2 0"; 2]
    );
}

#[test]
fn state_in_memory_is_noticed_where_only_a_later_test_reads_it() {
    // With no GET, the first test that reads the notes is the DELETE, which follows the POST.
    for experiment in ["shards = 'operation'\nreset = 'data'", "reset = 'writes'"] {
        let toy = notes("memory", experiment);
        toy.write("spec.json", &toy.read("spec.json").replace("get", "x-get"));
        has(&exits(0, &mut toy.run(1)).stdout, "(DELETE /notes) gets");
        let used = columns(&toy, "out", &["reset"]);
        assert!(used == ["restart"] || used == ["mixed"], "{used:?}");
    }
}

#[test]
fn rounds_of_learning_give_the_same_figures_with_resets() {
    let toy = notes(
        "file",
        "defaults.learn = true\nmatrix.reset = ['restart', 'data']",
    );
    has(&exits(0, &mut toy.run(1)).stdout, "resets took");
    assert_eq!(columns(&toy, "out", &["reset"]), ["restart", "data"]);
    let figures = columns(
        &toy,
        "out",
        &["tests", "ops_2xx", "faults", "learn_requests"],
    );
    assert_eq!(figures[0], figures[1]);
}

#[test]
fn a_reset_after_each_write_hides_a_fault_that_needs_one_and_cannot_do_without_a_snapshot() {
    let toy = notes("file", "matrix.reset = ['restart', 'writes']");
    exits(0, &mut toy.run(1));
    assert_eq!(
        columns(&toy, "out", &["reset", "faults"]),
        ["restart 1", "writes 0"]
    );

    let toy = Toy::new("reset = 'writes'");
    has(
        &exits(3, &mut toy.run(1)).stdout,
        "found no database to put back",
    );
}

#[test]
fn a_distilled_suite_keeps_the_fault_and_replay_finds_its_write_with_resets() {
    let toy = notes("file", "reset = 'data'");
    exits(0, &mut toy.run(1));
    let fault = toy.stored().trials[0].figures().unwrap().faults[0]
        .id
        .clone();
    has(
        &exits(0, &mut toy.tecton(&["replay", "out", &fault])).stdout,
        "recurs after 1 earlier request.",
    );

    let stored = "services = ['toy.toml']\narms = [{ name = 'small', suite = 'suites/{service}' }]";
    toy.write("small.toml", stored);
    let small = || toy.tecton(&["run", "small.toml", "--out", "small", "--workers=1"]);
    has(&exits(2, &mut small()).stderr, "suites/toy/suite.jsonl");
    has(
        &exits(
            2,
            &mut toy.tecton(&["distil", "out", "--out", "suites", "--arm", "best"]),
        )
        .stderr,
        "toy, random: ok",
    );
    has(
        &exits(0, &mut toy.tecton(&["distil", "out", "--out", "suites"])).stdout,
        "Wrote suites/toy/suite.jsonl",
    );
    exits(0, &mut small());
    assert_eq!(
        columns(&toy, "small", &["tests", "ops_2xx", "faults", "generate_s"]),
        ["3 2 1 "]
    );

    let suite = toy.read("suites/toy/suite.jsonl");
    toy.write("suites/toy/suite.jsonl", suite.split_once('\n').unwrap().1);
    has(&exits(2, &mut small()).stderr, "stored suite");
    toy.write("suites/toy/suite.jsonl", &suite.replace("/notes", "/memos"));
    has(
        &exits(2, &mut small()).stderr,
        "has no test of an operation",
    );

    // A build that no longer has the fault cannot give a suite that shows it.
    toy.write(
        "notes.mjs",
        &include_str!("notes.mjs").replace("500", "204"),
    );
    has(
        &exits(1, &mut toy.tecton(&["distil", "out", "--out", "other"])).stdout,
        &format!("lack the fault {fault}"),
    );
    assert!(!toy.path("other/toy").exists());
}

#[test]
fn a_worker_keeps_its_cache_within_its_limit_and_the_command_shows_and_prunes_it() {
    let toy = notes("file", "");
    let shown = |words: &[&str]| {
        exits(0, &mut toy.tecton(words))
            .stdout
            .matches("\ntoy ")
            .count()
    };
    for (build, limit, kept) in [(1, "1GB", 1), (2, "1GB", 2), (3, "1", 1)] {
        toy.write(
            "notes.mjs",
            &format!("{}// {build}", include_str!("notes.mjs")),
        );
        let mut run = toy.tecton(&[
            "run",
            "experiment.toml",
            "--workers=1",
            &format!("--out={build}"),
        ]);
        exits(0, run.env("TECTON_CACHE_LIMIT", limit));
        assert_eq!(shown(&["cache"]), kept);
    }
    assert_eq!(shown(&["cache", "prune"]), 1);
    assert_eq!(shown(&["cache", "prune", "--limit", "0"]), 0);
}
