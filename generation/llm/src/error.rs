//! Why a model gave no values.

use std::path::PathBuf;

use tecton_input::InputError;
use tecton_suite::TrialStatus;

use crate::ModelError;

/// Why a model gave no values. None of these may pass for a low score.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message says what its fields are")]
pub enum LlmError {
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("the model `{model}` needs a key: set {variable}")]
    NoKey { model: String, variable: String },
    #[error("{variable} holds characters that no key has")]
    MalformedKey { variable: String },
    #[error("the backend of `{model}` refused {key} (status {status}): {message}")]
    BadKey {
        model: String,
        key: String,
        status: u16,
        message: String,
    },
    #[error("the backend of `{model}` wants payment (status {status}): {message}")]
    Billing {
        model: String,
        status: u16,
        message: String,
    },
    #[error("{url} refused the request for `{model}` (status {status}): {message}")]
    Refused {
        model: String,
        url: String,
        status: u16,
        message: String,
    },
    #[error("{url} gave no answer for `{model}` after {attempts} attempt(s): {cause}")]
    Unavailable {
        model: String,
        url: String,
        attempts: u32,
        cause: String,
    },
    #[error(
        "`{model}` did not finish within its deadline of {seconds} s; the answers so far are cached"
    )]
    Deadline { model: String, seconds: u32 },
    #[error(
        "`{model}` left {:.0}% of the components without a usable value, and at most {:.0}% may \
         fall back to `random`{cause}",
        100.0 * share,
        100.0 * limit
    )]
    Fallback {
        model: String,
        share: f64,
        limit: f64,
        cause: String,
    },
    #[error(
        "the cache has no answer from `{model}` about {operation}, and --offline forbids asking"
    )]
    NotCached { model: String, operation: String },
    #[error(
        "the next request could pass the spending cap of ${cap} (${spent:.4} is spent); the answers \
         so far are cached, so a higher cap goes on from here"
    )]
    SpendingCap { cap: f64, spent: f64 },
    #[error("a spending cap needs the prices of `{model}`")]
    NoPrices { model: String },
    #[error("{} has no recording with {wanted}{found}", path.display())]
    NoRecording {
        path: PathBuf,
        wanted: String,
        found: String,
    },
    #[error("cancelled")]
    Cancelled,
}

impl LlmError {
    /// The name of its [`trial_status`](Self::trial_status).
    pub fn status(&self) -> &'static str {
        self.trial_status().as_str()
    }

    /// The status of a trial that fails for this reason.
    pub fn trial_status(&self) -> TrialStatus {
        match self {
            Self::Model(_) | Self::NoPrices { .. } | Self::Input(_) => TrialStatus::BadModel,
            Self::NoKey { .. } | Self::MalformedKey { .. } | Self::BadKey { .. } => {
                TrialStatus::BadKey
            }
            Self::Billing { .. } => TrialStatus::Billing,
            Self::Refused { .. } => TrialStatus::ModelRefused,
            Self::Unavailable { .. } => TrialStatus::ModelUnavailable,
            Self::Deadline { .. } => TrialStatus::ModelDeadline,
            Self::Fallback { .. } => TrialStatus::TooManyFallbacks,
            Self::NotCached { .. } => TrialStatus::NotCached,
            Self::SpendingCap { .. } => TrialStatus::SpendingCap,
            Self::NoRecording { .. } => TrialStatus::NoRecording,
            Self::Cancelled => TrialStatus::Cancelled,
        }
    }

    /// Whether the whole run should stop, to be resumed later, rather than one trial fail.
    pub fn stops_run(&self) -> bool {
        matches!(self, Self::SpendingCap { .. } | Self::Cancelled)
    }

    /// Whether the user's settings are at fault, before any backend was asked.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::Model(_)
                | Self::Input(_)
                | Self::NoKey { .. }
                | Self::MalformedKey { .. }
                | Self::NoPrices { .. }
                | Self::NoRecording { .. }
        )
    }
}
