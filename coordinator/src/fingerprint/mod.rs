//! What a run's results depend on, so that a resume can tell when that has changed.

mod difference;
mod files;
mod released;

use std::io;

use serde_json::{Value, json};
use tecton_suite::suite::TESTS_FILE;
use tecton_suite::{Reset, hash};

pub use self::difference::Change;
use self::files::Hashes;
use crate::Experiment;
use crate::service::Service;

/// The key of JaCoCo's version, in the run's fingerprint.
pub const JACOCO: &str = "jacoco";
/// The key of the classes' hash, in a service's fingerprint. It is null without coverage.
pub const CLASSES: &str = "set of classes";

/// The key of the bundle's hash, in a service's fingerprint.
const BUNDLE: &str = "descriptor or auth file";

/// Settings and hashes that results depend on. An empty service or arm stands for all of them.
#[derive(Clone, Debug)]
pub struct Fingerprint {
    pub service: String,
    pub arm: String,
    pub settings: Value,
    /// For an arm on a service, what release 0.1.0 would have hashed.
    released: Option<released::Inputs>,
}

impl Fingerprint {
    fn new(service: &str, arm: &str, settings: Value) -> Self {
        Self {
            service: service.to_owned(),
            arm: arm.to_owned(),
            settings,
            released: None,
        }
    }

    /// How it differs from the settings that an earlier start stored.
    pub fn changes_since(&self, stored: &Value) -> io::Result<Vec<Change>> {
        let released = self.released.as_ref();
        Ok(match released.filter(|_| released::wrote(stored)) {
            Some(inputs) => {
                inputs.warn_of_unhashed(&self.settings);
                difference::between(stored, &inputs.fingerprint()?)
            }
            None => difference::between(stored, &self.settings),
        })
    }
}

/// The fingerprints of the run, each arm, each service, and each arm on each service.
pub fn all(experiment: &Experiment, services: &[Service]) -> io::Result<Vec<Fingerprint>> {
    let run = json!({
        "seed": experiment.seed,
        "runtime": experiment.runtime,
        "tecton": env!("CARGO_PKG_VERSION"),
        JACOCO: tecton_jvm::jacoco::version(),
    });
    let mut all = vec![Fingerprint::new("", "", run)];
    for arm in &experiment.arms {
        all.push(Fingerprint::new("", &arm.name, arm.deciding_settings()));
    }
    for service in services {
        all.push(Fingerprint::new(service.name(), "", of_service(service)?));
        let mut hashes = Hashes::new(service);
        for (_, arm) in experiment.arms_on(service.name()) {
            if let Some(folder) = arm.stored_suite(service.name()) {
                let suite = json!({"stored suite": hash::of_file(&folder.join(TESTS_FILE))?});
                all.push(Fingerprint::new(service.name(), &arm.name, suite));
            }
            let Some(recipe) = arm.recipe() else { continue };
            let mut files = hashes.of_recipe(recipe, experiment.repeats.get());
            if let Some(file) = arm
                .learning()
                .and_then(|it| it.knowledge_file(service.name()))
            {
                files["knowledge file"] = hash::of_file(&file)?.into();
            }
            all.push(Fingerprint {
                released: Some(released::Inputs::new(service, recipe)),
                ..Fingerprint::new(service.name(), &arm.name, files)
            });
        }
    }
    Ok(all)
}

fn of_service(service: &Service) -> io::Result<Value> {
    let prepared = &service.prepared;
    let listed = |patterns: &Vec<String>| Some(patterns.clone()).filter(|it| !it.is_empty());
    Ok(json!({
        "include": listed(&service.descriptor.include),
        "exclude": listed(&service.descriptor.exclude),
        "reset": service.descriptor.reset.filter(|&it| it == Reset::Writes),
        "spec": service.spec.hash(),
        "build": prepared.build_hash,
        CLASSES: prepared.classes.as_deref().map(hash::of_file).transpose()?,
        BUNDLE: hash::of_bytes(serde_json::to_vec(&prepared.bundle)?),
    }))
}
