//! A status that the operation does not declare. One status is one fault, on all its operations.

use tecton_suite::User;
use tecton_suite::check::CheckName;

use super::{Case, Check, Violation};

/// What a server or a gateway may answer before any operation sees the request. A 500 is a fault already.
const OF_THE_WAY: [u16; 9] = [408, 413, 414, 429, 431, 500, 502, 503, 504];
/// What frameworks answer to a request that breaks the spec. Few specs list them all.
const USUAL_REFUSALS: [u16; 8] = [400, 401, 403, 404, 405, 406, 415, 422];

pub(super) struct UndeclaredStatus;

impl Check for UndeclaredStatus {
    fn name(&self) -> CheckName {
        CheckName::UndeclaredStatus
    }

    fn judge(&mut self, case: &Case) -> Option<Violation> {
        let (contract, status) = (case.contract?, case.response.status);
        let is_anonymous = case.test.user == User::Nobody || !case.has_users;
        let is_excused = OF_THE_WAY.contains(&status)
            || !case.test.valid && USUAL_REFUSALS.contains(&status)
            || is_anonymous && case.response.denies_access()
            || contract.responses.is_empty();
        (!is_excused && contract.response(status).is_none()).then(|| Violation {
            cause: status.to_string(),
            line: format!("the status {status} is not in the spec"),
        })
    }
}
