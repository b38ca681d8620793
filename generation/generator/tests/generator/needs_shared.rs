//! Other people's real specs, in the folder that `TECTON_SHARED` names.

use std::collections::BTreeSet;
use std::path::PathBuf;

use tecton_generator::{Options, Pool, Spec, Values, generate};

use crate::fixture::*;

fn listing(folder: &str) -> Vec<PathBuf> {
    let shared = PathBuf::from(
        std::env::var_os("TECTON_SHARED").expect("TECTON_SHARED names the shared folder"),
    );
    BTreeSet::from_iter(
        shared
            .join(folder)
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path()),
    )
    .into_iter()
    .collect()
}

fn spec_in(service: &std::path::Path) -> PathBuf {
    ["openapi.json", "openapi.yaml"]
        .map(|name| service.join(name))
        .into_iter()
        .find(|path| path.exists())
        .unwrap()
}

pub fn real_specs() -> Vec<PathBuf> {
    listing("services")
        .iter()
        .map(|service| spec_in(service))
        .chain(listing("specs"))
        .collect()
}

#[test]
#[ignore = "needs the shared folder"]
fn every_operation_of_every_real_spec_has_a_valid_test() {
    assert_eq!(real_specs().len(), 36);
    for path in real_specs() {
        let spec = Spec::load(&path).unwrap();
        let suite = random(&spec, &Options::default());
        let tested = BTreeSet::from_iter(
            suite
                .tests
                .iter()
                .filter(|test| test.valid)
                .map(|test| test.operation.as_str()),
        );
        for (template, item) in spec.document()["paths"].as_object().unwrap() {
            for method in ["get", "post", "patch", "put", "delete"]
                .into_iter()
                .filter(|method| item.get(method).is_some())
            {
                let name = format!("{} {template}", method.to_uppercase());
                assert!(
                    tested.contains(name.as_str()),
                    "{name} of {}",
                    path.display()
                );
            }
        }
    }
}

#[test]
#[ignore = "needs the shared folder"]
fn restgym_dictionaries_load_as_they_are() {
    let services = Vec::from_iter(
        listing("services")
            .into_iter()
            .filter(|service| service.join("restgym-llm.json").exists()),
    );
    assert_eq!(services.len(), 8);
    let mut options = Options::default();
    options.budget = 20;
    for service in services {
        let spec = Spec::load(spec_in(&service)).unwrap();
        let values = Values::load(&service.join("restgym-llm.json")).unwrap();
        let pool = Pool::collect(&spec, &mut [&mut values.replay()], &options).unwrap();
        let is_fed = |operation: &&tecton_generator::Operation| {
            (0..operation.components.len())
                .any(|index| !pool.candidates(operation, index).is_empty())
        };
        let fed = spec.operations().iter().filter(is_fed).count();
        let listed = values
            .operations
            .values()
            .filter(|listing| !listing.components.is_empty())
            .count();
        // Some of their keys name operations that these specs do not have.
        assert!(
            fed * 5 >= listed * 4,
            "{fed} of {listed} operations of {}",
            service.display()
        );
        generate(&spec, &pool, &options).unwrap();
    }
}
