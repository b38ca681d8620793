//! `tecton demo`, in an empty folder.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tecton_suite::Run;
use tempfile::TempDir;

use crate::binary::{exits, in_repository, tecton};

const NEEDS_A_SEEDED_ID: &str = "java.lang.NullPointerException at forecast.Outlooks.sensorBias";

fn demo(folder: &TempDir, options: &[&str]) -> (Run, PathBuf) {
    let mut demo = tecton();
    demo.current_dir(folder).env_remove("OPENAI_API_KEY");
    let printed = exits(0, demo.arg("demo").args(options)).stdout;
    let last = printed.lines().last().unwrap();
    let page = folder.path().join(last.strip_prefix("Report: ").unwrap());
    let run = tecton_coordinator::load(&folder.path().join("runs/demo")).unwrap();
    let finders = run.trials.iter().filter(|trial| {
        let faults = &trial.figures().unwrap().faults;
        faults.iter().any(|fault| fault.cause == NEEDS_A_SEEDED_ID)
    });
    let mut finders: Vec<&str> = finders.map(|trial| trial.arm.as_str()).collect();
    finders.dedup();
    assert_eq!(finders, ["llm+mock"], "{printed}");
    assert!(printed.contains("llm (replay)"), "{printed}");
    (run, page)
}

#[test]
fn only_the_mock_arm_finds_the_seeded_fault_and_a_second_start_keeps_edits() {
    let folder = TempDir::new().unwrap();
    let (run, page) = demo(&folder, &["--repeats=1"]);
    let arms: Vec<&str> = run.arms.iter().map(|arm| arm.name.as_str()).collect();
    assert_eq!(arms, ["random", "llm", "llm+mock"]);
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
    assert_eq!(demo(&folder, &["--repeats=1"]).0.trials, run.trials);
    assert_eq!(fs::read_to_string(experiment).unwrap(), edited);
}

#[test]
#[ignore = "needs Chromium, and a Docker engine with the image of scripts/jre-image"]
fn needs_docker_needs_browser_it_runs_in_containers_and_its_page_opens() {
    let folder = TempDir::new().unwrap();
    let (run, page) = demo(&folder, &["--repeats=1", "--runtime=docker"]);
    assert_eq!(run.runtime, "docker");
    exits(
        0,
        Command::new(in_repository("scripts/check-page")).arg(page),
    );
}
