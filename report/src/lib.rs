//! Turns stored results into statistics, tables, plots and verdicts.
//!
//! Everything here is a function of a [`tecton_suite::Run`] and the files in its folder.

mod folder;
mod terminal;
mod trials;

pub use folder::{ReportError, write};
pub use terminal::summary;
pub use trials::write_trials;
