//! Groups 500 responses into faults by their cause.
//!
//! The cause of a response is its exception and the first frame in the service's own code, read
//! from the log or from the response. Where neither holds a trace, it is the body without echoed
//! input, ids and times.
//!
//! ```text
//! let mut faults = Faults::new(OwnCode::classes(class_names));
//! exchanges.iter().for_each(|exchange| faults.add(shard, exchange));
//! for fault in faults.finish() {
//!     println!("{} {}", fault.cause, curl(base_url, &fault.test, &users));
//! }
//! ```

mod body;
mod cause;
mod curl;
mod echo;
mod group;
mod own;
mod trace;

pub use cause::ID_DIGITS;
pub use curl::{credential_variable, curl};
pub use group::{Faults, fault_id};
pub use own::OwnCode;
