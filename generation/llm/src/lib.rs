//! The provider that asks a language model for values (the paper's sections IV and VI).
//!
//! A [`Plan`] turns a spec into prompts. Their answers come from a backend, from a Batch file or
//! from a recording, and all three end as a values file that is replayed into the pool.

mod answer;
mod ask;
mod asker;
mod backend;
mod batch;
mod cache;
mod correction;
mod error;
mod health;
mod lane;
mod limiter;
mod model;
mod name;
mod prices;
mod probe;
mod profile;
mod prompt;
mod provider;
mod recording;
mod tokens;

pub use batch::{BatchError, Imported};
pub use correction::Refused;
pub use error::LlmError;
/// Another name for [`Limiter`].
pub use limiter::Limiter as Session;
pub use limiter::{Limiter, Policy};
pub use model::{KEY_VARIABLES, Model, ModelError};
pub use prices::{PriceFile, Prices};
pub use probe::Probe;
pub use profile::{JsonMode, Profile, key_variables};
pub use prompt::{Context, Granularity, Plan, Prompting, Templates};
pub use provider::{Estimate, Llm};
pub use recording::Recording;
