//! A small service's files in a scratch folder, and commands that run there.

use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use super::server::Server;
use crate::binary::tecton;

/// Two prompts: one for `Item`'s four properties, and one for `sku`, which two operations share.
const SPEC: &str = "
openapi: 3.0.3
info: {title: Shop, version: '1'}
paths:
  /items:
    post:
      summary: Adds an item to the catalogue
      requestBody: &item
        required: true
        content: {application/json: {schema: {$ref: '#/components/schemas/Item'}}}
  /items/{sku}:
    parameters: [{name: sku, in: path, required: true, schema: {type: string}}]
    get: {}
    put: {requestBody: *item}
components:
  schemas:
    Item:
      description: Something for sale
      required: [label, stock, supplier]
      properties:
        label: {type: string, maxLength: 40, description: Shown on the shelf}
        stock: {$ref: '#/components/schemas/Pieces'}
        supplier: {type: string}
        note: {type: string}
    Pieces: {type: integer, format: int32, minimum: 0}
";

const ROWS: &str = "INSERT INTO item (sku, label, stock, supplier) VALUES
    ('QX-7731', 'Walnut chess board', 12, 'orders@woodturners.example'),
    ('QX-9954', 'Brass sand timer', 30, 'desk@glassworks.example');";

pub struct Shop(TempDir);

impl Shop {
    pub fn new() -> Self {
        let shop = Self(tempfile::tempdir().unwrap());
        shop.write("shop.yaml", SPEC);
        shop.write("src/data.sql", ROWS);
        shop.write("model.toml", "concurrency = 1");
        shop
    }

    /// A shop whose model has these settings.
    pub fn with(settings: &str) -> Self {
        let shop = Self::new();
        shop.write("model.toml", &format!("concurrency = 1\n{settings}"));
        shop
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        tecton_suite::file::write(&self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn lines(&self, name: &str) -> Vec<Value> {
        self.read(name)
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }

    /// The binary with these arguments, a cache of its own, and none of the user's keys.
    pub fn run(&self, arguments: &str) -> Command {
        let mut command = tecton();
        command
            .current_dir(self.0.path())
            .env("TECTON_CACHE", self.path("cache"));
        for variable in tecton_llm::key_variables() {
            command.env_remove(variable);
        }
        command.args(arguments.split_whitespace());
        command
    }

    /// Generates with the model at `server`, and saves the values that were sampled.
    pub fn ask(&self, server: &Server, more: &str) -> Command {
        self.run(&format!(
            "generate shop.yaml --out suite --save-values saved.json --model shopper \
             --model-file model.toml --llm-url {} {more}",
            server.url
        ))
    }

    /// The saved values of one component that came from the model, each with its class.
    pub fn answers(&self, operation: &str, component: &str) -> Vec<String> {
        let saved: Value = serde_json::from_str(&self.read("saved.json")).unwrap();
        let entries = saved[operation][component].as_array().unwrap().iter();
        let shown = |entry: &Value| match entry["class"].as_str() {
            Some(class) => format!("{} {class}", entry["value"]),
            None => entry["value"].to_string(),
        };
        entries
            .filter(|entry| entry["origin"] == "llm")
            .map(shown)
            .collect()
    }
}

#[track_caller]
pub fn has(text: &str, part: &str) {
    assert!(text.contains(part), "no `{part}` in:\n{text}");
}

#[track_caller]
pub fn lacks(text: &str, part: &str) {
    assert!(!text.contains(part), "`{part}` in:\n{text}");
}
