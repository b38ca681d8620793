//! `tecton trend`.

use std::path::PathBuf;

use super::report::load;
use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Plot coverage and faults over any number of runs
#[derive(clap::Args)]
#[command(after_help = "Example:
  tecton trend runs/* --out trend")]
pub struct Args {
    /// The runs' folders, in any order
    #[arg(required = true)]
    dirs: Vec<PathBuf>,
    /// The folder for the page, its plots and its table
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

pub fn run(args: Args) -> Outcome {
    let runs = args.dirs.iter().map(|dir| load(dir));
    let runs = runs.collect::<Result<Vec<_>, _>>()?;
    let page = tecton_report::write_trend(&runs, &args.out).map_err(Stop::unfinished)?;
    output::print(format_args!("Trend: {}\n", page.display()))?;
    Ok(Verdict::Done)
}
