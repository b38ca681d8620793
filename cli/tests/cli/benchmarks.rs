//! The descriptors of the benchmark services, as far as they can be checked without the services.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tecton_suite::Suite;

use crate::binary::{exits, in_repository, tecton};

#[test]
fn every_descriptor_is_valid_and_an_unbuilt_checkout_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let descriptors = in_repository("bench-suites/services").read_dir().unwrap();
    let descriptors = Vec::from_iter(descriptors.map(|entry| entry.unwrap().path()));
    assert_eq!(descriptors.len(), 25);
    let all = folder.path().join("all.toml");
    fs::write(&all, format!("services = {descriptors:?}")).unwrap();

    let doctor = |experiment: PathBuf| {
        let mut doctor = tecton();
        doctor.arg("doctor").arg(experiment);
        exits(
            2,
            doctor
                .env("WFD", "/unbuilt")
                .env("EVOMASTER_JAR", "/absent.jar"),
        )
        .stdout
    };
    let lacks = doctor(all);
    for descriptor in descriptors {
        let name = descriptor.file_stem().unwrap().display();
        assert!(
            lacks.contains(&format!("/unbuilt/openapi-swagger/{name}.")),
            "{name} in {lacks}"
        );
    }
    assert!(
        doctor(in_repository("bench-suites/smoke.toml")).contains("/unbuilt/dist/market-sut.jar")
    );
    assert!(doctor(in_repository("bench-suites/coverage.toml")).contains("/absent.jar"));
    for name in [
        "held-out",
        "development",
        "learning",
        "providers",
        "strength",
        "models",
        "unseen",
        "long-peers",
    ] {
        let lacks = doctor(in_repository(&format!("bench-suites/{name}.toml")));
        assert!(lacks.contains("/unbuilt/dist/"), "{name}: {lacks}");
    }
}

#[test]
fn reproducing_goes_on_past_an_experiment_that_cannot_start() {
    let reproduce = |names: &[&str]| {
        let mut script = Command::new(in_repository("scripts/reproduce"));
        script
            .args(names)
            .env("TECTON", env!("CARGO_BIN_EXE_tecton"));
        exits(2, script.env("WFD", "/unbuilt")).stderr
    };
    assert!(reproduce(&["model"]).contains("unknown experiment model"));
    let stderr = reproduce(&["unseen", "strength", "--repeats=1"]);
    assert_eq!(stderr.matches("did not start").count(), 2, "{stderr}");
}

#[test]
fn a_record_is_set_only_beside_a_service_that_counts_the_same_classes() {
    let folder = tempfile::tempdir().unwrap();
    let trials = "\
service,arm,status,line_total,startup_line_covered,line_covered,learn_line_covered,learn_s,run_s,tests,learn_requests,faults
rest-ncs,learn,ok,1000,51,900,950,100,20,10,5,2
rest-ncs,learn,start_failed,,,,,,,,,
rest-scs,learn,ok,1000,200,700,700,10,10,10,5,1
";
    fs::write(folder.path().join("trials.csv"), trials).unwrap();
    let mut script = Command::new(in_repository("scripts/leaderboard"));
    let tables = exits(0, script.arg(folder.path())).stdout;
    for row in [
        "| learn | 2 | 1 | 82.5 | 1 of 1 | +0.5 | 0 | 3 | 30 | 120 |",
        "| rest-ncs | 5.1 | 94.5 | 95.0 (90.0) |",
        "| rest-scs | 20.0 |  | 70.0 (70.0) |",
        "| rest-ncs | 2 |",
    ] {
        assert!(tables.contains(row), "no {row} in\n{tables}");
    }
}

#[test]
#[ignore = "reads the shared specs"]
fn needs_shared_genome_nexus_gets_tests_for_every_operation() {
    let shared = PathBuf::from(std::env::var_os("TECTON_SHARED").unwrap());
    let (spec, out) = (
        shared.join("services/genome-nexus/openapi.json"),
        tempfile::tempdir().unwrap(),
    );
    exits(
        0,
        tecton()
            .arg("generate")
            .arg(spec)
            .arg("--out")
            .arg(out.path()),
    );
    let tests = Suite::read(out.path()).unwrap().tests;
    let operations =
        std::collections::BTreeSet::from_iter(tests.iter().map(|test| &test.operation));
    assert_eq!(operations.len(), 23);
}

/// Runs the demo beside user-management's database, twice. The table can be made only once in one
/// database, so the second trial shows that each instance has its own.
fn the_mariadb_sidecar_starts_empty(runtime: &str) {
    let read = |path| fs::read_to_string(in_repository(path)).unwrap();
    let user_management = read("bench-suites/services/user-management.toml");
    let sidecar = &user_management[user_management.find("[sidecars.db]").unwrap()..];
    let demo = in_repository("bench-suites/demo");
    let service = (read("bench-suites/demo/service.toml").replace("\"src", "\"DEMO/src"))
        .replace("\"openapi.yaml", "\"DEMO/openapi.yaml")
        .replace("\"auth.yaml", "\"DEMO/auth.yaml")
        .replace("DEMO", demo.to_str().unwrap());
    let load = "load = [{ command = ['mariadb', '--no-defaults', '--host=127.0.0.1', '--port={port}', \
                '--user=root', '--execute=CREATE TABLE once (id INT)', 'users'] }]";

    let folder = tempfile::tempdir().unwrap();
    fs::write(
        folder.path().join("service.toml"),
        format!("{service}\n{sidecar}\n{load}"),
    )
    .unwrap();
    let experiment = "services = ['service.toml']\nrepeats = 2\ndefaults.budget = 1";
    fs::write(folder.path().join("twice.toml"), experiment).unwrap();
    let mut run = tecton();
    run.args(["run", "twice.toml", "--out=out", "--runtime", runtime]);
    let path = format!("{}:/usr/sbin", std::env::var("PATH").unwrap());
    exits(0, run.current_dir(&folder).env("PATH", path));
    let trials = tecton_coordinator::load(&folder.path().join("out"))
        .unwrap()
        .trials;
    assert_eq!(
        Vec::from_iter(trials.iter().map(|trial| trial.status())),
        ["ok", "ok"]
    );
}

#[test]
#[ignore = "runs MariaDB"]
fn needs_mariadb_the_sidecar_starts_empty_as_a_process() {
    the_mariadb_sidecar_starts_empty("process");
}

#[test]
#[ignore = "runs MariaDB in Docker"]
fn needs_mariadb_needs_docker_the_sidecar_starts_empty_in_its_image() {
    exits(0, &mut Command::new(in_repository("scripts/mariadb-image")));
    the_mariadb_sidecar_starts_empty("docker");
}
