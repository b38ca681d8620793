//! An experiment in a folder of its own, on a service that is never started.

use std::fs;

use tecton_coordinator::Experiment;
use tecton_input::InputError;
use tempfile::TempDir;

const SPEC: &str = r#"{"openapi": "3.0.0", "paths": {"/a": {"get": {}}, "/b": {"get": {}}}}"#;

/// Writes an experiment with these `settings` on the services `shop` and `bank`, and reads it.
pub fn experiment(settings: &str) -> (TempDir, Result<Experiment, InputError>) {
    let folder = TempDir::new().unwrap();
    let write = |name, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let descriptor =
        "spec = 'spec.json'\nfiles.seed = 'spec.json'\nstart.command = ['x', '{port}']";
    write("spec.json", SPEC);
    write("shop.toml", descriptor);
    write("bank.toml", descriptor);
    write(
        "peer.toml",
        "name = 'fuzzer'\ncommand = ['fuzz']\nseconds = 60\nenv.KEY = 'hunter2'",
    );
    write(
        "experiment.toml",
        &format!("services = ['shop.toml', 'bank.toml']\n{settings}"),
    );
    let experiment = Experiment::load(folder.path().join("experiment.toml"));
    (folder, experiment)
}
