//! What an experiment would ask of models, worked out without asking.

use tecton_providers::Estimate;

use crate::service::Service;
use crate::{Experiment, RunError, plan};

/// One arm on one service, over all its repeats.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Forecast {
    /// The service's name.
    pub service: String,
    /// The arm's name.
    pub arm: String,
    /// For each repeat, what its model would be asked. An arm that asks none has none.
    pub estimates: Vec<Estimate>,
    /// About the most seconds that each trial spends on rounds of learning, if it has any.
    pub learn_seconds: Option<u32>,
}

/// Lists every arm on every service, with estimates of tokens and cost. It blocks.
pub fn forecast(experiment: &Experiment) -> Result<Vec<Forecast>, RunError> {
    if !experiment.unset.is_empty() {
        return Err(RunError::Lacking(experiment.unset.clone()));
    }
    let (session, mut all) = (experiment.session(false, 0.0), Vec::new());
    for (path, descriptor) in &experiment.services {
        let service = Service::prepare(path, descriptor)?;
        for (_, arm) in experiment.arms_on(service.name()) {
            let mut estimates = Vec::new();
            if let Some(recipe) = arm.recipe().filter(|recipe| recipe.uses_model()) {
                for repeat in 1..=experiment.repeats.get() {
                    let inputs = service.inputs(plan::seed(experiment.seed, repeat), repeat);
                    estimates.extend(recipe.estimate(&inputs, &session).map_err(Box::new)?);
                }
            }
            let learning = (arm.learning()).filter(|it| it.rounds() > 0);
            all.push(Forecast {
                learn_seconds: learning.map(|it| it.learn_seconds),
                service: service.name().to_owned(),
                arm: arm.name.clone(),
                estimates,
            });
        }
    }
    Ok(all)
}
