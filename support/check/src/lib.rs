//! Checks a service's answers against its spec and the rules of HTTP, and groups what is wrong by cause.
//!
//! ```no_run
//! use tecton_check::Checker;
//! use tecton_suite::{check::CheckName, exchanges};
//!
//! let spec = serde_json::from_str(&std::fs::read_to_string("openapi.json")?)?;
//! let mut checker = Checker::new(CheckName::ALL, spec, None, &[]);
//! for exchange in exchanges::read("suite/sent/exchanges.jsonl".as_ref())? {
//!     checker.add(0, &exchange?);
//! }
//! for finding in checker.findings() {
//!     println!("{}: {}", finding.check, finding.fault.cause);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod check;
mod checker;
mod contract;
mod files;
mod schema;

pub use checker::Checker;
