//! The hashes that release 0.1.0 stored for an arm on a service.
//!
//! They are worked out only to check a run that it began, whose first resume then stores today's
//! fingerprint. This is a stored format: its list of extensions must never follow the providers.

use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tecton_providers::Recipe;
use tecton_suite::{ProviderKind, hash};

use super::files;
use crate::folder;
use crate::service::Service;

const TREE: &str = "source or mock data";
const OWN: &str = "values, recording or templates";
const EXTENSIONS: [&str; 12] = [
    "java", "kt", "sql", "json", "yaml", "yml", "csv", "tsv", "xml", "xsd", "db", "sqlite",
];

/// Whether these stored settings are in that release's format.
pub fn wrote(stored: &Value) -> bool {
    stored.get(OWN).is_some()
}

/// What it hashed.
#[derive(Clone, Debug)]
pub struct Inputs {
    service: String,
    tree: Vec<PathBuf>,
    recipe: Recipe,
}

impl Inputs {
    pub fn new(service: &Service, recipe: &Recipe) -> Self {
        Self {
            service: service.name().to_owned(),
            tree: [&service.source[..], &service.mock].concat(),
            recipe: recipe.clone(),
        }
    }

    /// Names the files in today's fingerprint whose changes that release could not see.
    pub fn warn_of_unhashed(&self, today: &Value) {
        let names = today[files::FIRST].as_object().into_iter().flatten();
        let mut unhashed = names.filter(|(name, _)| !is_listed(Path::new(name)));
        if let Some((first, _)) = unhashed.next() {
            tracing::warn!(
                "{}: the release that began this run kept no hash of files such as {first}. If \
                 you have changed one since, choose another --out",
                self.service
            );
        }
    }

    pub fn fingerprint(&self) -> io::Result<Value> {
        let has = |kind| self.recipe.provider.contains(kind);
        let reads_tree = has(ProviderKind::Mock) || has(ProviderKind::Mined);
        Ok(json!({
            TREE: reads_tree.then(|| of_trees(&self.tree)).transpose()?,
            OWN: of_trees(&self.recipe.files(&self.service, 1))?,
        }))
    }
}

fn of_trees(roots: &[PathBuf]) -> io::Result<String> {
    let mut hashes = String::new();
    for root in roots {
        let walk = ignore::WalkBuilder::new(root)
            .sort_by_file_name(Ord::cmp)
            .filter_entry(|entry| !entry.path().join(folder::STORE).exists())
            .build();
        for entry in walk.flatten() {
            if entry.path().is_file() && (entry.depth() == 0 || is_listed(entry.path())) {
                hashes += &hash::of_file(entry.path())?;
            }
        }
    }
    Ok(hash::of_bytes(hashes))
}

fn is_listed(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    (EXTENSIONS.iter()).any(|kind| extension.eq_ignore_ascii_case(kind))
}
