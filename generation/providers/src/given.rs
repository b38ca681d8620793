//! Chooses a recipe's providers from what the user has given beside the spec.

use std::path::PathBuf;

use tecton_llm::Model;
use tecton_suite::ProviderKind;

use crate::{Providers, Recipe};

/// What the user has given beside the spec. Start from the default and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Given {
    /// The providers, if the user named them. Otherwise they follow from the other fields.
    pub provider: Option<Providers>,
    /// A values file.
    pub values: Option<PathBuf>,
    /// A model, or a recording of one.
    pub model: Option<Model>,
    /// Whether there is a source tree or mock data to read.
    pub has_source: bool,
}

/// The providers that the user named do not fit what else was given.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum GivenError {
    /// There is a values file, and no provider to read it.
    #[error("--values would go unused: add `values` to --provider")]
    UnusedValues,
    /// There is a model, and no provider to ask it.
    #[error("the model would go unused: add `llm` to --provider")]
    UnusedModel,
    /// This provider reads the service's files, and there are none.
    #[error("the provider `{0}` needs the service's files: give --source")]
    NoSource(ProviderKind),
}

impl Given {
    /// A provider for each thing that was given. A values file or a model is meant to supply every
    /// component, so `random` is left out where there is nothing but those.
    fn implied(&self) -> Providers {
        let (has_values, has_model) = (self.values.is_some(), self.model.is_some());
        let used = [
            has_values.then_some(ProviderKind::Values),
            has_model.then_some(ProviderKind::Llm),
            self.has_source.then_some(ProviderKind::Mock),
            self.has_source.then_some(ProviderKind::Mined),
            (self.has_source || !(has_values || has_model)).then_some(ProviderKind::Random),
        ];
        used.into_iter().flatten().collect()
    }

    fn check(&self, provider: &Providers) -> Result<(), GivenError> {
        if self.values.is_some() && !provider.contains(ProviderKind::Values) {
            return Err(GivenError::UnusedValues);
        }
        if self.model.is_some() && !provider.contains(ProviderKind::Llm) {
            return Err(GivenError::UnusedModel);
        }
        let mut readers = [ProviderKind::Mock, ProviderKind::Mined].into_iter();
        match readers.find(|&kind| provider.contains(kind)) {
            Some(kind) if !self.has_source => Err(GivenError::NoSource(kind)),
            _ => Ok(()),
        }
    }
}

impl Recipe {
    /// The recipe with its providers, values file and model replaced by those that were given.
    ///
    /// ```
    /// use tecton_providers::{Given, Recipe};
    ///
    /// let mut given = Given::default();
    /// given.has_source = true;
    /// let recipe = Recipe::best().using(given)?;
    /// assert_eq!(recipe.provider.to_string(), "mock+mined+random");
    /// # Ok::<(), tecton_providers::GivenError>(())
    /// ```
    pub fn using(self, given: Given) -> Result<Self, GivenError> {
        let provider = given.provider.clone().unwrap_or_else(|| given.implied());
        given.check(&provider)?;
        Ok(Self {
            provider,
            values: given.values,
            model: given.model,
            ..self
        })
    }
}
