//! The rows that a descriptor asks to have synthesised.
//!
//! They depend on the descriptor's files and seed alone, so every arm, a resumed run and a replay
//! meet the same ones. Instances load the very files that providers read.

use std::path::PathBuf;

use tecton_providers::{Policy, Recipe, Schemas, Session};
use tecton_service::Descriptor;
use tecton_suite::hash;

use crate::RunError;

/// The folder that holds them, if the descriptor asks for any.
pub fn folder(descriptor: &Descriptor) -> Result<Option<PathBuf>, RunError> {
    let Some(settings) = &descriptor.synthesise else {
        return Ok(None);
    };
    let failed = |source: Box<dyn std::error::Error + Send + Sync>| RunError::Synthesis {
        service: descriptor.name.clone(),
        source,
    };
    let mut recipe = Recipe::for_synthesis(settings.values.clone(), None);
    if let Some(names) = &settings.provider {
        recipe.provider = names.parse().map_err(|error| failed(Box::new(error)))?;
    }
    if recipe.uses_model() {
        return Err(failed(Box::new(AsksModel)));
    }
    let schemas = Schemas {
        service: &descriptor.name,
        from: &if settings.from.is_empty() {
            descriptor.mock_roots()
        } else {
            settings.from.clone()
        },
        source: descriptor.source.as_slice(),
        seed: settings.seed,
    };
    let made = recipe.synthesise(&schemas, &Session::new(Policy::default()));
    let (made, _) = made.map_err(|error| failed(Box::new(error)))?;
    for warning in &made.warnings {
        tracing::warn!("{}: {warning}", descriptor.name);
    }
    let name = hash::of_bytes(format!("{:?}", made.files));
    let folder = tecton_input::cache_dir().join("synthesised").join(name);
    made.write(&folder)?;
    Ok(Some(folder))
}

#[derive(Debug, thiserror::Error)]
#[error(
    "a run asks no model for rows, since they must be the same each time; save a model's with \
     `tecton mock --synthesise --model NAME --save-values FILE`, and name that file in `values`"
)]
struct AsksModel;
