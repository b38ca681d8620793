//! An error that shows a stack trace to the caller. It is one fault, since one setting mostly causes it.
//!
//! A success is left alone: an operation may well be meant to serve logs.

use tecton_suite::check::CheckName;

use super::{Case, Check, Violation};

pub(super) struct LeakedTrace;

impl Check for LeakedTrace {
    fn name(&self) -> CheckName {
        CheckName::LeakedTrace
    }

    fn judge(&mut self, case: &Case) -> Option<Violation> {
        (case.response.status >= 400 && tecton_fault::has_trace(&case.response.body)).then(|| {
            Violation {
                cause: String::new(),
                line: "an error shows a stack trace".to_owned(),
            }
        })
    }
}
