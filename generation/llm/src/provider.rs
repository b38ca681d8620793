//! The `llm` provider: a live model or a recording, replayed into the pool the same way.

use std::fmt;

use serde_json::Value;
use tecton_generator::{
    Candidate, Options, Pool, Provider, ProviderError, Reference, Spec, Values,
};
use tecton_mock::MockData;
use tecton_suite::ProviderKind;
use tecton_suite::effort::Effort;
use tecton_suite::trial::ModelUsage;

use crate::backend::{self, Dialect, Turn};
use crate::cache::Cache;
use crate::prompt::Prompt;
use crate::{Context, Limiter, LlmError, Model, Plan, Prices, Prompting, Recording, ask};

/// The most values that a model's reference to a column stands for.
const MAX_COLUMN_VALUES: usize = 32;

/// Asks a model for values, or replays its recordings.
pub struct Llm<'a> {
    /// The model. The path of its recordings has no placeholder left.
    pub model: &'a Model,
    /// What prompts carry.
    pub prompting: &'a Prompting,
    /// The data that prompts sample and answers may refer to.
    pub mock: Option<&'a MockData>,
    /// The run's limits.
    pub session: &'a Limiter,
    /// Which repeat, from 1. Each has answers of its own.
    pub repeat: u32,
    /// What the model did, once it has provided.
    pub usage: Option<ModelUsage>,
}

/// What asking would take, if every first answer is usable and nothing is spent on reasoning.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    /// The prompts that would be sent.
    pub requests: u64,
    /// The prompts that the cache or a recording answers, which the other figures leave out.
    pub cached_requests: u64,
    /// Tokens sent.
    pub prompt_tokens: u64,
    /// Tokens received.
    pub completion_tokens: u64,
    /// The cost, where prices are set.
    pub cost_usd: Option<f64>,
}

impl Llm<'_> {
    /// Estimates tokens and cost, and sends nothing.
    pub fn estimate(&self, spec: &Spec) -> Result<Estimate, LlmError> {
        let plan = Plan::new(spec, self.prompting, self.mock);
        if let Some(path) = &self.model.recordings {
            let cached_requests = Recording::choose(path, &plan, self.repeat)?.about.requests;
            return Ok(Estimate {
                cached_requests,
                ..Estimate::default()
            });
        }
        let cache = Cache::new(
            &self.session.policy,
            self.model.endpoint()?.as_str(),
            Dialect::of(self.model),
        );
        let turn = Turn {
            repeat: self.repeat,
            round: 0,
        };
        Ok(plan.estimate_where(self.model.prices, |prompt| {
            cache.get(prompt, turn).is_none()
        }))
    }

    /// Gives the pool `values`, and tells the share of open components that got no valid one.
    fn supply(
        &self,
        values: &Values,
        spec: &Spec,
        options: &Options,
        pool: &mut Pool,
    ) -> Result<f64, ProviderError> {
        let resolve = |reference: &Reference| self.mock?.resolve(reference).map(thinned);
        let mut replay = values
            .replay()
            .recorded_from(ProviderKind::Llm.as_str())
            .resolving(&resolve);
        // Unanswered components are counted in a separate pool, since other providers may have
        // filled them in the shared one.
        let own = Pool::collect(spec, &mut [&mut replay], options)?;
        replay.provide(spec, options, pool)?;
        let (mut open, mut unanswered) = (0, 0);
        for operation in spec.operations() {
            for (index, component) in operation
                .components
                .iter()
                .enumerate()
                .filter(|(_, c)| c.is_open())
            {
                open += 1;
                if !own
                    .candidates(operation, index)
                    .iter()
                    .any(Candidate::is_valid)
                {
                    unanswered += 1;
                } else if self.prompting.context != Context::None {
                    // The model was shown these, and a recording does not repeat them.
                    for example in &component.constraints.examples {
                        pool.add(operation, index, Candidate::new(example.clone(), "spec"));
                    }
                }
            }
        }
        Ok(f64::from(unanswered) / f64::from(open).max(1.0))
    }

    fn judge(&self, share: f64, trouble: Option<&str>) -> Result<(), LlmError> {
        let limit = self.model.max_fallback.unwrap_or(0.25);
        // A model that gave no usable value at all fails even under a limit of 100%.
        if share <= limit && share < 1.0 {
            return Ok(());
        }
        let cause = trouble.map_or(String::new(), |trouble| format!(" ({trouble})"));
        Err(LlmError::Fallback {
            model: self.model.name.clone(),
            share,
            limit,
            cause,
        })
    }
}

