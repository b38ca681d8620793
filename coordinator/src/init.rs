//! Writes a first descriptor and experiment for a service.

use std::io;
use std::path::{Path, PathBuf};

use tecton_generator::{Spec, SpecError};
use tecton_service::{Draft, DraftError};
use tecton_suite::file;

const DESCRIPTOR: &str = "service.toml";
const EXPERIMENT: &str = "experiment.toml";

/// The files that [`init`] wrote.
#[derive(Debug)]
#[non_exhaustive]
pub struct Initialised {
    /// The descriptor.
    pub descriptor: PathBuf,
    /// The experiment.
    pub experiment: PathBuf,
    /// What the user should check before a run.
    pub doubts: Vec<String>,
}

/// Why [`init`] wrote nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InitError {
    /// A file would be lost.
    #[error("{} is already there: choose another --out, or replace it with --force", .0.display())]
    Exists(PathBuf),
    /// The jar, or another of the service's files, will not do.
    #[error(transparent)]
    Draft(#[from] DraftError),
    /// The spec gives no operations.
    #[error(transparent)]
    Spec(#[from] Box<SpecError>),
    /// A file could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Checks a service's files, and writes its descriptor and an experiment into `folder`.
pub fn init(draft: &Draft, folder: &Path, replace: bool) -> Result<Initialised, InitError> {
    let (descriptor, experiment) = (folder.join(DESCRIPTOR), folder.join(EXPERIMENT));
    let is_taken = |path: &&PathBuf| !replace && path.symlink_metadata().is_ok();
    if let Some(path) = [&descriptor, &experiment].into_iter().find(is_taken) {
        return Err(InitError::Exists(path.clone()));
    }
    let mut drafted = draft.text_for(&descriptor)?;
    let spec = Spec::load(&draft.spec).map_err(Box::new)?;
    let document = spec.document();
    let schemes = [
        &document["components"]["securitySchemes"],
        &document["securityDefinitions"],
    ];
    if draft.auth.is_none()
        && schemes
            .iter()
            .any(|it| it.as_object().is_some_and(|it| !it.is_empty()))
    {
        (drafted.doubts).push("the spec describes a login: name an auth file as `auth`".to_owned());
    }
    file::write(&descriptor, drafted.text)?;
    file::write(
        &experiment,
        experiment_text(&drafted.name, draft.source.is_some()),
    )?;
    Ok(Initialised {
        descriptor,
        experiment,
        doubts: drafted.doubts,
    })
}

fn experiment_text(name: &str, has_source: bool) -> String {
    let (off, note) = match has_source {
        true => ("", ""),
        false => ("# ", " It needs `source` in the descriptor."),
    };
    format!(
        r#"# Every arm runs on every service. Start it with: tecton run {EXPERIMENT} --out runs/first
name = "{name}"
services = ["{DESCRIPTOR}"]
# A report needs several repeats to name a winner.
repeats = 1
# Keep the seed from night to night, so that `tecton compare` can pair the trials.
seed = 1
# Each shard gets a fresh instance: "whole", "method", "operation", or a number of tests.
shards = "whole"

# Values from the spec alone.
[[arms]]
name = "random"
provider = "random"

# Also values from seed data and from constants in the code.{note}
{off}[[arms]]
{off}name = "source"
{off}provider = "mock+mined+random"

# Each combination of these lists would be one more arm.
# [matrix]
# sampler = ["covering", "kway"]
# k = [1, 3]
"#
    )
}
