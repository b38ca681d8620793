//! Asks a live model all of a plan's prompts, and again for what its replies left out.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::{Duration, Instant};

use tecton_generator::{Spec, Values};
use tecton_suite::trial::ModelUsage;

use crate::answer::Answers;
use crate::backend::{Backend, Dialect, Reply, Turn};
use crate::cache::Cache;
use crate::limiter::lock;
use crate::prompt::Prompt;
use crate::{Limiter, LlmError, Model, Plan};

/// How often one component is asked about.
const ROUNDS: u32 = 3;
const PROGRESS_EVERY: Duration = Duration::from_secs(10);

/// What a model answered.
pub(crate) struct Asked {
    pub(crate) values: Values,
    pub(crate) usage: ModelUsage,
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
    let endpoint = model.endpoint()?;
    let lane = limiter.lane(endpoint.as_str());
    let mut next_start = lock(&lane);
    let asker = Asker::new(plan.spec, model, limiter, endpoint.as_str(), *next_start);
    let mut answers = Answers::new(plan, false);
    let (mut prompts, mut replies, mut fruitless) = (plan.prompts.clone(), Vec::new(), Vec::new());
    for round in 0..ROUNDS {
        let turn = Turn { repeat, round };
        let answered = asker.all(&prompts, turn);
        *next_start = *lock(&asker.backend.next_start);
        for (prompt, (reply, is_cached)) in std::mem::take(&mut prompts).into_iter().zip(answered?)
        {
            answers.take(&prompt, &reply.text);
            let missing = answers.missing(&prompt);
            let parts = if reply.overflowed { 2 } else { 1 };
            let is_fruitless = missing.len() == prompt.asked.len();
            let may_join = prompt.together && is_fruitless && !reply.overflowed;
            let again = missing.chunks(missing.len().div_ceil(parts).max(1));
            prompts.extend(again.map(|part| plan.prompt(part, may_join)));
            fruitless.extend(is_fruitless.then_some((prompt, turn)));
            replies.push((reply, is_cached));
        }
    }
    let mut usage = usage(model, &replies);
    usage.usable_share = answers.usable_share();
    Ok(Asked {
        values: answers.values(),
        usage,
        trouble: replies
            .into_iter()
            .rev()
            .find_map(|(reply, _)| reply.trouble),
        fruitless,
        cache: asker.cache,
    })
}

/// Asks each prompt once. Gives its reply, and whether the cache had it.
pub(crate) fn once(
    spec: &Spec,
    prompts: &[Prompt],
    model: &Model,
    limiter: &Limiter,
    repeat: u32,
) -> Result<Vec<(Reply, bool)>, LlmError> {
    let endpoint = model.endpoint()?;
    let lane = limiter.lane(endpoint.as_str());
    let mut next_start = lock(&lane);
    let asker = Asker::new(spec, model, limiter, endpoint.as_str(), *next_start);
    let replies = asker.all(prompts, Turn { repeat, round: 0 });
    *next_start = *lock(&asker.backend.next_start);
    replies
}

struct Asker<'a> {
    spec: &'a Spec,
    model: &'a Model,
    limiter: &'a Limiter,
    cache: Cache,
    backend: Backend<'a>,
}

impl<'a> Asker<'a> {
    fn new(
        spec: &'a Spec,
        model: &'a Model,
        limiter: &'a Limiter,
        endpoint: &str,
        next_start: Instant,
    ) -> Self {
        let cache = Cache::new(&limiter.policy, endpoint, Dialect::of(model));
        let backend = Backend::new(model, limiter, next_start);
        Self {
            spec,
            model,
            limiter,
            cache,
            backend,
        }
    }

    /// Each prompt's reply, in order, and whether the cache had it.
    fn all(&self, prompts: &[Prompt], turn: Turn) -> Result<Vec<(Reply, bool)>, LlmError> {
        let (next, replies, failure) = (
            AtomicUsize::new(0),
            Mutex::new(Vec::new()),
            Mutex::new(None),
        );
        let (started, shown) = (Instant::now(), Mutex::new(Instant::now()));
        let work = || {
            while lock(&failure).is_none() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(prompt) = prompts.get(index) else {
                    break;
                };
                match self.one(prompt, turn) {
                    Ok(reply) => lock(&replies).push((index, reply)),
                    Err(error) => {
                        lock(&failure).get_or_insert(error);
                        self.backend.abandoned.store(true, Ordering::Relaxed);
                    }
                }
                let (done, mut shown) = (lock(&replies).len(), lock(&shown));
                if shown.elapsed() > PROGRESS_EVERY && (1..prompts.len()).contains(&done) {
                    *shown = Instant::now();
                    let left = started.elapsed().as_secs() as usize * (prompts.len() - done) / done;
                    let (name, total) = (&self.model.name, prompts.len());
                    tracing::info!(
                        "`{name}` has answered {done} of {total} prompts; about {left} s to go"
                    );
                }
            }
        };
        let threads = self
            .model
            .concurrency
            .unwrap_or(self.model.profile().defaults().concurrency);
        std::thread::scope(|scope| {
            for _ in 0..prompts.len().min(threads.max(1).into()) {
                scope.spawn(work);
            }
        });
        if let Some(error) = lock(&failure).take() {
            return Err(error);
        }
        let mut replies = std::mem::take(&mut *lock(&replies));
        replies.sort_by_key(|(index, _)| *index);
        Ok(replies.into_iter().map(|(_, reply)| reply).collect())
    }

    fn one(&self, prompt: &Prompt, turn: Turn) -> Result<(Reply, bool), LlmError> {
        if let Some(reply) = self.cache.get(prompt, turn) {
            return Ok((reply, true));
        }
        let (model, policy) = (self.model.name.clone(), &self.limiter.policy);
        if policy.offline {
            let operation = self.spec.operations()[prompt.operation].name.clone();
            return Err(LlmError::NotCached { model, operation });
        }
        if policy.spending_cap_usd.is_some() && self.model.prices.is_none() {
            return Err(LlmError::NoPrices { model });
        }
        let reply = self.backend.complete(prompt, turn)?;
        self.cache.put(prompt, turn, &reply);
        Ok((reply, false))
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
