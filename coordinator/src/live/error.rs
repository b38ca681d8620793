//! Why a service that is up could not be tested to the end.

use std::io;

use tecton_generator::GenerateError;
use tecton_input::InputError;
use tecton_worker::{BadTest, DeliveryError};

/// Why a service that is up could not be tested to the end.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LiveError {
    /// A test or a step could never be sent.
    #[error(transparent)]
    Test(#[from] BadTest),
    /// The service's log cannot be read.
    #[error(transparent)]
    Log(io::Error),
    /// The knowledge file is missing or has a mistake.
    #[error(transparent)]
    Knowledge(#[from] InputError),
    /// The spec and the values give no suite.
    #[error(transparent)]
    Generation(#[from] GenerateError),
    /// A login failed, the service stopped answering, or the user called it off.
    #[error(transparent)]
    Delivery(#[from] DeliveryError),
    /// The time was too short for a single answer.
    #[error("the time ran out before any request was answered: give more --seconds")]
    NoTime,
    /// A file could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl LiveError {
    /// Whether the user must change a file or a flag.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::Delivery(_) | Self::NoTime | Self::Io(_))
    }
}
