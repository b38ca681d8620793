//! Service descriptors, and the files that an instance is started from.
//!
//! A [`Descriptor`] is what a user writes. Preparing it downloads, compiles and unpacks, once, on
//! the coordinator. The [`Bundle`] that results names every file by its hash and no path of that
//! machine, so any worker can start an instance from it.

pub mod auth;
pub mod bundle;
pub mod descriptor;
mod draft;
mod needs;
pub mod placeholder;
mod prepare;
pub mod reset;

pub use auth::Auth;
pub use bundle::Bundle;
pub use descriptor::{Descriptor, Outside};
pub use draft::{Draft, DraftError, Drafted};
pub use needs::{JavaRange, Missing, Needs, ProgramNeeds, on_path};
pub use prepare::{PrepareError, Prepared};
pub use reset::ResetPlan;
