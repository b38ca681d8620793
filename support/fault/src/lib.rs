//! Groups 500 responses into faults by their cause.
//!
//! The cause of a response is its exception and the first frame in the service's own code, read
//! from the log or from the response. Where neither holds a trace, it is the body without echoed
//! input, ids and times.
//!
//! ```no_run
//! use tecton_fault::{Faults, OwnCode, curl};
//! use tecton_suite::exchanges;
//!
//! let mut faults = Faults::new(OwnCode::classes(["shop/Orders"]));
//! let shard = 0;
//! for exchange in exchanges::read("suite/sent/exchanges.jsonl".as_ref())? {
//!     faults.add(shard, &exchange?);
//! }
//! for fault in faults.finish() {
//!     println!("{}: {}", fault.cause, curl("http://localhost:8080", &fault.test, &[]));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod body;
mod cause;
mod curl;
mod echo;
mod group;
mod own;
mod script;
mod shown;
mod trace;

pub use cause::{ID_DIGITS, has_trace, id_of};
pub use curl::{credential_variable, curl};
pub use group::{Faults, fault_id, group};
pub use own::OwnCode;
pub use script::Script;
pub use shown::Shown;
