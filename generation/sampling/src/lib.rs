//! Samplers that combine guarded factors into k-way rows.
//!
//! A *value* is one level of one factor, and a *tuple* is values of different factors. A tuple is
//! *feasible* when some row holds it and breaks no guard. Both samplers cover every feasible tuple
//! of at most k values, unless a budget stops them.
//!
//! ```
//! use tecton_sampling::{Factor, Settings, covering};
//!
//! // The second factor exists only where the first is at level 1, 2 or 3.
//! let factors = [Factor::new(4), Factor::new(3).guarded_by(0, 1..4), Factor::new(2)];
//! let (k, seed) = (2, 0);
//! let sample = covering(&factors, &Settings::new(k, seed).with_budget(300))?;
//! for row in &sample.rows {
//!     assert_eq!(row.level(1).is_none(), row.level(0) == Some(0));
//! }
//! # Ok::<(), tecton_sampling::SampleError>(())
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
