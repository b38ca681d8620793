//! `tecton report`.

use std::path::{Path, PathBuf};

use tecton_report::{Options, ReportError};
use tecton_suite::Run;

use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Write a run's tables, plots and report again, from its stored results alone
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton report runs/tonight
  tecton report runs/tonight --all-trials
  tecton report runs/tonight --public site/tonight")]
pub struct Args {
    /// The folder that `tecton run` wrote to
    dir: PathBuf,
    /// Export every trial as HAR and as a Web Fuzzing Commons report, not only each service's best
    #[arg(long)]
    all_trials: bool,
    /// Write a copy to publish here instead: figures, but no request, response, log or source
    #[arg(long, value_name = "OUT", conflicts_with = "all_trials")]
    public: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    if let Some(out) = &args.public {
        let page = tecton_report::write_public_of(&load(&args.dir)?, &args.dir, out);
        let page = page.map_err(|error| match error {
            ReportError::Occupied(_) => Stop::bad_input(error),
            _ => Stop::unfinished(error),
        })?;
        output::print(format_args!("Report: {}\n", page.display()))?;
        return Ok(Verdict::Done);
    }
    let mut options = Options::default();
    options.all_trials = args.all_trials;
    publish(&load(&args.dir)?, &args.dir, &options)?;
    Ok(Verdict::Done)
}

/// The results stored in a run's folder.
pub fn load(dir: &Path) -> Result<Run, Stop> {
    tecton_coordinator::load(dir).map_err(Stop::bad_input)
}

/// Prints the short table, writes the report, and ends with its path.
pub fn publish(run: &Run, dir: &Path, options: &Options) -> Result<(), Stop> {
    output::print(tecton_report::summary(run))?;
    output::print(tecton_report::learning_summary(run, dir))?;
    output::print(tecton_report::model_summary(run, dir))?;
    output::print(tecton_report::reset_summary(run, dir))?;
    for warning in tecton_report::refused_users(run, dir) {
        tracing::warn!("{warning}");
    }
    let page = tecton_report::write_with(run, dir, options).map_err(Stop::unfinished)?;
    output::print(format_args!("\nReport: {}\n", page.display()))
}
