//! Chooses providers by name, and generates a suite with them.
//!
//! ```no_run
//! use tecton_providers::{Inputs, Policy, Recipe, Session, Spec};
//!
//! let source = ["service/src".into()];
//! let inputs = Inputs {
//!     service: "shop",
//!     spec: &Spec::load("openapi.yaml")?,
//!     source: &source,
//!     mock: &source,
//!     users: &[],
//!     seed: 0,
//!     repeat: 1,
//! };
//! let recipe = Recipe { provider: "mock+random".parse()?, ..Recipe::default() };
//! let generated = recipe.generate(&inputs, &Session::new(Policy::default()))?;
//! generated.suite.write("out".as_ref())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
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
pub use tecton_llm::{
    Context, Estimate, Granularity, KEY_VARIABLES, Model, ModelError, Policy, PriceFile, Probe,
    Refused, key_variables,
};
pub use tecton_suite::ProviderKind;
