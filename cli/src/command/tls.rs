//! `tecton tls`.

use std::path::PathBuf;

use tecton_coordinator::KeysError;

use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Make the key, certificate and token that workers on other machines need
#[derive(clap::Args)]
#[command(after_help = "Example:
  tecton tls keys
  tecton run paper.toml --out runs/paper --listen 0.0.0.0:7070 --tls keys
  tecton worker --coordinator https://bench-1:7070 --access access.json   # on each other machine")]
pub struct Args {
    /// The folder to write them to
    dir: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    let access = tecton_coordinator::make_keys(&args.dir).map_err(|error| match error {
        KeysError::Exists(_) => Stop::bad_input(error),
        _ => Stop::unfinished(error),
    })?;
    output::print(format_args!(
        "Here:  tecton run EXPERIMENT.toml --out DIR --listen 0.0.0.0:7070 --tls {}\n\
         Copy {} to each other machine. It holds the token, so keep it secret.\n\
         There: tecton worker --coordinator https://THIS-HOST:7070 --access access.json\n",
        args.dir.display(),
        access.display(),
    ))?;
    Ok(Verdict::Done)
}
