//! Gets the replies to a list of prompts: from the cache, or several at a time from the backend.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use tecton_generator::Spec;

use crate::backend::{Backend, Dialect, Reply, Turn};
use crate::cache::Cache;
use crate::lane::Slot;
use crate::limiter::lock;
use crate::prompt::Prompt;
use crate::{Limiter, LlmError, Model};

const PROGRESS_EVERY: Duration = Duration::from_secs(10);

pub(crate) struct Asker<'a> {
    spec: &'a Spec,
    model: &'a Model,
    limiter: &'a Limiter,
    pub(crate) cache: Cache,
    backend: Backend<'a>,
}

impl<'a> Asker<'a> {
    pub(crate) fn new(
        spec: &'a Spec,
        model: &'a Model,
        limiter: &'a Limiter,
    ) -> Result<Self, LlmError> {
        Ok(Self {
            spec,
            model,
            limiter,
            cache: Cache::new(
                &limiter.policy,
                model.endpoint()?.as_str(),
                Dialect::of(model),
            ),
            backend: Backend::new(model, limiter)?,
        })
    }

    /// Each prompt's reply, in order, and whether the cache had it.
    pub(crate) fn all(
        &self,
        prompts: &[Prompt],
        turn: Turn,
    ) -> Result<Vec<(Reply, bool)>, LlmError> {
        let cached = |prompt| Some((self.cache.get(prompt, turn)?, true));
        let mut replies = Vec::from_iter(prompts.iter().map(cached));
        let lacking = Vec::from_iter(prompts.iter().zip(&mut replies).filter(|it| it.1.is_none()));
        if let Some((first, _)) = lacking.first() {
            self.may_ask(first)?;
            self.fill(lacking, turn)?;
        }
        Ok(replies.into_iter().flatten().collect())
    }

    fn may_ask(&self, prompt: &Prompt) -> Result<(), LlmError> {
        let (model, policy) = (self.model.name.clone(), &self.limiter.policy);
        if policy.offline {
            let operation = self.spec.operations()[prompt.operation].name.clone();
            return Err(LlmError::NotCached { model, operation });
        }
        if policy.spending_cap_usd.is_some() && self.model.prices.is_none() {
            return Err(LlmError::NoPrices { model });
        }
        Ok(())
    }

    /// A thread keeps its slot until no prompt is left. So a suite that has begun ends soon, and
    /// others get the slots that it cannot use.
    fn fill(
        &self,
        lacking: Vec<(&Prompt, &mut Option<(Reply, bool)>)>,
        turn: Turn,
    ) -> Result<(), LlmError> {
        let (total, pace) = (lacking.len(), &self.backend.pace);
        let (queue, failure) = (Mutex::new(lacking.into_iter()), Mutex::new(None));
        let first = pace.first_slot()?;
        let (started, progress) = (Instant::now(), Mutex::new((0, Instant::now())));
        let next = || lock(&queue).next();
        let work = |_slot: Slot| {
            while let Some((prompt, place)) = next() {
                match self.one(prompt, turn) {
                    Ok(reply) => *place = Some(reply),
                    Err(error) => {
                        lock(&failure).get_or_insert(error);
                        return pace.abandon();
                    }
                }
                let (done, shown) = &mut *lock(&progress);
                *done += 1;
                if shown.elapsed() > PROGRESS_EVERY && *done < total {
                    *shown = Instant::now();
                    let (name, left) = (
                        &self.model.name,
                        started.elapsed().as_secs() as usize * (total - *done) / *done,
                    );
                    tracing::info!(
                        "`{name}` has answered {done} of {total} prompts; about {left} s to go"
                    );
                }
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..total.min(self.model.most_in_flight()) {
                scope.spawn(|| pace.slot(|| lock(&queue).len() > 0).map(work));
            }
            // The HTTP client may not be made on a thread of an async runtime, as the caller's may be.
            scope.spawn(|| work(first));
        });
        lock(&failure).take().map_or(Ok(()), Err)
    }

    fn one(&self, prompt: &Prompt, turn: Turn) -> Result<(Reply, bool), LlmError> {
        let _claim = self.backend.pace.lane.claim(self.cache.path(prompt, turn));
        if let Some(reply) = self.cache.get(prompt, turn) {
            return Ok((reply, true));
        }
        let reply = self.backend.complete(prompt, turn)?;
        self.cache.put(prompt, turn, &reply);
        Ok((reply, false))
    }
}
