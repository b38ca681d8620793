//! `tecton demo`, in an empty folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tecton_suite::{Run, exchanges};
use tempfile::TempDir;

use crate::binary::{exits, in_repository, tecton};

const NEEDS_A_SEEDED_ID: &str = "java.lang.NullPointerException at forecast.Outlooks.sensorBias";
const SENSOR: &str = "/stations/{stationId}/sensors/{sensorId}";

fn demo(folder: &TempDir) -> (Run, PathBuf) {
    let mut demo = tecton();
    demo.current_dir(folder).env_remove("OPENAI_API_KEY");
    let printed = exits(0, demo.args(["demo", "--repeats=1"])).stdout;
    let last = printed.lines().last().unwrap();
    let page = folder.path().join(last.strip_prefix("Report: ").unwrap());
    let run = tecton_coordinator::load(&folder.path().join("runs/demo")).unwrap();
    let finders = run.trials.iter().filter(|trial| {
        let faults = &trial.figures().unwrap().faults;
        faults.iter().any(|fault| fault.cause == NEEDS_A_SEEDED_ID)
    });
    let mut finders: Vec<&str> = finders.map(|trial| trial.arm.as_str()).collect();
    finders.dedup();
    assert_eq!(finders, ["llm+mock", "learn"], "{printed}");
    let gained = format!("learn got a 2xx from DELETE {SENSOR} and GET {SENSOR}, and no arm did");
    assert!(printed.contains(&gained), "{printed}");
    assert!(printed.contains("llm (replay)"), "{printed}");
    (run, page)
}

fn assert_learning_is_counted(run: &Path) {
    let table = fs::read_to_string(run.join("trials.csv")).unwrap();
    let rows = Vec::from_iter(table.lines().map(|row| Vec::from_iter(row.split(','))));
    let cell = |row: usize, column: &str| {
        let at = rows[0].iter().position(|name| *name == column).unwrap();
        rows[row][at].parse::<f64>().ok()
    };
    for column in ["learn_requests", "learn_s", "learn_line_covered"] {
        assert!(
            cell(1, column).is_none() && cell(4, column) > Some(0.0),
            "{table}"
        );
    }
    assert!(
        cell(4, "learn_line_covered") >= cell(4, "line_covered"),
        "{table}"
    );
    assert!(run.join("report/tables/learning.csv").exists());
}

fn assert_the_frozen_suite_works_on_another_instance(folder: &TempDir) {
    let trial = |run: &str| {
        folder
            .path()
            .join("runs")
            .join(run)
            .join("trials/demo/learn/1")
    };
    let experiment = folder.path().join("runs/demo/bench-suites/again.toml");
    let text = fs::read_to_string(experiment.with_file_name("demo.toml")).unwrap();
    let knowledge = format!("knowledge = {:?}", trial("demo").join("knowledge.json"));
    fs::write(&experiment, text.replace("learn_rounds = 4", &knowledge)).unwrap();
    let options = ["--arm=learn", "--out=runs/again"];
    exits(
        0,
        tecton()
            .current_dir(folder)
            .arg("run")
            .arg(experiment)
            .args(options),
    );

    let suites = ["demo", "again"].map(|run| fs::read(trial(run).join("suite.jsonl")).unwrap());
    assert!(suites[0] == suites[1]);
    let [first, second] = ["demo", "again"].map(|run| {
        let all = exchanges::read(&trial(run).join(exchanges::FILE)).unwrap();
        Vec::from_iter(
            all.map(Result::unwrap)
                .filter(|it| it.test.operation.ends_with(SENSOR)),
        )
    });
    assert_eq!(first.len(), second.len());
    for (one, other) in first.iter().zip(&second) {
        assert_eq!(one.status(), other.status(), "{:?}", one.test);
        let is_found = matches!(one.status(), Some(200 | 204));
        assert!(
            !is_found || one.test.target != other.test.target,
            "{:?}",
            one.test
        );
    }
}

#[test]
fn mock_data_finds_the_seeded_fault_learning_reaches_sensors_and_a_second_start_keeps_edits() {
    let folder = TempDir::new().unwrap();
    let (run, page) = demo(&folder);
    let arms: Vec<&str> = run.arms.iter().map(|arm| arm.name.as_str()).collect();
    assert_eq!(arms, ["random", "llm", "llm+mock", "learn"]);
    assert_learning_is_counted(&folder.path().join("runs/demo"));
    assert_the_frozen_suite_works_on_another_instance(&folder);
    let source = page.with_file_name("source/demo/forecast/Stations.java.html");
    assert!(
        fs::read_to_string(source)
            .unwrap()
            .contains("requireFreeName")
    );

    let written = fs::read(&page).unwrap();
    fs::remove_file(&page).unwrap();
    exits(
        0,
        tecton().current_dir(&folder).args(["report", "runs/demo"]),
    );
    assert!(fs::read(&page).unwrap() == written);

    let experiment = folder.path().join("runs/demo/bench-suites/demo.toml");
    let edited = fs::read_to_string(&experiment).unwrap() + "# A note.\n";
    fs::write(&experiment, &edited).unwrap();
    assert_eq!(demo(&folder).0.trials, run.trials);
    assert_eq!(fs::read_to_string(experiment).unwrap(), edited);
}

#[test]
#[ignore = "needs Chromium, and a Docker engine with the image of scripts/jre-image"]
fn needs_docker_needs_browser_it_runs_in_containers_and_its_page_opens() {
    let folder = TempDir::new().unwrap();
    let options = ["demo", "--arm=llm+mock", "--runtime=docker", "--out=out"];
    exits(0, tecton().current_dir(&folder).args(options));
    let run = tecton_coordinator::load(&folder.path().join("out")).unwrap();
    assert_eq!(run.runtime, "docker");
    let faults = &run.trials[0].figures().unwrap().faults;
    assert!(faults.iter().any(|fault| fault.cause == NEEDS_A_SEEDED_ID));
    let page = folder.path().join("out/report/index.html");
    exits(
        0,
        Command::new(in_repository("scripts/check-page")).arg(page),
    );
}
