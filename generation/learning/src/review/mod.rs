//! Reads a round's exchanges into the knowledge.

mod accepted;
mod accounts;
mod answer;
mod harm;
mod refusal;
#[cfg(test)]
mod tests;
mod things;
pub(crate) mod values;
mod wanted;

use std::collections::{HashMap, HashSet};

use tecton_suite::Exchange;
use tecton_suite::exchange::Response;
use tecton_suite::exchanges::Observation;

pub(crate) use self::answer::json;
pub(crate) use self::things::bound_name;
use crate::Learner;
use crate::knowledge::{Access, Kept, NOBODY, is_flawed};
use crate::learner::Round;
use crate::request::Request;
use crate::writer::Entry;

/// The most requests that are kept, over all operations, and the fewest and most for one.
const KEPT: (usize, usize, usize) = (3000, 60, 1000);
/// The most kinds of answer with one status that count as new for one operation. An answer that
/// repeats what it was sent would otherwise always be new.
const MAX_BEHAVIOURS: usize = 12;

/// A test of the round that got an answer.
struct Result<'a> {
    form: usize,
    entry: &'a Entry,
    request: &'a Request,
    exchange: &'a Exchange,
    response: &'a Response,
    new_probes: Option<u64>,
}

impl Result<'_> {
    fn is_success(&self) -> bool {
        (200..300).contains(&self.response.status)
    }
}

/// Says whether the round brought anything: an operation, a thing, more code or a new answer.
pub(crate) fn round(
    learner: &mut Learner,
    round: &Round,
    exchanges: &[(Exchange, Observation)],
) -> bool {
    let before = (
        learner.knowledge.accepted_operations(),
        learner.knowledge.setup.len(),
    );
    let sound = harm::find(learner, round, exchanges);
    let counts_probes = learner.settings.learn_probes;
    let mut results = Vec::from_iter(sound.iter().filter_map(|&(exchange, seen)| {
        let entry = round
            .entries
            .get(&exchange.test.id)
            .filter(|_| exchange.error.is_none())?;
        let (form, request, response) = (
            entry.form?,
            entry.request.as_ref()?,
            exchange.response.as_ref()?,
        );
        Some(Result {
            form,
            entry,
            request,
            exchange,
            response,
            new_probes: seen.new_probes.filter(|_| counts_probes),
        })
    }));
    note_times(learner, round, exchanges);
    if learner.settings.learn_users && learner.settings.learn_setup {
        accounts::find(learner, &mut results);
    }
    if learner.settings.learn_users {
        note_users(learner, &results);
    }
    if learner.settings.learn_values {
        values::harvest(learner, &results);
    }
    let news = keep(learner, &results);
    let failed = things::check(learner, &sound);
    accepted::update(learner, &results, &failed);
    if learner.settings.learn_setup {
        things::update(learner, &results);
    }
    learner.knowledge.prune();

    let probes = exchanges
        .iter()
        .filter_map(|(_, it)| it.new_probes)
        .filter(|_| counts_probes)
        .reduce(|a, b| a + b);
    let has_more = probes.map_or(news > 0, |probes| probes > learner.most_probes);
    learner.most_probes = learner.most_probes.max(probes.unwrap_or(0));
    let mut operations = learner.knowledge.operations.values().zip(&learner.progress);
    let is_searching = operations.any(|(known, it)| known.accepted.is_empty() && it.news > 0);
    has_more
        || is_searching
        || learner.knowledge.accepted_operations() > before.0
        || learner.knowledge.setup.len() > before.1
}

