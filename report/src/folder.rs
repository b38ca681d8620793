//! The report's folder.

use std::io;
use std::path::{Path, PathBuf};

use tecton_suite::Run;

use crate::grid::Grid;
use crate::{export, learning, section};

/// The folders inside `report/` that are ours, and are made anew each time.
const PARTS: [&str; 4] = ["plots", "tables", "exports", "source"];

/// Why a report or a comparison could not be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A file could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The exchanges that a comparison depends on could not be read.
    #[error(
        "the runs' seeds or settings differ, so comparing them takes the requests that each sent: \
         {source}. Keep a run's whole folder"
    )]
    Exchanges {
        /// The cause, which names the file.
        source: io::Error,
    },
    /// The folder for a public copy holds something else.
    #[error("{} holds files that are no published report: name a new or empty folder", .0.display())]
    Occupied(PathBuf),
}

/// What a report holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// Export every trial as HAR and as a Web Fuzzing Commons report, not only each service's best.
    pub all_trials: bool,
}

/// Writes `trials.csv` and `report/` into the run's `folder`, and gives the page's path. It blocks.
pub fn write(run: &Run, folder: &Path) -> Result<PathBuf, ReportError> {
    write_with(run, folder, &Options::default())
}

/// As [`write`], with options.
pub fn write_with(run: &Run, folder: &Path, options: &Options) -> Result<PathBuf, ReportError> {
    crate::write_trials(run, folder)?;
    let out = folder.join("report");
    clear(&out, &PARTS)?;
    let grid = Grid::new(run);
    let exported = export::write(&grid, folder, &out, options)?;
    let learned = learning::all(&grid, folder);
    let gains = crate::gain::Gains::new(&grid, Some(folder));
    Ok(section::page(&grid, Some(folder), &learned, &gains, &exported).write(&out)?)
}

/// Removes the folders that are made anew, so that none keeps a file of an earlier report.
pub(crate) fn clear(out: &Path, parts: &[&str]) -> io::Result<()> {
    let folders = parts.iter().map(|part| out.join(part));
    (folders.filter(|folder| folder.is_dir())).try_for_each(fs_err::remove_dir_all)
}
