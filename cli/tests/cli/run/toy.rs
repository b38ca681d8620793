//! An experiment on the toy service, with a shard each for `/first`, `/gate` and `/last`.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::json;
use tecton_suite::Run;
use tempfile::TempDir;

use super::process::Running;
use crate::binary::{exits, tecton};

pub struct Toy {
    folder: TempDir,
}

impl Toy {
    /// `settings` are the experiment's, after its services and its sharding.
    pub fn new(settings: &str) -> Self {
        let toy = Self {
            folder: TempDir::new().unwrap(),
        };
        let city =
            json!({"name": "city", "in": "query", "required": true, "schema": {"type": "string"}});
        let get = json!({"get": {"parameters": [city], "responses": {"200": {"description": ""}}}});
        let paths = json!({"/first": get, "/gate": get, "/last": get});
        let spec = json!({"openapi": "3.0.0", "paths": paths});
        let descriptor = format!(
            "spec = 'spec.json'
             timeout = 600
             files = {{ script = 'toy.mjs' }}
             start.command = ['node', '{{script}}', '{{port}}', '{{host}}', '{}']",
            toy.folder.path().display()
        );
        toy.write("spec.json", &spec.to_string());
        toy.write("toy.mjs", include_str!("toy.mjs"));
        toy.write("toy.toml", &descriptor);
        toy.set(settings);
        toy
    }

    /// As [`Self::new`], with the gate closed, so that its shard cannot end.
    pub fn gated(settings: &str) -> Self {
        let toy = Self::new(settings);
        toy.write("closed", "");
        toy
    }

    pub fn set(&self, settings: &str) {
        let text = format!("services = ['toy.toml']\nshards = 'operation'\n{settings}");
        self.write("experiment.toml", &text);
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        tecton_suite::file::write(&self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn open_gate(&self) {
        fs::remove_file(self.path("closed")).unwrap();
    }

    /// The binary, in this folder and with a cache of its own.
    pub fn tecton(&self, args: &[&str]) -> Command {
        let mut command = tecton();
        command.current_dir(&self.folder).args(args);
        command.env("TECTON_CACHE", self.path("cache"));
        command
    }

    /// `tecton run`, into `out`.
    pub fn run(&self, workers: u8) -> Command {
        let workers = format!("--workers={workers}");
        self.tecton(&["run", "experiment.toml", "--out", "out", &workers])
    }

    /// A worker with a cache of its own, as on another machine.
    pub fn worker(&self, name: &str, url: &str) -> Running {
        let args = [
            "worker",
            "--coordinator",
            url,
            "--name",
            name,
            "--access",
            "out",
        ];
        Running::start(self.tecton(&args).env("TECTON_CACHE", self.path(name)))
    }

    pub fn status(&self) -> String {
        exits(0, &mut self.tecton(&["status", "out"])).stdout
    }

    pub fn stored(&self) -> Run {
        tecton_coordinator::load(&self.path("out")).unwrap()
    }

    /// The process of each instance that was asked for `path`, which is one for each attempt.
    pub fn instances(&self, path: &str) -> Vec<u32> {
        let (seen, mut known) = (self.read("seen"), BTreeSet::new());
        let pids = seen.lines().filter_map(|line| line.strip_suffix(path));
        let pids = pids.map(|pid| pid.trim().parse().unwrap());
        pids.filter(|&pid| known.insert(pid)).collect()
    }

    /// How often each shard was started.
    pub fn attempts(&self) -> [usize; 3] {
        ["/first", "/gate", "/last"].map(|path| self.instances(path).len())
    }

    /// Waits until the gate holds its nth instance, and gives that process.
    #[track_caller]
    pub fn at_gate(&self, coordinator: &Running, nth: usize) -> u32 {
        coordinator.until("the gate", || self.instances("/gate").get(nth - 1).copied())
    }

    /// Checks that every trial has figures, and that each of its tests counted exactly once.
    #[track_caller]
    pub fn assert_whole(&self) {
        for trial in self.stored().trials {
            let suite = self.read(&format!("out/{}/suite.jsonl", trial.folder.display()));
            assert_eq!(trial.status(), "ok");
            let figures = trial.figures().unwrap();
            assert_eq!(figures.tests, suite.lines().count() as u64);
            assert_eq!((figures.shards, figures.ops_2xx()), (3, 3));
        }
    }
}
