//! Providers that take values from a service's mock data and source code.
//!
//! ```no_run
//! use tecton_generator::{Options, Pool, Spec};
//! use tecton_mock::{Mined, MockData};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
//! let (spec, options) = (Spec::load("openapi.yaml")?, Options::default());
//! let data = MockData::scan(&["service/src"])?; // tables, from SQL, fixtures and code
//! let mined = Mined::scan(&["service/src"])?;   // constants, enums, limits
//! let pool = Pool::collect(&spec, &mut [&mut data.provider(), &mut mined.provider()], &options)?;
//! # Ok(())
//! # }
//! ```

mod bind;
mod concordance;
mod data;
mod document;
mod java;
mod listing;
mod mined;
mod reference;
mod relation;
mod sample;
mod scan;
mod sql;
mod synthesis;
mod table;
mod wanted;
mod words;

pub use bind::Mock;
pub use data::{MockData, Skipped};
pub use mined::{Mined, Miner};
pub use scan::{Format, Reason, ScanError};
pub use synthesis::{Synthesis, SynthesisError, Synthesised};
pub use table::{Column, ForeignKey, Table};
