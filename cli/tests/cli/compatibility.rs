//! What release 0.1.0 stored still opens, and its runs resume.
//!
//! That release wrote `suite/`, `values.json`, `recording.json`, `cache/`, `run/` and `run-jvm/` in
//! `fixtures/0.1.0`, from the files beside them. None of it may be edited or made again.

use std::fs;
use std::process::Command;

use tecton_suite::{Run, Suite, exchanges};
use tempfile::TempDir;

use crate::binary::{exits, in_repository, tecton};

/// A copy of the release's files.
struct Released(TempDir);

impl Released {
    fn new() -> Self {
        let (copy, stored) = (TempDir::new().unwrap(), "cli/tests/fixtures/0.1.0/.");
        let mut cp = Command::new("cp");
        exits(0, cp.arg("-R").arg(in_repository(stored)).arg(copy.path()));
        Self(copy)
    }

    fn tecton(&self, arguments: &str) -> Command {
        let mut command = tecton();
        command.current_dir(&self.0).args(arguments.split(' '));
        command
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, folder: &str) -> Run {
        tecton_coordinator::load(&self.0.path().join(folder)).unwrap()
    }

    /// Generates with these options and the release's cache, and gives the tests.
    fn generate(&self, options: &str) -> String {
        let mut command = self.tecton(&format!("generate shop.yaml --out new {options}"));
        exits(0, command.env("TECTON_CACHE", self.0.path().join("cache")));
        self.read("new/suite.jsonl")
    }
}

#[test]
fn its_suite_opens_whole() {
    let released = Released::new();
    let Suite { manifest, tests } = Suite::read(&released.0.path().join("suite")).unwrap();
    assert_eq!(manifest.warnings, [""; 0]);
    let lines = tests
        .iter()
        .map(|it| serde_json::to_string(it).unwrap() + "\n");
    assert_eq!(String::from_iter(lines), released.read("suite/suite.jsonl"));
}

#[test]
fn its_values_recording_and_cached_answer_give_their_values() {
    let released = Released::new();
    let cached = "--model shopper --llm-url http://127.0.0.1:8000/v1 --offline";
    for (options, value) in [
        (
            "--values values.json --source src --provider values",
            "Brass%20sand%20timer",
        ),
        ("--recordings recording.json", "Copper%20kettle"),
        (cached, "Copper%20kettle"),
    ] {
        let tests = released.generate(options);
        assert!(tests.contains(value), "{options}\n{tests}");
    }
}

#[test]
fn its_runs_give_the_figures_that_it_reported() {
    let released = Released::new();
    for folder in ["run", "run-jvm"] {
        let table = format!("{folder}/trials.csv");
        let then = released.read(&table);
        fs::remove_file(released.0.path().join(&table)).unwrap();
        exits(0, &mut released.tecton(&format!("report {folder}")));
        let now = released.read(&table);
        assert_eq!(now.lines().count(), then.lines().count());
        // Later releases may add columns at the end.
        for (now, then) in now.lines().zip(then.lines()) {
            assert!(now.starts_with(then), "{now}\n{then}");
        }
        for trial in released.run(folder).trials {
            let place = released.0.path().join(folder).join(&trial.folder);
            let sent = exchanges::read(&place.join(exchanges::FILE)).unwrap();
            assert_eq!(sent.map(Result::unwrap).count(), 5);
        }
    }
}

#[test]
fn its_run_resumes_unless_an_input_has_changed() {
    let released = Released::new();
    let then = released.run("run").trials;
    let mut resume = released.tecton("run run.toml --out run --workers 1 --repeats 2");
    let (rows, path) = (
        released.read("src/data.sql"),
        released.0.path().join("src/data.sql"),
    );
    let refused = |resume: &mut Command, reason: &str| {
        fs::write(&path, rows.replace("Brass", "Tin")).unwrap();
        let stderr = exits(2, resume).stderr;
        assert!(stderr.contains(reason), "{stderr}");
        fs::write(&path, &rows).unwrap();
    };
    refused(&mut resume, "the source or mock data changed");
    exits(0, &mut resume);
    let now = released.run("run").trials;
    assert_eq!((now.len(), &now[0], &now[2]), (4, &then[0], &then[1]));
    refused(&mut resume, "the file data.sql changed");
}

/// The stored run will not do here, since its class files depend on the JDK that compiled them.
#[test]
fn a_run_goes_on_with_the_jacoco_that_it_began_with() {
    const VARIABLE: &str = "TECTON_JACOCO_VERSION";
    let released = Released::new();
    let run = |repeats| released.tecton(&format!("run run-jvm.toml --out new --repeats {repeats}"));
    exits(0, run(1).env(VARIABLE, "0.8.12"));
    let stderr = exits(2, run(2).env(VARIABLE, tecton_jvm::jacoco::version())).stderr;
    assert!(stderr.contains("`jacoco` was \"0.8.12\""), "{stderr}");
    exits(0, &mut run(2));
    let resumed = released.run("new");
    assert_eq!(
        (&*resumed.jacoco_version, resumed.trials.len()),
        ("0.8.12", 2)
    );
}
