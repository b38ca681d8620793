//! The hashes of the files that an arm's providers read. The providers say which those are.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value};
use tecton_providers::Recipe;
use tecton_suite::hash;

use crate::service::Service;

/// The key of the files that the first repeat reads.
pub const FIRST: &str = "files";
/// With a number after it, the key of the files that a later repeat reads and the first does not.
pub const LATER: &str = "files of repeat ";

/// Hashes a service's files, each once however many arms read it.
pub struct Hashes<'a> {
    service: &'a Service,
    known: HashMap<PathBuf, Option<String>>,
}

impl<'a> Hashes<'a> {
    pub fn new(service: &'a Service) -> Self {
        let known = HashMap::new();
        Self { service, known }
    }

    /// Such as `{"files": {"db/data.sql": HASH, "1.json": HASH}, "files of repeat 2": {…}}`.
    pub fn of_recipe(&mut self, recipe: &Recipe, repeats: u32) -> Value {
        let service = self.service;
        let read = |repeat| recipe.files_read(&service.inputs(0, repeat));
        let first = read(1);
        let mut all = Map::from_iter([(FIRST.to_owned(), self.by_name(&first))]);
        for repeat in (2..=repeats).filter(|_| recipe.has_files_for_each_repeat()) {
            let mut own = read(repeat);
            own.retain(|path| !first.contains(path));
            all.insert(format!("{LATER}{repeat}"), self.by_name(&own));
        }
        all.into()
    }

    /// A file that cannot be read is left out. It gives no values, and its provider says so.
    fn by_name(&mut self, paths: &[PathBuf]) -> Value {
        let mut hashes = Map::new();
        for path in paths {
            let mut name = self.name(path);
            while hashes.contains_key(&name) {
                name += " (another)";
            }
            let known = self.known.entry(path.clone());
            if let Some(hash) = known.or_insert_with(|| hash::of_file(path).ok()) {
                hashes.insert(name, hash.as_str().into());
            }
        }
        hashes.into()
    }

    /// A name that stays when the project moves. Names count, since they name tables.
    fn name(&self, path: &Path) -> String {
        let roots = self.service.mock.iter().chain(&self.service.source);
        let mut inside = roots.filter_map(|root| path.strip_prefix(root).ok());
        let inside = inside.find(|rest| !rest.as_os_str().is_empty());
        let name = inside.map(Path::as_os_str).or(path.file_name());
        name.unwrap_or_default().to_string_lossy().into_owned()
    }
}
