//! Exit codes, and the errors that lead to them.

use std::error::Error;
use std::fmt;
use std::process::ExitCode;

use tecton_coordinator::{LiveError, ReplayError, RunError};
use tecton_generator::SpecError;
use tecton_providers::RecipeError;

/// How a command that ran to its end came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Exit code 0.
    Done,
    /// Exit code 1: a regression, a 500, or a fault that does not recur.
    Finding,
}

/// Why a command stopped early.
#[derive(Debug)]
pub struct Stop {
    code: u8,
    error: Box<dyn Error + Send + Sync>,
}

impl Stop {
    /// The same, with what it is about in front.
    pub fn about(self, subject: &str) -> Self {
        Self {
            code: self.code,
            error: format!("{subject}: {self}").into(),
        }
    }

    /// Exit code 2: bad input or usage.
    pub fn bad_input(error: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self {
            code: 2,
            error: error.into(),
        }
    }

    /// Exit code 3: the run could not finish.
    pub fn unfinished(error: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self {
            code: 3,
            error: error.into(),
        }
    }
}

/// Lets `?` take the errors that know whether the user's input is at fault.
macro_rules! stop_from {
    ($($error:ty),+) => {$(
        impl From<$error> for Stop {
            fn from(error: $error) -> Self {
                match error.is_bad_input() {
                    true => Self::bad_input(error),
                    false => Self::unfinished(error),
                }
            }
        }
    )+};
}

stop_from!(LiveError, RecipeError, ReplayError, RunError, SpecError);

/// Shows the error with those of its causes that it does not already quote.
impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shown = self.error.to_string();
        for cause in std::iter::successors(self.error.source(), |&cause| cause.source()) {
            let cause = cause.to_string();
            if !shown.contains(&cause) {
                shown = format!("{shown}: {cause}");
            }
        }
        f.write_str(&shown)
    }
}

/// What every command returns.
pub type Outcome = Result<Verdict, Stop>;

/// Prints the error, if there is one, and gives the code to exit with.
pub fn code(outcome: Outcome) -> ExitCode {
    ExitCode::from(match outcome {
        Ok(Verdict::Done) => 0,
        Ok(Verdict::Finding) => 1,
        Err(stop) => {
            eprintln!("error: {stop}");
            stop.code
        }
    })
}
