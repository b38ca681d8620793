//! The report's folder.

use std::io;
use std::path::{Path, PathBuf};

use tecton_suite::Run;

/// Why a report could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReportError {
    /// A file could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Writes `trials.csv` and the report into the run's `folder`, and gives the path to show. It blocks.
pub fn write(run: &Run, folder: &Path) -> Result<PathBuf, ReportError> {
    crate::write_trials(run, folder)
}
