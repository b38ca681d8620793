//! What a round sends beyond what is known, and how its budget is shared among the operations.

pub(crate) mod binding;
mod choices;
mod guesses;
pub(crate) mod links;
pub(crate) mod listed;
mod mutation;
pub(crate) mod shapes;

use std::collections::HashSet;

use rand_chacha::ChaCha8Rng;

use self::choices::Choices;
use crate::Learner;
use crate::knowledge::{Access, is_flawed};
use crate::request::Request;

/// The new tests of one round, over all operations.
const ROUND_TESTS: f64 = 2000.0;
/// The share of `learn_seconds` that the new tests of one round should take at most.
const ROUND_SHARE: f64 = 0.07;
/// The most new tests for one operation in one round, and the fewest.
const MAX_TESTS: f64 = 800.0;
const MIN_TESTS: f64 = 3.0;
/// The fewest guesses for one operation, beyond one for each user.
const MIN_GUESSES: usize = 4;

/// How learning has gone for one operation. Unlike knowledge, it is of no use to a later run.
#[derive(Default)]
pub(crate) struct Progress {
    /// How many of the last round's requests showed something new.
    pub news: usize,
    /// The rounds since one did.
    pub idle_rounds: u32,
    /// How long one of its tests took in the last round, with its set-up.
    pub seconds: f64,
    /// The kinds of answer that it has given.
    pub behaviours: HashSet<String>,
    /// The next of the strategies' variations.
    pub next_variation: usize,
    /// A refused request, with the status and the body of its answer, to show to a model.
    pub last_refusal: Option<(Request, u16, String)>,
    /// What the model made of it.
    pub suggested: Option<Request>,
}

/// The new requests, each with the index of its operation and the name of its strategy.
pub(crate) fn round(
    learner: &mut Learner,
    rng: &mut ChaCha8Rng,
) -> Vec<(usize, Request, &'static str)> {
    let weights = Vec::from_iter((0..learner.forms.len()).map(|index| weight(learner, index)));
    let (total, mut all) = (weights.iter().sum::<f64>(), Vec::new());
    let mut proposed = std::mem::take(&mut learner.proposed);
    for (index, weight) in weights.into_iter().enumerate() {
        let seconds = ROUND_SHARE * f64::from(learner.settings.learn_seconds);
        let affordable = seconds / learner.progress[index].seconds.max(1e-4);
        let budget =
            (ROUND_TESTS.min(affordable) * weight / total).clamp(MIN_TESTS, MAX_TESTS) as usize;
        let (choices, mut next_variation) = (
            Choices::new(learner, index),
            learner.progress[index].next_variation,
        );
        let (form, known, start) = (choices.form, choices.known, all.len());
        let mut add = |requests: &mut dyn Iterator<Item = (Request, &'static str)>,
                       share: usize| {
            let until =
                (all.len() - start + share).min(budget.max(choices.users.len() + MIN_GUESSES));
            while all.len() - start < until
                && let Some((request, strategy)) = requests.next()
            {
                if learner.knowledge.steps(&request).is_ok()
                    && proposed.insert(request.id(&form.operation.name))
                {
                    all.push((index, request, strategy));
                }
            }
        };
        let suggested = learner.progress[index].suggested.clone();
        add(&mut suggested.into_iter().map(|it| (it, "model")), 1);
        let guess_share = (budget / 3).max(choices.users.len() + MIN_GUESSES);
        // The likeliest requests go first. Each user gets one, however small the budget.
        let guesses = guesses::all(&choices, rng);
        let first = guesses.first().cloned();
        add(
            &mut guesses.into_iter().map(|it| (it, "guess")),
            guess_share,
        );
        // The first round is short. It shows who is let in, what exists, and how long requests take.
        if learner.rounds == 0 {
            continue;
        }
        if known.accepted.is_empty() && learner.settings.learn_search {
            add(
                &mut guesses::presence_array(&choices, learner.rounds, rng)
                    .into_iter()
                    .map(|it| (it, "search")),
                budget / 2,
            );
        }
        let last_kept = known.kept.iter().rfind(|it| {
            !it.late
                && !is_flawed(&it.strategy)
                && !matches!(it.status, 404 | 405 | 415)
                && choices.likely_users.contains(&it.request.user)
        });
        if let Some(baseline) = known
            .accepted
            .first()
            .or(last_kept.map(|it| &it.request))
            .or(first.as_ref())
        {
            let mut variations = form.variations.iter().skip(next_variation).map(|it| {
                next_variation += 1;
                (form.varied(baseline, it), it.strategy)
            });
            // Around a request that is refused anyway they show little.
            let share = if known.accepted.is_empty() {
                budget / 6
            } else {
                budget / 2
            };
            add(&mut variations, share);
        }
        if let Some(first) = first.filter(|_| learner.settings.learn_search) {
            // An operation with few inputs soon has no request left that is new.
            add(
                &mut (0..4 * budget).map(|_| (mutation::next(&choices, &first, rng), "mutation")),
                budget,
            );
        }
        learner.progress[index].next_variation = next_variation;
    }
    learner.proposed = proposed;
    all
}

/// An operation's claim to the budget.
fn weight(learner: &Learner, index: usize) -> f64 {
    let (known, progress) = (
        &learner.knowledge.operations[index],
        &learner.progress[index],
    );
    let size = (1.0 + learner.forms[index].slots.len().min(24) as f64).sqrt();
    if !learner.settings.learn_budget {
        return size;
    }
    let is_shut = known.users.len() >= learner.users().len()
        && known.users.values().all(|it| *it == Access::Refused);
    let need = match () {
        _ if is_shut || known.harmful => 0.2,
        _ if known.accepted.is_empty() => 2.0,
        _ => 1.0,
    };
    size * need * (1.0 + (progress.news as f64).sqrt()) * 0.75_f64.powi(progress.idle_rounds as i32)
}