/// A test's time includes that of the steps and logins since the test before it.
fn note_times(learner: &mut Learner, round: &Round, exchanges: &[(Exchange, Observation)]) {
    let (mut times, mut last) = (vec![(0.0, 0.0); learner.forms.len()], 0);
    for (exchange, seen) in exchanges {
        if let Some(form) = round.entries.get(&exchange.test.id).and_then(|it| it.form) {
            let end = last.max(exchange.start_us + exchange.latency_us);
            let took = if seen.restarted {
                exchange.latency_us
            } else {
                end - last
            };
            times[form] = (times[form].0 + took as f64 / 1e6, times[form].1 + 1.0);
            last = end;
        }
    }
    for (progress, (seconds, tests)) in learner
        .progress
        .iter_mut()
        .zip(times)
        .filter(|(_, it)| it.1 > 0.0)
    {
        progress.seconds = seconds / tests;
    }
}

fn note_users(learner: &mut Learner, results: &[Result]) {
    for result in results {
        let access = match () {
            _ if result.is_success() => Access::Accepted,
            _ if answer::is_denial(result.response) => Access::Refused,
            _ => Access::Undecided,
        };
        let user = result.request.user.as_deref().unwrap_or(NOBODY).to_owned();
        let known = learner.knowledge.operations[result.form]
            .users
            .entry(user)
            .or_insert(access);
        *known = access.max(*known);
    }
}

/// Keeps each request that showed something new, and returns how many behaviours were new.
///
/// Every round starts with the requests kept so far. So a request is new if it fires a probe, or
/// gets a kind of answer, that nothing before it in this round did.
fn keep(learner: &mut Learner, results: &[Result]) -> usize {
    let limit = (KEPT.0 / learner.forms.len()).clamp(KEPT.1, KEPT.2);
    let (mut shown, mut counts, mut all_news) = (HashSet::new(), HashMap::<_, usize>::new(), 0);
    for progress in &mut learner.progress {
        (progress.news, progress.idle_rounds) = (0, progress.idle_rounds + 1);
    }
    for result in results {
        let (form, status) = (&learner.forms[result.form], result.response.status);
        let (known, progress) = (
            &mut learner.knowledge.operations[result.form],
            &mut learner.progress[result.form],
        );
        let behaviour = answer::behaviour(&result.exchange.test, result.response);
        let count = counts.entry((result.form, status)).or_default();
        let is_first = *count < MAX_BEHAVIOURS && shown.insert((result.form, behaviour.clone()));
        *count += usize::from(is_first);
        let fires = result.new_probes.is_some_and(|it| it > 0);
        let is_unheard = is_first && progress.behaviours.insert(behaviour);
        all_news += usize::from(is_unheard);
        if let Some(at) = known
            .kept
            .iter()
            .position(|it| it.request == *result.request)
        {
            // It showed something last time. If it gets another status now, that rested on other tests.
            let kept = &mut known.kept[at];
            kept.late = !is_first && !fires && kept.status != status;
            if !is_first
                && !fires
                && !kept.late
                && result.new_probes.is_some()
                && known.kept.len() >= limit
            {
                known.kept.remove(at);
            }
            continue;
        }
        if !(is_first || fires) || known.kept.len() >= limit {
            continue;
        }
        if (fires || is_unheard) && !result.entry.is_replay {
            (progress.news, progress.idle_rounds) = (progress.news + 1, 0);
        }
        // Of the refusals that are about its inputs, the newest has usually got furthest.
        let is_about_inputs = status >= 400 && !matches!(status, 401 | 403 | 405 | 406 | 415);
        if is_about_inputs
            && (progress.last_refusal.is_none()
                || status != 404 && !is_flawed(&result.entry.strategy))
        {
            progress.last_refusal =
                Some((result.request.clone(), status, result.response.body.clone()));
        }
        let reads =
            learner.settings.learn_refusals && status >= 400 && !answer::is_denial(result.response);
        let named = reads.then(|| {
            refusal::read(
                form,
                result.request,
                &result.response.body,
                is_flawed(&result.entry.strategy),
                &mut known.hints,
            )
        });
        let (request, strategy) = (result.request.clone(), result.entry.strategy.to_string());
        known.kept.push(Kept {
            request,
            status,
            strategy,
            named: named.unwrap_or_default(),
            late: false,
        });
    }
    all_news
}
