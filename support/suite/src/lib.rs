//! The formats that generator, worker, coordinator and report share.

pub mod coverage;
pub mod exchange;
pub mod exchanges;
pub mod fault;
pub mod file;
pub mod hash;
pub mod manifest;
pub mod peer;
pub mod run;
pub mod suite;
pub mod test;
pub mod trial;

pub use coverage::{Counter, Coverage};
pub use exchange::Exchange;
pub use fault::Fault;
pub use manifest::Manifest;
pub use peer::Peer;
pub use run::{Arm, Run, Service};
pub use suite::{Suite, SuiteError};
pub use test::{Test, User};
pub use trial::Trial;
