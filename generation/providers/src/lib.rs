//! Chooses providers by name, and generates a suite with them.
//!
//! ```text
//! let recipe = Recipe { provider: "mock+random".parse()?, ..Recipe::default() };
//! let generated = recipe.generate(&inputs, &Session::new(Policy::default()))?;
//! generated.suite.write(folder)?;
//! ```

mod collection;
mod error;
mod files;
mod generation;
mod given;
mod recipe;
mod registry;
mod session;
mod setting;
mod synthesis;

pub use error::RecipeError;
pub use generation::{Generated, Inputs};
pub use given::{Given, GivenError};
pub use recipe::Recipe;
pub use registry::{Providers, ProvidersError};
pub use session::Session;
pub use setting::SettingError;
pub use synthesis::Schemas;
pub use tecton_generator::{Options, Sampler, Spec};
pub use tecton_llm::{Context, Estimate, Granularity, KEY_VARIABLES, Model, ModelError, Policy};
pub use tecton_suite::ProviderKind;
