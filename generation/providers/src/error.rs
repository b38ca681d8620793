//! Why a recipe gave no suite.

use tecton_generator::{GenerateError, ProviderError};
use tecton_input::InputError;
use tecton_llm::LlmError;
use tecton_mock::{ScanError, SynthesisError};
use tecton_suite::TrialStatus;

/// Why a recipe gave no suite.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RecipeError {
    /// `values` is among the providers, and has no file.
    #[error("the provider `values` needs a file: give --values, or `values` in an experiment")]
    NoValues,
    /// `llm` is among the providers, and has no model.
    #[error("the provider `llm` needs a model: give --model, or `model` in an experiment")]
    NoModel,
    /// A values file, a recording or a template cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The source tree or the mock data cannot be read.
    #[error(transparent)]
    Scan(#[from] ScanError),
    /// No data could be made from the schemas.
    #[error(transparent)]
    Synthesis(#[from] SynthesisError),
    /// The data that was made from the schemas cannot be written.
    #[error(transparent)]
    Write(std::io::Error),
    /// The model gave too few values.
    #[error(transparent)]
    Llm(#[from] LlmError),
    /// Another provider failed, as when a reference to mock data leads nowhere.
    #[error(transparent)]
    Provider(ProviderError),
    /// The values could not be sampled.
    #[error(transparent)]
    Generate(#[from] GenerateError),
}

impl From<ProviderError> for RecipeError {
    fn from(error: ProviderError) -> Self {
        error
            .downcast()
            .map_or_else(Self::Provider, |error| Self::Llm(*error))
    }
}

impl RecipeError {
    /// The name of its [`trial_status`](Self::trial_status).
    pub fn status(&self) -> &'static str {
        self.trial_status().as_str()
    }

    /// The status of a trial that fails for this reason.
    pub fn trial_status(&self) -> TrialStatus {
        match self {
            Self::Llm(error) => error.trial_status(),
            Self::NoModel => TrialStatus::BadModel,
            Self::NoValues | Self::Input(_) | Self::Provider(_) => TrialStatus::BadValues,
            Self::Scan(_) | Self::Synthesis(_) => TrialStatus::BadSource,
            Self::Generate(_) | Self::Write(_) => TrialStatus::GenerationFailed,
        }
    }

    /// Whether the whole run should stop, to be resumed later, rather than one trial fail.
    pub fn stops_run(&self) -> bool {
        matches!(self, Self::Llm(error) if error.stops_run())
    }

    /// False where a backend or the disk is at fault, and not the user's files or settings.
    pub fn is_bad_input(&self) -> bool {
        match self {
            Self::Llm(error) => error.is_bad_input(),
            Self::Write(_) => false,
            _ => true,
        }
    }
}
