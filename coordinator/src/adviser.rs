//! Lets a model correct the requests that a learner could not get accepted.

use tecton_learning::Learner;
use tecton_providers::{Model, Recipe, Refused, Session, Spec};
use tecton_suite::trial::ModelUsage;

/// A model that can be asked, with the run's limits and cache.
#[derive(Clone, Copy)]
pub struct Adviser<'a> {
    model: &'a Model,
    session: &'a Session,
    repeat: u32,
}

impl<'a> Adviser<'a> {
    /// The recipe's model, unless it has none or only replays recordings.
    pub fn of(recipe: &'a Recipe, session: &'a Session, repeat: u32) -> Option<Self> {
        let model = recipe
            .model
            .as_ref()
            .filter(|it| recipe.uses_model() && it.recordings.is_none())?;
        Some(Self {
            model,
            session,
            repeat,
        })
    }

    /// Asks about the learner's refusals, if it has any, and adds what that took to `usage`.
    /// Learning needs no model, so one that cannot answer costs only a warning.
    pub(crate) fn advise(
        &self,
        learner: &mut Learner,
        spec: &Spec,
        usage: &mut Option<ModelUsage>,
    ) {
        let refusals = learner.refusals();
        let refused = Vec::from_iter(refusals.iter().map(|it| Refused {
            operation: it.operation,
            request: &it.request,
            status: it.status,
            answer: &it.answer,
        }));
        if refused.is_empty() {
            return;
        }
        let (requests, more) =
            match self
                .session
                .limiter()
                .correct(self.model, spec, &refused, self.repeat)
            {
                Ok(answered) => answered,
                Err(error) => return tracing::warn!("learning goes on without the model: {error}"),
            };
        for (refusal, request) in refusals.iter().zip(requests) {
            request
                .into_iter()
                .for_each(|it| learner.suggest(refusal.operation, it));
        }
        if let Some(usage) = usage {
            usage.requests += more.requests;
            usage.cached_requests += more.cached_requests;
            usage.prompt_tokens += more.prompt_tokens;
            usage.completion_tokens += more.completion_tokens;
            usage.tokens_estimated |= more.tokens_estimated;
            usage.cost_usd = usage.cost_usd.zip(more.cost_usd).map(|(a, b)| a + b);
        }
    }
}
