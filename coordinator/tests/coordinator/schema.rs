use std::path::Path;

use tecton_coordinator::Experiment;
use tecton_input::{Document, Source};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

#[test]
fn the_published_schema_is_current() {
    let path = Path::new(ROOT).join("docs/schemas/experiment.json");
    let current = serde_json::to_string_pretty(&Experiment::schema()).unwrap() + "\n";
    if std::env::var_os("UPDATE_SCHEMAS").is_some() {
        tecton_suite::file::write(&path, &current).unwrap();
    }
    let published = std::fs::read_to_string(path).unwrap();
    assert!(published == current, "run this test with UPDATE_SCHEMAS=1");
}

#[test]
fn the_bundled_experiments_load_and_fit_the_schema() {
    let schema = jsonschema::validator_for(&Experiment::schema()).unwrap();
    let files = Path::new(ROOT).join("bench-suites").read_dir().unwrap();
    let paths = files.map(|file| file.unwrap().path());
    let paths =
        Vec::from_iter(paths.filter(|path| path.extension().is_some_and(|it| it == "toml")));
    assert!(!paths.is_empty());
    for path in paths {
        Experiment::load(&path).unwrap();
        let document = Document::toml(Source::read(&path).unwrap()).unwrap();
        schema.validate(document.value()).unwrap();
    }
    assert!(!schema.is_valid(&serde_json::json!({"services": ["a"], "matrix": {"k": [7]}})));
}