impl Provider for Llm<'_> {
    fn provide(
        &mut self,
        spec: &Spec,
        options: &Options,
        pool: &mut Pool,
    ) -> Result<(), ProviderError> {
        self.provide_measured(spec, options, pool).map(drop)
    }
}

impl Llm<'_> {
    /// As [`Provider::provide`], and tells what asking took. A replay takes nothing.
    pub fn provide_measured(
        &mut self,
        spec: &Spec,
        options: &Options,
        pool: &mut Pool,
    ) -> Result<Option<Effort>, ProviderError> {
        let (plan, mut effort) = (Plan::new(spec, self.prompting, self.mock), None);
        let (usage, fallback_share) = if let Some(path) = &self.model.recordings {
            let recording = Recording::choose(path, &plan, self.repeat)?;
            let stale = (recording.about.spec_hash != spec.hash()).then(|| {
                format!(
                    "{} was recorded for another version of the spec",
                    recording.path.display()
                )
            });
            let share = self.supply(&recording.values, spec, options, pool)?;
            self.judge(share, stale.as_deref())?;
            stale.into_iter().for_each(|warning| pool.warn(warning));
            (recording.usage(&self.model.name), share)
        } else {
            let asked = ask::ask(&plan, self.model, self.session, self.repeat)?;
            let share = self.supply(&asked.values, spec, options, pool)?;
            let judged = self.judge(share, asked.trouble.as_deref());
            if judged.is_err() && !self.session.policy.offline {
                asked.forget_fruitless();
            }
            judged?;
            effort = Some(asked.effort);
            (asked.usage, share)
        };
        self.usage = Some(ModelUsage {
            fallback_share,
            ..usage
        });
        Ok(effort)
    }
}

/// Values from all over a long column, since a component would keep only the first few.
fn thinned(values: Vec<Value>) -> Vec<Value> {
    let step = values.len().div_ceil(MAX_COLUMN_VALUES).max(1);
    values.into_iter().step_by(step).collect()
}

impl Plan<'_> {
    /// What asking all these prompts would take.
    pub fn estimate(&self, prices: Option<Prices>) -> Estimate {
        self.estimate_where(prices, |_| true)
    }

    fn estimate_where(
        &self,
        prices: Option<Prices>,
        is_sent: impl Fn(&Prompt) -> bool,
    ) -> Estimate {
        let sent = Vec::from_iter(self.prompts.iter().filter(|prompt| is_sent(prompt)));
        let prompt_tokens = sent.iter().map(|prompt| prompt.tokens()).sum();
        let completion_tokens = sent.iter().map(|prompt| prompt.answer_tokens()).sum();
        Estimate {
            requests: sent.len() as u64,
            cached_requests: (self.prompts.len() - sent.len()) as u64,
            prompt_tokens,
            completion_tokens,
            cost_usd: prices.map(|prices| prices.cost(prompt_tokens, 0, completion_tokens)),
        }
    }
}

impl Limiter {
    /// Finds what would keep `model` from being asked, and sends nothing.
    pub fn check(&self, model: &Model) -> Result<(), LlmError> {
        if model.recordings.is_some() || self.policy.offline {
            return Ok(());
        }
        if self.policy.spending_cap_usd.is_some() && model.prices.is_none() {
            return Err(LlmError::NoPrices {
                model: model.name.clone(),
            });
        }
        model.endpoint()?;
        backend::key(model).map(drop)
    }
}

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            requests,
            prompt_tokens: sent,
            completion_tokens: received,
            ..
        } = self;
        write!(
            f,
            "{requests} prompts, about {} tokens ({sent} sent, {received} received)",
            sent + received
        )?;
        if let Some(cost) = self.cost_usd {
            write!(f, ", about ${cost:.4}")?;
        }
        match self.cached_requests {
            0 => Ok(()),
            cached => write!(f, "; {cached} more are already answered"),
        }
    }
}
