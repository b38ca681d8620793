//! `tecton compare`.

use std::io::Write;
use std::path::{Path, PathBuf};

use tecton_report::{Accepted, Rules, Side};

use super::report::load;
use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Say whether a run is worse than an earlier one
///
/// Exits with 1 on a new fault, an operation that lost its 2xx, a trial that failed or is missing,
/// or a drop in coverage that is both large enough and beyond the noise.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton compare runs/last-night runs/tonight
  tecton compare base new --accepted accepted-faults.txt --markdown \"$GITHUB_STEP_SUMMARY\"")]
pub struct Args {
    /// The earlier run's folder
    base_dir: PathBuf,
    /// The folder of the run to judge
    new_dir: PathBuf,
    /// Faults that do not fail the run: a file with an id at the start of each line
    #[arg(long, value_name = "FILE")]
    accepted: Option<PathBuf>,
    /// The smallest drop in line or branch coverage that matters, in percentage points
    #[arg(long, value_name = "POINTS", value_parser = points, allow_negative_numbers = true)]
    #[arg(default_value_t = Rules::default().min_drop)]
    min_drop: f64,
    /// Also append the verdict to this file, as Markdown
    #[arg(long, value_name = "FILE")]
    markdown: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    let mut rules = Rules::default();
    rules.min_drop = args.min_drop;
    if let Some(path) = &args.accepted {
        rules.accepted = Accepted::read(path).map_err(Stop::bad_input)?;
    }
    let (base, new) = (load(&args.base_dir)?, load(&args.new_dir)?);
    let side = |run, folder| Side { run, folder };
    let (base, new) = (side(&base, &args.base_dir), side(&new, &args.new_dir));
    let comparison = tecton_report::compare(base, new, &rules).map_err(Stop::bad_input)?;
    output::print(&comparison)?;
    if let Some(path) = &args.markdown {
        append(path, &comparison.markdown()).map_err(Stop::unfinished)?;
    }
    Ok(match comparison.is_regression() {
        true => Verdict::Finding,
        false => Verdict::Done,
    })
}

/// A CI summary is shared with the job's other steps, so what it holds is kept.
fn append(path: &Path, text: &str) -> std::io::Result<()> {
    let mut options = fs_err::OpenOptions::new();
    let mut file = options.create(true).append(true).open(path)?;
    file.write_all(text.as_bytes())
}

fn points(text: &str) -> Result<f64, &'static str> {
    (text.parse().ok())
        .filter(|points| (0.0..=100.0).contains(points))
        .ok_or("expected a number from 0 to 100, such as 0.5")
}
