//! `tecton components`.

use serde_json::{Value, json};

use crate::binary::{exits, in_repository, tecton};

const DEMO: &str = "bench-suites/demo/openapi.yaml";

#[test]
fn the_table_shows_types_guards_and_constraints() {
    let printed = exits(
        0,
        tecton()
            .arg("components")
            .arg(in_repository(DEMO))
            .args(["--operation", "/activities"]),
    );
    let manual = std::fs::read_to_string(in_repository("docs/generation.md")).unwrap();
    assert!(
        printed.stdout.contains("if hourly.size > 1"),
        "{}",
        printed.stdout
    );
    assert!(
        manual.contains(&printed.stdout),
        "the manual shows another table than\n{}",
        printed.stdout
    );
}

#[test]
fn json_lists_every_operation() {
    let printed = exits(
        0,
        tecton()
            .arg("components")
            .arg(in_repository(DEMO))
            .arg("--json"),
    );
    let operations: Vec<Value> = serde_json::from_str(&printed.stdout).unwrap();
    assert_eq!(operations.len(), 14);
    let activities = operations
        .iter()
        .find(|operation| operation["operation"] == "POST /activities")
        .unwrap();
    let storm = &activities["components"][5];
    assert_eq!(
        json!([storm["path"], storm["kind"], storm["guard"]]),
        json!(["info.Precip.stormWatch", "boolean", "info.type = Precip"])
    );
}

#[test]
fn a_file_that_is_no_spec_is_bad_input() {
    let printed = exits(
        2,
        tecton()
            .arg("components")
            .arg(in_repository("bench-suites/demo/auth.yaml")),
    );
    assert!(printed.stderr.contains("not a spec"), "{}", printed.stderr);
}
