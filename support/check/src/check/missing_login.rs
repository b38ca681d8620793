//! A 2xx for a request with no credentials, where the spec's `security` asks for some.

use tecton_suite::User;
use tecton_suite::check::CheckName;

use super::{Case, Check, Violation};

#[derive(Default)]
pub(super) struct MissingLogin {
    /// Whether the service has turned any request away. One that is run with its login switched
    /// off, and so is tested with no auth file, has no fault for that.
    has_refused: bool,
}

impl Check for MissingLogin {
    fn name(&self) -> CheckName {
        CheckName::MissingLogin
    }

    fn judge(&mut self, case: &Case) -> Option<Violation> {
        let contract = case.contract.filter(|it| it.needs_login);
        self.has_refused |= contract.is_some() && case.response.status == 401;
        let is_anonymous = match case.has_users {
            true => case.test.user == User::Nobody,
            false => self.has_refused,
        };
        // A browser sends OPTIONS without credentials, before the request itself.
        let is_let_in = contract.is_some_and(|it| !it.has_credential(case.test))
            && case.is_success()
            && case.test.method != "OPTIONS";
        (is_anonymous && is_let_in).then(|| Violation {
            cause: case.test.operation.clone(),
            line: format!(
                "a {} with no login, though the spec asks for one",
                case.response.status
            ),
        })
    }
}
