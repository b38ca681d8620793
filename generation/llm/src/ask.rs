//! Asks a live model all of a plan's prompts, and again for what its replies left out.

use tecton_generator::Values;
use tecton_suite::effort::Effort;
use tecton_suite::trial::ModelUsage;

use crate::answer::Answers;
use crate::asker::Asker;
use crate::backend::{Reply, Turn};
use crate::cache::Cache;
use crate::prompt::{Form, Input, Prompt};
use crate::{Limiter, LlmError, Model, Plan};

/// For each time that an input is asked about again, the most inputs in a typed prompt.
const TYPED_INPUTS: [usize; 2] = [4, 1];

/// What a model answered.
pub(crate) struct Asked {
    pub(crate) values: Values,
    pub(crate) usage: ModelUsage,
    pub(crate) effort: Effort,
    /// The last thing that was wrong with a reply.
    pub(crate) trouble: Option<String>,
    /// The prompts whose replies gave nothing.
    fruitless: Vec<(Prompt, Turn)>,
    cache: Cache,
}

impl Asked {
    /// Removes the cached replies that gave no value, so that the next run asks again and does not
    /// fail on the same replies.
    pub(crate) fn forget_fruitless(&self) {
        self.fruitless
            .iter()
            .for_each(|(prompt, turn)| self.cache.forget(prompt, *turn));
    }
}

pub(crate) fn ask(
    plan: &Plan,
    model: &Model,
    limiter: &Limiter,
    repeat: u32,
) -> Result<Asked, LlmError> {
    let asker = Asker::new(plan.spec, model, limiter)?;
    let (mut answers, mut effort) = (Answers::new(plan, false), Effort::default());
    let (mut prompts, mut replies, mut fruitless) = (plan.prompts.clone(), Vec::new(), Vec::new());
    for round in 0..=TYPED_INPUTS.len() as u32 {
        let turn = Turn { repeat, round };
        let answered = asker.all(&prompts, turn)?;
        for (prompt, (reply, is_cached)) in std::mem::take(&mut prompts).into_iter().zip(answered) {
            answers.take(&prompt, &reply.text);
            let missing = answers.missing(&prompt);
            let next = Turn {
                repeat,
                round: round + 1,
            };
            prompts.extend(again(plan, &asker.cache, next, (&prompt, &reply), &missing));
            effort.seconds += reply.seconds;
            if matches!(prompt.form, Form::Typed(_)) {
                effort.typed_requests += 1;
                effort.typed_tokens += reply.prompt_tokens + reply.completion_tokens;
            }
            fruitless.extend((missing.len() == prompt.asked.len()).then_some((prompt, turn)));
            replies.push((reply, is_cached));
        }
    }
    let mut usage = usage(model, &replies);
    usage.usable_share = answers.usable_share();
    Ok(Asked {
        values: answers.values(),
        usage,
        effort,
        trouble: replies
            .into_iter()
            .rev()
            .find_map(|(reply, _)| reply.trouble),
        fruitless,
        cache: asker.cache,
    })
}

/// The prompts of the `next` turn, for the inputs that a reply left `missing`.
///
/// After a mishap, such as a blank or cut reply, they are asked as before, in halves if the prompt
/// or the reply was too long. After a poor reply, and at the last turn, they get typed prompts.
fn again(
    plan: &Plan,
    cache: &Cache,
    next: Turn,
    (prompt, reply): (&Prompt, &Reply),
    missing: &[Input],
) -> Vec<Prompt> {
    let Some(&size) = TYPED_INPUTS.get(next.round as usize - 1) else {
        return Vec::new();
    };
    let is_fruitless = missing.len() == prompt.asked.len();
    let (parts, is_poor) = match reply.overflowed {
        true => (2, is_fruitless),
        false => (1, 2 * missing.len() > prompt.asked.len()),
    };
    let may_join = prompt.together && is_fruitless && !reply.overflowed;
    let parts = missing.chunks(missing.len().div_ceil(parts).max(1));
    let as_before = Vec::from_iter(parts.map(|part| plan.prompt(part, may_join)));
    let wants_types =
        is_poor && !reply.text.trim().is_empty() || next.round as usize == TYPED_INPUTS.len();
    // The cache of release 0.1.0 has no typed prompts, and must still give its suites.
    match wants_types && !as_before.iter().any(|it| cache.get(it, next).is_some()) {
        true => missing
            .chunks(size)
            .map(|part| plan.typed_prompt(part))
            .collect(),
        false => as_before,
    }
}

/// The sums over `replies`, each of which says whether it came from the cache.
pub(crate) fn usage(model: &Model, replies: &[(Reply, bool)]) -> ModelUsage {
    let sum = |count: fn(&Reply) -> u64| {
        replies
            .iter()
            .map(|(reply, _)| count(reply))
            .fold(0, u64::saturating_add)
    };
    let (sent, received) = (
        sum(|reply| reply.prompt_tokens),
        sum(|reply| reply.completion_tokens),
    );
    let mut seconds = Vec::from_iter(
        replies
            .iter()
            .map(|(reply, _)| reply.seconds)
            .filter(|s| *s > 0.0),
    );
    seconds.sort_by(f64::total_cmp);
    let middle = seconds.len() / 2;
    ModelUsage {
        model: model.name.clone(),
        requests: replies.len() as u64,
        cached_requests: replies.iter().filter(|(_, is_cached)| *is_cached).count() as u64,
        prompt_tokens: sent,
        completion_tokens: received,
        tokens_estimated: replies.iter().any(|(reply, _)| reply.tokens_estimated),
        cost_usd: model
            .prices
            .map(|prices| prices.cost(sent, sum(|reply| reply.cached_tokens), received)),
        latency_s: seconds
            .get(middle)
            .map(|upper| (upper + seconds[seconds.len() - 1 - middle]) / 2.0),
        ..ModelUsage::default()
    }
}
