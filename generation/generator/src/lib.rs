//! Turns a spec into components, values and requests.
//!
//! ```no_run
//! use tecton_generator::{Options, Pool, Random, Spec, generate};
//!
//! # fn main() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
//! let options = Options::default();
//! let spec = Spec::load("openapi.yaml")?;                         // operations and components
//! let pool = Pool::collect(&spec, &mut [&mut Random], &options)?; // candidate values
//! let suite = generate(&spec, &pool, &options)?;                  // sampling and requests
//! suite.write("out".as_ref())?;
//! # Ok(())
//! # }
//! ```

mod candidate;
mod component;
mod constraints;
mod decompose;
mod generation;
mod hints;
mod operation;
mod options;
mod plan;
mod pool;
mod provider;
mod random;
mod request;
mod schema;
mod seed;
mod shape;
mod sharing;
mod spec;
mod strategy;
mod survey;
mod values;

pub use candidate::{Candidate, Class, Joint, Reference};
pub use component::{Component, Condition, Guard, Kind, Location};
pub use constraints::{Bound, Constraints, Primitive};
pub use generation::{
    GenerateError, MAX_SUITE_BYTES, MAX_TESTS, generate, generate_annotated, records,
};
pub use operation::{Definition, Operation};
pub use options::{Options, Sampler};
pub use pool::Pool;
pub use provider::{Provider, ProviderError};
pub use random::Random;
pub use schema::strings_matching;
pub use spec::{Fetch, Loading, Spec, SpecError};
pub use survey::{Survey, survey};
pub use values::{Entry, Item, Listing, Replay, Resolver, Values};

#[cfg(test)]
extern crate self as tecton_generator;
#[cfg(test)]
#[path = "../tests/generator/fixture.rs"]
mod fixture;
