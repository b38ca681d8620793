//! Turns stored results into statistics, tables, plots and verdicts.
//!
//! Everything here is a function of a [`tecton_suite::Run`] and the files in its folder.

mod answer;
mod compare;
mod escape;
mod export;
mod folder;
mod gain;
mod grid;
mod learning;
mod mask;
mod metric;
mod number;
mod page;
mod plot;
mod public;
mod ranking;
mod refused;
mod resets;
mod section;
mod stats;
mod stored;
mod table;
mod terminal;
mod tested;
mod trend;
mod trials;

pub use compare::{Accepted, Comparison, Rules, Side, compare};
pub use folder::{Options, ReportError, write, write_with};
pub use gain::model_summary;
pub use learning::learning_summary;
pub use public::{write_public, write_public_of};
pub use refused::refused_users;
pub use resets::reset_summary;
pub use terminal::summary;
pub use tested::Tested;
pub use trend::write_trend;
pub use trials::write_trials;
