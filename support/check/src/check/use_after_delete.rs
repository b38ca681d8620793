//! A GET that still finds a thing, straight after a DELETE of the same path has succeeded.

use tecton_suite::check::CheckName;

use super::{Case, Check, Violation};

/// What a service that never says 404 answers for nothing.
const NOTHING: [&str; 4] = ["", "null", "[]", "{}"];

#[derive(Default)]
pub(super) struct UseAfterDelete {
    /// The path that the last request deleted.
    deleted: Option<String>,
}

impl Check for UseAfterDelete {
    fn name(&self) -> CheckName {
        CheckName::UseAfterDelete
    }

    fn judge(&mut self, case: &Case) -> Option<Violation> {
        let (test, deleted) = (case.test, self.deleted.take());
        // A path that names no one thing, such as `/cache`, is only emptied. A 202 deletes later.
        let names_thing = test.operation.trim_end_matches('/').ends_with('}');
        if test.method == "DELETE"
            && names_thing
            && case.is_success()
            && case.response.status != 202
        {
            self.deleted = Some(test.path().to_owned());
        }
        let is_found = test.method == "GET"
            && case.is_success()
            && !NOTHING.contains(&case.response.body.trim());
        (is_found && deleted? == test.path()).then(|| Violation {
            cause: test.operation.clone(),
            line: "it can still be read after it was deleted".to_owned(),
        })
    }
}
