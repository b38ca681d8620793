//! HAR, Web Fuzzing Commons and JUnit.

use std::fs::read_to_string;

use serde_json::{Value, json};
use tecton_report::{Options, write_with};

use crate::synthetic::{self, arm, failure, fault, figures, operation, service};

#[test]
fn a_trial_is_exported_in_each_format() {
    let mut run = synthetic::run(
        vec![service("s")],
        vec![arm("a", "random", 2)],
        3,
        |_, _, r| 40.0 + r as f64,
    );
    run.services[0].base_path = "/api".to_owned();
    run.trials[2].outcome = failure("not_ready", "no answer");
    let first = figures(&mut run.trials[0]);
    first.faults = vec![fault("overflow", "/a?q=x%20y")];
    first.operations = vec![
        operation("GET /a", &[(200, 1), (500, 1)]),
        operation("HEAD /a", &[]),
    ];
    let folder = tempfile::tempdir().unwrap();
    synthetic::store_exchanges(&run, folder.path(), &[("/a", 200), ("/a?q=x%20y", 500)]);
    let exports = folder.path().join("report/exports");
    let text = |file: &str| read_to_string(exports.join(file)).unwrap();
    let json = |file| serde_json::from_str::<Value>(&text(file)).unwrap();

    let mut options = Options::default();
    write_with(&run, folder.path(), &options).unwrap();
    assert!(exports.join("s/a-2").exists() && !exports.join("s/a-1").exists());
    options.all_trials = true;
    write_with(&run, folder.path(), &options).unwrap();

    let entry = &json("s/a-1/exchanges.har")["log"]["entries"][1];
    assert_eq!(
        entry["request"]["url"],
        "http://localhost:8080/api/a?q=x%20y"
    );
    assert_eq!(
        entry["request"]["queryString"],
        json!([{"name": "q", "value": "x y"}])
    );
    assert_eq!(
        (&entry["response"]["status"], &entry["time"]),
        (&json!(500), &json!(1.5))
    );

    let wfc = json("s/a-1/report.json");
    let (found, case) = (&wfc["faults"]["foundFaults"][0], &wfc["testCases"][1]);
    assert_eq!(
        (&found["endpointId"], &found["testCaseId"]),
        (&json!("GET:/a"), &case["id"])
    );
    assert_eq!(case["startLine"], 2);
    assert!(
        text("s/a-1/tests.jsonl")
            .lines()
            .nth(1)
            .unwrap()
            .contains("q=x%20y")
    );
    assert_eq!(
        wfc["extra"][0]["criteria"][0],
        json!({"name": "Lines", "covered": 400, "total": 1000})
    );

    let junit = text("junit.xml");
    let junit = roxmltree::Document::parse(&junit).unwrap();
    let counts = ["tests", "failures", "errors", "skipped"]
        .map(|name| junit.root_element().attribute(name).unwrap());
    assert_eq!(counts, ["4", "1", "1", "1"]);
    let failed = junit
        .descendants()
        .find(|node| node.has_tag_name("failure"))
        .unwrap();
    assert!(failed.text().unwrap().ends_with(" overflow"));
}
