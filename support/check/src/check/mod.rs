//! The checks. Each is one file, which says what it leaves alone and why, and one line in [`all`].

mod invalid_accepted;
mod leaked_trace;
mod missing_login;
mod response_schema;
mod undeclared_status;
mod use_after_delete;

use tecton_suite::Test;
use tecton_suite::check::CheckName;
use tecton_suite::exchange::Response;

use crate::contract::Contract;

pub(crate) fn all() -> Vec<Box<dyn Check>> {
    vec![
        Box::new(response_schema::ResponseSchema),
        Box::new(undeclared_status::UndeclaredStatus),
        Box::new(invalid_accepted::InvalidAccepted),
        Box::<use_after_delete::UseAfterDelete>::default(),
        Box::<missing_login::MissingLogin>::default(),
        Box::new(leaked_trace::LeakedTrace),
    ]
}

pub(crate) trait Check: Send {
    fn name(&self) -> CheckName;

    /// It sees every answer, in order.
    fn judge(&mut self, case: &Case) -> Option<Violation>;
}

/// A request that got an answer.
pub(crate) struct Case<'a> {
    pub(crate) test: &'a Test,
    pub(crate) response: &'a Response,
    /// Whether the body is as it was sent: not cut short, masked or in another charset.
    pub(crate) is_whole: bool,
    /// `None` if the request may not have reached an operation of the spec.
    pub(crate) contract: Option<&'a Contract>,
    /// Whether there is an auth file.
    pub(crate) has_users: bool,
}

impl Case<'_> {
    fn is_success(&self) -> bool {
        (200..300).contains(&self.response.status)
    }
}

pub(crate) struct Violation {
    /// What all violations with this cause share. The fault's id is its hash.
    pub(crate) cause: String,
    /// What is wrong with this one.
    pub(crate) line: String,
}
