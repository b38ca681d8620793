//! The recordings in `bench-suites/values`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::shop::has;
use crate::binary::{exits, in_repository, tecton};

const SERVICES: [&str; 9] = [
    "features-service",
    "genome-nexus",
    "languagetool",
    "market",
    "person-controller",
    "restcountries",
    "tracking-system",
    "user-management",
    "youtube-mock",
];

fn folder(service: &str) -> PathBuf {
    in_repository("bench-suites/values").join(service)
}

/// Replays a service's recordings, and checks that they still answer every component of its spec.
fn replays(service: &str, spec: &Path, flags: &[&str]) {
    let out = tempfile::tempdir().unwrap();
    let mut command = tecton();
    command
        .arg("generate")
        .arg(spec)
        .arg("--recordings")
        .arg(folder(service));
    let printed = exits(
        0,
        command
            .args(["-k", "1", "--out"])
            .arg(out.path())
            .args(flags),
    );
    has(&printed.stdout, "a replay of");
    // With no context a model cannot know a pattern, and some components do fall back.
    if !flags.contains(&"none") {
        has(&printed.stdout, " 0.0% of components fell back");
    }
    assert!(
        !printed.stderr.contains("bench-suites/values"),
        "{}",
        printed.stderr
    );
}

#[test]
fn each_service_has_labelled_answers_with_and_without_mock_data() {
    for service in SERVICES.iter().chain(&["demo"]) {
        let describe = |path: &PathBuf| {
            let file: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
            let about = &file["$about"];
            assert_eq!(about["label"], "model-written", "{path:?}");
            format!(
                "{} {} {}",
                about["context"], about["granularity"], about["mock"]
            )
            .replace('"', "")
        };
        let files = folder(service).read_dir().unwrap();
        let mut found = Vec::from_iter(files.map(|file| describe(&file.unwrap().path())));
        let mut expected = vec!["global operation false", "global operation true"];
        if *service == "market" {
            expected.extend(["global operation true"; 2]);
            expected.extend([
                "none operation false",
                "local operation false",
                "global component false",
            ]);
        }
        found.sort();
        expected.sort();
        assert_eq!(found, expected, "{service}");
    }
}

#[test]
fn the_demos_answers_fit_its_spec_and_hold_none_of_its_rows() {
    let (spec, source) = (
        in_repository("bench-suites/demo/openapi.yaml"),
        in_repository("bench-suites/demo/src"),
    );
    replays("demo", &spec, &[]);
    replays(
        "demo",
        &spec,
        &[
            "--provider",
            "llm+mock",
            "--source",
            source.to_str().unwrap(),
        ],
    );
    let recording = std::fs::read_to_string(folder("demo").join("llm+mock.json")).unwrap();
    let rows = std::fs::read_to_string(source.join("main/resources/data.sql")).unwrap();
    for cell in rows
        .split('\'')
        .skip(1)
        .step_by(2)
        .filter(|cell| cell.len() > 3)
    {
        assert!(!recording.contains(&format!("\"{cell}\"")), "{cell}");
    }
}

#[test]
#[ignore = "reads the services' specs from $TECTON_SHARED"]
fn the_services_answers_fit_their_specs_needs_shared() {
    let shared = PathBuf::from(std::env::var_os("TECTON_SHARED").unwrap()).join("services");
    // These have no mock data, so one set of answers serves every arm.
    for service in ["rest-news", "session-service"] {
        let spec = shared
            .with_file_name("specs")
            .join(format!("{service}.json"));
        replays(service, &spec, &[]);
    }
    for service in SERVICES {
        let specs = ["openapi.json", "openapi.yaml"].map(|name| shared.join(service).join(name));
        let spec = specs.iter().find(|spec| spec.exists()).unwrap();
        replays(service, spec, &[]);
        if service == "market" {
            for flags in [
                ["--context", "none"],
                ["--context", "local"],
                ["--granularity", "component"],
            ] {
                replays(service, spec, &flags);
            }
        }
    }
}
