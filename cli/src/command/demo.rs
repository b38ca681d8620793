//! `tecton demo`.

use std::path::PathBuf;

use super::run;
use crate::bundled;
use crate::exit::{Outcome, Stop};

/// Measure four ways of making tests on a bundled service, with nothing to configure
///
/// Needs a JDK, and Maven for the first run. The model's answers are recorded, so it takes no key.
/// The service and its experiment are unpacked into the results' folder, as examples to copy.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton demo
  tecton demo --out runs/five --repeats 5
  tecton demo --out runs/docker --runtime docker")]
pub struct Args {
    /// The folder for results
    #[arg(long, value_name = "DIR", default_value = "runs/demo")]
    out: PathBuf,
    #[command(flatten)]
    options: run::Options,
}

pub fn run(args: Args) -> Outcome {
    let experiment = bundled::unpack(&args.out.join("bench-suites")).map_err(Stop::unfinished)?;
    run::execute(&experiment, &args.out, args.options)
}
