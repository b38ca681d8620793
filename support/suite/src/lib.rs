//! The formats that generator, worker, coordinator and report share.

mod access;
pub mod coverage;
pub mod exchange;
pub mod exchanges;
pub mod fault;
pub mod file;
pub mod hash;
pub mod line;
pub mod manifest;
mod method;
mod named;
pub mod peer;
mod provider;
pub mod run;
pub mod secret;
pub mod shell;
mod status;
pub mod suite;
pub mod test;
pub mod trial;

pub use access::{Access, RefusedUser};
pub use coverage::{Counter, Coverage};
pub use exchange::Exchange;
pub use fault::Fault;
pub use manifest::Manifest;
pub use method::Method;
pub use peer::Peer;
pub use provider::ProviderKind;
pub use run::{Arm, Run, Service};
pub use status::TrialStatus;
pub use suite::{Annotations, Suite, SuiteError};
pub use test::{Test, User};
pub use trial::Trial;
