//! Finds the request that a user's account depends on.
//!
//! Some services start with no accounts, and make them when `POST /seed` or `POST /register` is
//! called. Such a user gets a 401 from everything until then. That request becomes a step which
//! all of the user's tests need.

use std::collections::HashSet;

use super::{Result, things};
use crate::Learner;

/// How many operations must have refused a user outright, and none let it in.
const REFUSING_OPERATIONS: usize = 3;

/// Notes each such step, and drops from `results` the refusals that came before it. Those say
/// nothing of the user's rights, and their requests may be proposed again.
pub(super) fn find(learner: &mut Learner, results: &mut Vec<Result>) {
    for user in learner.users().into_iter().flatten() {
        let is_own = |it: &Result| it.request.user.as_ref() == Some(&user);
        let is_refused = |it: &Result| is_own(it) && it.response.status == 401;
        let public = forms(results, |it| it.request.user.is_none() && it.is_success());
        let ever_refusing = forms(results, is_refused);
        // A public operation that never refuses the user, such as an error page, may not look at
        // logins at all.
        let checks_login = |form| !public.contains(&form) || ever_refusing.contains(&form);
        // A request that is too broken to be read is refused before its login is looked at.
        let is_let_in = |it: &Result| {
            is_own(it) && checks_login(it.form) && (it.is_success() || it.response.status == 403)
        };
        let Some(first) = results.iter().position(is_let_in) else {
            continue;
        };
        let refusing = forms(&results[..first], is_refused);
        let letting_in = forms(&results[first..], is_let_in);
        // An operation that takes a request with no login refuses a login only if it is wrong.
        let is_telling = !refusing.is_disjoint(&public) || !refusing.is_disjoint(&letting_in);
        if refusing.len() < REFUSING_OPERATIONS
            || !is_telling
            || learner.knowledge.accounts.contains_key(&user)
        {
            continue;
        }
        let last_refusal = results[..first].iter().rposition(is_refused);
        let mut writes = results[last_refusal.unwrap_or(0)..first].iter();
        let is_cause = |it: &&Result| {
            it.is_success() && !it.exchange.test.is_read() && it.request.needs().is_empty()
        };
        if let Some(cause) = writes.find(is_cause) {
            let form = &learner.forms[cause.form];
            let (name, mut thing) = (
                things::step_name(learner, form),
                things::thing(learner, form, cause),
            );
            thing.once = true;
            learner.knowledge.setup.insert(name.clone(), thing);
            learner.knowledge.accounts.insert(user.clone(), name);
            for result in results.extract_if(..first, |it| it.request.user.as_ref() == Some(&user))
            {
                learner.proposed.remove(&result.exchange.test.id);
            }
        }
    }
}

/// The operations that have such a result.
fn forms(results: &[Result], is_such: impl Fn(&Result) -> bool) -> HashSet<usize> {
    let such = results.iter().filter(|it| is_such(it));
    such.map(|it| it.form).collect()
}
