//! What a run's results depend on, so that a resume can tell when that has changed.

use std::io;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tecton_providers::Recipe;
use tecton_suite::{ProviderKind, hash};

use crate::service::Service;
use crate::store::Premise;
use crate::{Experiment, folder};

/// The kinds of file in a source tree that providers read.
const READ_BY_PROVIDERS: [&str; 12] = [
    "java", "kt", "sql", "json", "yaml", "yml", "csv", "tsv", "xml", "xsd", "db", "sqlite",
];

pub fn all(experiment: &Experiment, services: &[Service]) -> io::Result<Vec<Premise>> {
    let premise = |service: &str, arm: &str, settings| Premise {
        service: service.to_owned(),
        arm: arm.to_owned(),
        settings,
    };
    let run = json!({
        "seed": experiment.seed,
        "runtime": experiment.runtime,
        "tecton": env!("CARGO_PKG_VERSION"),
        "jacoco": tecton_jvm::jacoco::version(),
    });
    let mut all = vec![premise("", "", run)];
    all.extend((experiment.arms.iter()).map(|arm| premise("", &arm.name, arm.deciding_settings())));
    for service in services {
        all.push(premise(service.name(), "", of_service(service)?));
        let mut tree = None;
        for (_, arm) in experiment.arms_on(service.name()) {
            let Some(recipe) = arm.recipe() else { continue };
            if reads_tree(recipe) && tree.is_none() {
                tree = Some(of_trees(&[&service.source[..], &service.mock].concat())?);
            }
            // Later repeats come and go with a top-up, so the first one's files stand for theirs.
            let inputs = json!({
                "source or mock data": tree.as_ref().filter(|_| reads_tree(recipe)),
                "values, recording or templates": of_trees(&recipe.files(service.name(), 1))?,
            });
            all.push(premise(service.name(), &arm.name, inputs));
        }
    }
    Ok(all)
}

fn of_service(service: &Service) -> io::Result<Value> {
    let prepared = &service.prepared;
    Ok(json!({
        "spec": service.spec.hash(),
        "build": prepared.build_hash,
        "set of classes": prepared.classes.as_deref().map(hash::of_file).transpose()?,
        "descriptor or auth file": hash::of_bytes(serde_json::to_vec(&prepared.bundle)?),
    }))
}

fn reads_tree(recipe: &Recipe) -> bool {
    recipe.provider.contains(ProviderKind::Mock) || recipe.provider.contains(ProviderKind::Mined)
}

/// A hash of the content of some files and folders, wherever they lie. Runs inside are skipped.
fn of_trees(roots: &[PathBuf]) -> io::Result<String> {
    let mut hashes = String::new();
    for root in roots {
        let walk = ignore::WalkBuilder::new(root)
            .sort_by_file_name(Ord::cmp)
            .filter_entry(|entry| !entry.path().join(folder::STORE).exists())
            .build();
        for entry in walk.flatten() {
            if entry.path().is_file() && (entry.depth() == 0 || is_read(entry.path())) {
                hashes += &hash::of_file(entry.path())?;
            }
        }
    }
    Ok(hash::of_bytes(hashes))
}

fn is_read(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    (READ_BY_PROVIDERS.iter()).any(|kind| extension.eq_ignore_ascii_case(kind))
}
