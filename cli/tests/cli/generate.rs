//! `tecton generate`, with the providers that need no model.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

use crate::binary::{exits, in_repository, tecton};

const SEEDED_ID: &str = "b83e57d0-19ac-4c62-8f4b-70e9a6d215c3";

/// Generates for the demo into `out`.
fn generate(out: &Path, arguments: &str) -> Command {
    let mut command = tecton();
    command.current_dir(in_repository("bench-suites/demo"));
    command
        .args(["generate", "openapi.yaml", "--out"])
        .arg(out)
        .args(arguments.split_whitespace());
    command
}

/// The suite's text, and the options in its manifest.
fn suite(arguments: &str) -> (String, Value) {
    let out = tempfile::tempdir().unwrap();
    exits(0, &mut generate(out.path(), arguments));
    let read = |name| std::fs::read_to_string(out.path().join(name)).unwrap();
    let manifest: Value = serde_json::from_str(&read("manifest.json")).unwrap();
    (read("suite.jsonl"), manifest["options"].clone())
}

#[test]
fn the_seed_alone_decides_the_bytes() {
    let (first, options) = suite("--seed 7");
    assert_eq!(
        (&options["provider"], &options["sampler"]),
        (&"random".into(), &"covering".into())
    );
    assert!(first == suite("--seed 7").0 && first != suite("--seed 8").0);
    assert!(!first.contains(SEEDED_ID));
}

#[test]
fn a_source_tree_brings_its_mock_data_and_an_auth_file_its_users() {
    let (tests, options) = suite("--source src --auth auth.yaml");
    assert_eq!(options["provider"], "mock+mined+random");
    assert!(tests.contains(SEEDED_ID));
    assert!(tests.contains(&format!("\"user\":{}", options["users"][1])));
    assert!(!tests.contains("authorization"));
}

#[test]
fn kway_switches_every_improvement_off_and_set_switches_one_on() {
    let (tests, options) = suite("--sampler kway -k 1 --set ordering=true");
    assert_eq!(
        (&options["malformed"], &options["ordering"], &options["k"]),
        (&false.into(), &true.into(), &1.into())
    );
    assert!(!tests.contains("\"valid\":false"));
}

#[test]
fn saved_values_replay_to_the_same_suite() {
    let folder = tempfile::tempdir().unwrap();
    let saved = folder.path().join("saved.json").display().to_string();
    let (first, _) = suite(&format!(
        "--source src --sampler kway -k 1 --save-values {saved}"
    ));
    assert!(
        first
            == suite(&format!(
                "--source src --sampler kway -k 1 --provider values --values {saved}"
            ))
            .0
    );
    let printed = exits(
        2,
        &mut generate(folder.path(), &format!("--values {saved}")),
    );
    assert!(
        printed.stderr.contains("give --source"),
        "{}",
        printed.stderr
    );
}

#[test]
fn a_budget_that_bites_is_reported() {
    let out = tempfile::tempdir().unwrap();
    let printed = exits(0, &mut generate(out.path(), "--budget 5"));
    assert!(
        printed.stdout.contains("the budget capped"),
        "{}",
        printed.stdout
    );
}

#[test]
fn bad_usage_names_its_cause_and_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("suite");
    for (arguments, expected) in [
        ("--provider randm", "did you mean `random`?"),
        ("--provider mock,random", "joined with `+`"),
        ("--provider values", "give --values"),
        ("--provider llm", "give --model"),
        ("--provider mined", "give --source"),
        (
            "--provider random --values auth.yaml",
            "add `values` to --provider",
        ),
        ("--values nowhere.json", "cannot read nowhere.json"),
        ("--source nowhere", "cannot read nowhere"),
        ("--auth nowhere.yaml", "cannot read nowhere.yaml"),
        ("-k 7", "1..=6"),
        ("--set malfromed=false", "did you mean `malformed`?"),
        ("--set joint_share=2", "joint_share must be"),
    ] {
        let printed = exits(2, &mut generate(&out, arguments));
        assert!(
            printed.stderr.contains(expected),
            "{arguments}: {}",
            printed.stderr
        );
        assert!(!out.exists());
    }
}

#[test]
fn best_takes_the_settings_of_the_default_arm_and_keeps_the_providers() {
    let (tests, options) = suite("--best --set strays=false");
    assert_eq!(options["provider"], "random");
    assert_eq!(
        (&options["rounds"], &options["strays"]),
        (&true.into(), &false.into())
    );
    assert!(tests.lines().count() < suite("").0.lines().count());
}
