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
//!
//! The crate has five layers, and each imports only from those before it: `table` (rows and keys),
//! `read` (files to tables), `bind` (components to columns), `data` (one service's bound tables)
//! and `provide` (values, prompts and synthesised rows).

mod bind;
mod data;
mod lazy_regex;
mod provide;
mod read;
mod table;
mod words;

pub use data::MockData;
pub use provide::mined::{Miner, fact::Mined};
pub use provide::mock::Mock;
pub use provide::synthesis::{Synthesis, error::SynthesisError, output::Synthesised};
pub use read::skip::{Reason, Skipped};
pub use read::walk::ScanError;
pub use table::{Column, ForeignKey, Format, Table};
