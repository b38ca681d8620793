//! Finds the operations that harm a run: after them a login no longer works, or the service is gone.

use std::collections::{HashMap, HashSet};

use tecton_suite::exchanges::Observation;
use tecton_suite::{Exchange, Method, User};

use crate::Learner;
use crate::knowledge::Access;
use crate::learner::Round;
use crate::phase::{self, Phase};

/// A user has lost its login once this many requests in a row get a 401 from operations that had
/// accepted it before.
const LOST_AFTER: usize = 4;

/// Marks the operations to blame, and returns the exchanges that the harm did not affect.
pub(super) fn find<'a>(
    learner: &mut Learner,
    round: &Round,
    exchanges: &'a [(Exchange, Observation)],
) -> Vec<(&'a Exchange, Observation)> {
    let mut accepted = HashSet::<(&User, &str)>::new();
    // For each user: where its run of refusals began, and how many of them were a surprise.
    let mut refusals = HashMap::<&User, (usize, usize)>::new();
    let (mut harmed, mut unsound) = (Vec::new(), HashSet::new());
    for (at, (exchange, seen)) in exchanges.iter().enumerate() {
        let (user, operation) = (&exchange.test.user, &*exchange.test.operation);
        if seen.restarted {
            harmed.push((
                at + usize::from(exchange.response.is_none()),
                user,
                exchange.response.is_none(),
            ));
        }
        match exchange.status() {
            Some(401) => {
                let (start, surprises) = refusals.entry(user).or_insert((at, 0));
                *surprises += usize::from(
                    accepted.contains(&(user, operation))
                        || round
                            .entries
                            .get(&exchange.test.id)
                            .is_some_and(|it| it.strategy == "accepted"),
                );
                if *surprises == LOST_AFTER && *user != User::Nobody {
                    harmed.push((*start, user, false));
                    *surprises += 1;
                }
            }
            Some(_) => drop(refusals.remove(user)),
            None => {}
        }
        accepted.extend(exchange.is_success().then_some((user, operation)));
    }
    // A login that came back was not lost: the service also says 401 for what a user does not own.
    let is_lost = |&(at, user, is_crash): &(usize, &User, bool)| {
        is_crash || exchanges[at].1.restarted || refusals.get(user).is_some_and(|it| it.0 == at)
    };
    for (end, user, is_crash) in harmed.into_iter().filter(is_lost) {
        // A request that got no answer is not kept, which is enough.
        if is_crash {
            continue;
        }
        if !exchanges[end].1.restarted {
            unsound.extend((end..exchanges.len()).filter(|&it| exchanges[it].0.test.user == *user));
        }
        let blamed = culprit(learner, round, exchanges, end, user)
            .and_then(|it| learner.knowledge.operations.get_mut(&it.test.operation));
        if let Some(known) = blamed.filter(|it| learner.settings.learn_harm && !it.harmful) {
            known.harmful = true;
            // Earlier refusals may have come from the same harm, so those requests get another try.
            learner.proposed.clear();
            learner.idle_rounds = 0;
            for known in learner.knowledge.operations.values_mut() {
                known.users.retain(|_, it| *it != Access::Refused);
            }
        }
    }
    let sound = exchanges
        .iter()
        .enumerate()
        .filter(|(at, _)| !unsound.contains(at));
    sound
        .map(|(_, (exchange, seen))| (exchange, *seen))
        .collect()
}

/// The request that most likely ended the login that `user` was found to have lost at `end`.
fn culprit<'a>(
    learner: &Learner,
    round: &Round,
    exchanges: &'a [(Exchange, Observation)],
    end: usize,
    user: &User,
) -> Option<&'a Exchange> {
    let started = exchanges[..end].iter().rposition(|it| it.1.restarted);
    let on_this_instance = exchanges[started.unwrap_or(0)..end].iter().map(|it| &it.0);
    let is_own = |it: &Exchange| {
        (round.entries.get(&it.test.id)).is_none_or(|entry| entry.phase == Phase::Own)
    };
    let mut suspects = (on_this_instance.rev())
        .filter(|it| it.is_success() && (it.test.user == *user || !is_own(it)));
    if !exchanges[end].1.restarted {
        // The refusals began at once, and even a GET can log its user out.
        return suspects.find(|it| it.test.user == *user || !it.test.is_read());
    }
    // Logging in again has failed. A token outlives its password, so the cause may lie far back.
    let could_end_a_login = |it: &&Exchange| {
        let known = learner.knowledge.operations.get_full(&it.test.operation);
        it.test.http_method() == Some(Method::Delete) && !is_own(it)
            || known.is_some_and(|(index, _, known)| {
                known.harmful || phase::changes_secret(&learner.forms[index])
            })
    };
    let mut writes = suspects.filter(|it| !it.test.is_read());
    (writes.clone().find(could_end_a_login)).or_else(|| writes.next())
}
