//! Samplers that combine guarded factors into k-way rows.
//!
//! A *value* is one level of one factor, and a *tuple* is values of different factors. A tuple is
//! *feasible* when some row holds it and breaks no guard. Both samplers cover every feasible tuple
//! of at most k values, unless a budget stops them.
//!
//! ```text
//! let factors = [Factor::new(4), Factor::new(3).guarded_by(0, 1..4), Factor::new(2)];
//! let sample = covering(&factors, &Settings::new(2, seed).with_budget(300))?;
//! ```

mod covering;
mod factor;
mod forest;
mod kway;
mod partial;
mod random;
mod row;
mod settings;
mod share;
mod tuples;

pub use covering::covering;
pub use factor::Factor;
pub use kway::kway;
pub use row::Row;
pub use settings::{MAX_K, SampleError, Settings};
pub use share::{Sample, TupleShare, tuple_share};
