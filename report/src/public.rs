//! A copy of a report that can be published: the figures, and nothing that a service said or holds.

use std::path::{Path, PathBuf};

use tecton_suite::Run;
use tecton_suite::setup::FAILED_STEP;
use tecton_suite::trial::Outcome;

use crate::export::Exported;
use crate::gain::Gains;
use crate::grid::Grid;
use crate::page::{Formats, Link};
use crate::{ReportError, folder, learning, section, trials};

const UNTRACED: &str = "no trace; told apart by its response";

/// Writes `trials.csv`, `index.html`, plots and tables into `out`, without requests, responses,
/// logs or source. `out` must be new, empty or an earlier copy. Gives the page's path.
pub fn write_public(run: &Run, out: &Path) -> Result<PathBuf, ReportError> {
    write(run, None, out)
}

/// As [`write_public`], with the cost of learning and the time of answers, which are read from the run's `folder`.
pub fn write_public_of(run: &Run, folder: &Path, out: &Path) -> Result<PathBuf, ReportError> {
    write(run, Some(folder), out)
}

fn write(run: &Run, stored: Option<&Path>, out: &Path) -> Result<PathBuf, ReportError> {
    let is_ours = out.join("trials.csv").is_file() && out.join("index.html").is_file();
    if !is_ours && out.read_dir().is_ok_and(|mut files| files.next().is_some()) {
        return Err(ReportError::Occupied(out.to_owned()));
    }
    let run = redacted(run);
    folder::clear(out, &["plots", "tables"])?;
    trials::write(&run, stored, out)?;
    let exported = Exported {
        files: vec![Link {
            label: "All trials".to_owned(),
            files: vec![("trials.csv", "trials.csv".to_owned())],
        }],
        sources: Vec::new(),
    };
    let grid = Grid::new(&run);
    let learned = stored.map_or_else(Vec::new, |folder| learning::all(&grid, folder));
    let mut page = section::page(&grid, None, &learned, &Gains::new(&grid, stored), &exported);
    page.formats = Formats::Text;
    Ok(page.write(out)?)
}

fn redacted(run: &Run) -> Run {
    let mut run = run.clone();
    for trial in &mut run.trials {
        let figures = match &mut trial.outcome {
            Outcome::Ok(figures) => figures,
            Outcome::Failed(failure) => {
                failure.message.clear();
                continue;
            }
        };
        // A failed step is told by its name and its status alone.
        let restarts = figures.incidents.iter_mut();
        (restarts.filter(|it| !it.starts_with(FAILED_STEP))).for_each(String::clear);
        let refusals = figures.operations.iter_mut().flat_map(|op| &mut op.refusal);
        refusals.for_each(|(_, body)| body.clear());
        for fault in figures.faults.iter_mut().filter(|it| !is_frame(&it.cause)) {
            UNTRACED.clone_into(&mut fault.cause);
        }
    }
    run
}

/// Whether a cause is an exception at a method. Any other may quote a response.
fn is_frame(cause: &str) -> bool {
    let is_part = |c: char| c.is_alphanumeric() || "._$<>".contains(c);
    let is_name = |name: &str| name.contains('.') && name.chars().all(is_part);
    (cause.split_once(" at ")).is_some_and(|(thrown, frame)| is_name(thrown) && is_name(frame))
}
