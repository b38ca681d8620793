//! `tecton compare` and `tecton trend`, on builds of the demo service.

use std::fs;
use std::path::Path;
use std::process::Command;

use tempfile::TempDir;

use crate::binary::{exits, in_repository, tecton};

const EXPERIMENT: &str = "services = ['demo/service.toml']
defaults = { provider = 'mock+random', budget = 60 }";

fn tecton_in(folder: &Path, words: &str) -> Command {
    let mut command = tecton();
    command.current_dir(folder).args(words.split(' '));
    command
}

/// Runs a build in which one piece of one class's source is replaced.
fn run_changed(folder: &Path, out: &str, class: &str, old: &str, new: &str) {
    let path = folder.join(format!("demo/src/main/java/forecast/{class}.java"));
    let source = fs::read_to_string(&path).unwrap();
    assert!(source.contains(old));
    fs::write(&path, source.replace(old, new)).unwrap();
    let run = format!("run nightly.toml --seed 1 --out {out}");
    exits(0, &mut tecton_in(folder, &run));
    fs::write(path, source).unwrap();
}

#[test]
fn other_seeds_pass_and_a_new_500_or_a_dead_endpoint_fails() {
    let scratch = TempDir::new().unwrap();
    let folder = scratch.path();
    let demo = in_repository("bench-suites/demo");
    exits(0, Command::new("cp").arg("-r").arg(demo).arg(folder));
    fs::write(folder.join("nightly.toml"), EXPERIMENT).unwrap();
    let says = |code, words: &str| exits(code, &mut tecton_in(folder, words)).stdout;

    says(0, "run nightly.toml --seed 1 --out base");
    says(0, "run nightly.toml --seed 2 --out reseeded");
    let verdict = says(0, "compare base reseeded");
    assert!(verdict.contains("seeds: they differ"), "{verdict}");

    let (sound, broken) = (r#""sun hat""#, "items.get(3)");
    run_changed(folder, "faulty", "PackingList", sound, broken);
    let verdict = says(1, "compare base faulty --markdown summary.md");
    let cause = "IndexOutOfBoundsException at forecast.PackingList.compile";
    assert!(verdict.contains("build: was"), "{verdict}");
    let summary = fs::read_to_string(folder.join("summary.md")).unwrap();
    assert!(summary.contains("### New faults (1)"), "{summary}");
    let line = verdict.lines().find(|line| line.contains(cause)).unwrap();
    let id = line.split([',', ':']).nth(1);
    fs::write(folder.join("known"), id.unwrap()).unwrap();
    let verdict = says(0, "compare base faulty --accepted known --min-drop 5");
    assert!(verdict.contains("Accepted faults"), "{verdict}");
    assert!(says(0, "compare faulty base").contains("Fixed faults"));

    run_changed(folder, "dead", "Main", "/packing-list", "/moved");
    for base in ["base", "reseeded"] {
        let verdict = says(1, &format!("compare {base} dead"));
        let lost = "GET /packing-list: it now gives only 404";
        assert!(verdict.contains(lost), "{verdict}");
    }

    says(0, "trend dead base faulty reseeded --out trend");
    let table = fs::read_to_string(folder.join("trend/tables/trend.csv")).unwrap();
    assert_eq!(table.lines().count(), 5, "{table}");
    let refusal = exits(2, &mut tecton_in(folder, "compare base demo")).stderr;
    assert!(refusal.contains("demo"), "{refusal}");
}
