//! A folder with the tracker, its spec, its logins and its descriptor.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use serde_json::json;
use tecton_suite::{Exchange, exchanges};
use tempfile::TempDir;

pub use crate::binary::has;
use crate::binary::{exits, tecton};
use crate::run::process::Running;

pub const TOKENS: [&str; 2] = ["token-of-ann-0001", "token-of-bob-0002"];

pub struct Tracker {
    folder: TempDir,
}

/// A running tracker. Dropping it ends it.
pub struct Instance {
    pub url: String,
    _process: Running,
}

impl Tracker {
    pub fn new() -> Self {
        let tracker = Self {
            folder: TempDir::new().unwrap(),
        };
        let user = |name: &str, token: &str| json!({"name": name, "fixedHeaders": [{"name": "Authorization", "value": format!("Bearer {token}")}]});
        let auth = json!({"auth": [user("ann", TOKENS[0]), user("bob", TOKENS[1])]});
        let descriptor = format!(
            "spec = 'tracker.yaml'
             auth = 'auth.json'
             timeout = 600
             files.script = 'tracker.mjs'
             start.command = ['node', '{{script}}', '{{port}}', '{{host}}', '{}']",
            tracker.folder.path().display()
        );
        tracker.write("tracker.mjs", include_str!("tracker.mjs"));
        tracker.write("tracker.yaml", include_str!("tracker.yaml"));
        tracker.write("auth.json", &auth.to_string());
        tracker.write("tracker.toml", &descriptor);
        tracker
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

    pub fn exchanges(&self, folder: &str) -> Vec<Exchange> {
        let all = exchanges::read(&self.path(folder).join(exchanges::FILE)).unwrap();
        all.map(Result::unwrap).collect()
    }

    /// The binary, in this folder and with a cache of its own.
    pub fn tecton(&self, words: &str) -> Command {
        let mut command = tecton();
        command.current_dir(&self.folder).args(words.split(' '));
        command.env("TECTON_CACHE", self.path("cache"));
        command
    }

    pub fn start(&self) -> Instance {
        let mut node = Command::new("node");
        node.current_dir(&self.folder)
            .args(["tracker.mjs", "0", "127.0.0.1", "."]);
        let process = Running::start(&mut node);
        let url = format!("http://127.0.0.1:{}", process.after("port "));
        Instance {
            url,
            _process: process,
        }
    }

    /// Runs the commands among the `printed` lines, which are aimed at `url`, on a fresh instance.
    pub fn run_commands(&self, printed: &str, url: &str) -> String {
        let starts = [
            "in_",
            "unique=",
            "answer=",
            "the_",
            "curl ",
            "printf ",
            "{ printf ",
        ];
        let lines = printed.lines().map(str::trim);
        let lines = lines.filter(|line| starts.iter().any(|start| line.starts_with(start)));
        let instance = self.start();
        let script = Vec::from_iter(lines).join("\n").replace(url, &instance.url);
        let mut shell = Command::new("sh");
        shell.args(["-ec", &script]).env("no_proxy", "*");
        for (variable, token) in ["AUTH_ANN", "AUTH_BOB"].into_iter().zip(TOKENS) {
            shell.env(variable, format!("Authorization: Bearer {token}"));
        }
        exits(0, &mut shell).stdout
    }
}
