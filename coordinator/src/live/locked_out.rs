//! Notices that a round ended a login for good, so that the frozen suite tested nothing behind it.

use std::collections::HashSet;

use tecton_suite::{Exchange, User};
use tecton_worker::Untested;

/// Says so if a user whom the `rounds` let in gets past no login in the `suite`. Operations that
/// are open to all do not count, since they succeed either way.
pub(super) fn find(rounds: &[&Exchange], suite: &[Exchange], names: &[String]) -> Option<Untested> {
    let is_denied = |it: &Exchange| it.response.as_ref().is_some_and(|it| it.denies_access());
    let all = rounds.iter().copied().chain(suite);
    let closed =
        HashSet::<_>::from_iter(all.filter(|it| is_denied(it)).map(|it| &it.test.operation));
    names.iter().find_map(|name| {
        let is_own = |it: &Exchange| {
            let is_user = match &it.test.user {
                User::First => *name == names[0],
                User::Named(named) => named == name,
                User::Nobody => false,
            };
            is_user && !it.test.operation.is_empty() && closed.contains(&it.test.operation)
        };
        let gets_in = |it: &&&Exchange| is_own(it) && it.is_success();
        let last = rounds.iter().rfind(gets_in)?;
        let open = HashSet::<_>::from_iter(rounds.iter().filter(gets_in).map(|it| &it.test.operation));
        let mut own = suite.iter().filter(|it| is_own(it));
        let denial = (own.clone()).find(|it| is_denied(it) && open.contains(&it.test.operation))?;
        let (status, operation) = (denial.status()?, &last.test.operation);
        let explanation = format!(
            "the user `{name}` was let in at first, but then got {status}, so nothing behind that login was tested\n  \
             likely cause: the login expired, or the last request that got in ended it. If so, add --exclude '{operation}'"
        );
        (!own.any(Exchange::is_success)).then(|| Untested::because(status, explanation))
    })
}
