//! An experiment: services, arms and repeats.

mod arm;
mod file;
mod matrix;
mod part;
mod reader;
mod setting;

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use tecton_input::InputError;
use tecton_providers::{Model, Policy, Session, key_variables};
use tecton_service::Descriptor;

pub(crate) use arm::{Arm, Method};
pub use part::Part;
pub(crate) use part::Scope;

use crate::Lack;

/// How long a run waits for a backend that fails every request.
const OUTAGE: Duration = Duration::from_secs(120);

/// Services, arms and repeats. The public fields are those that a command line may override.
#[derive(Clone, Debug)]
pub struct Experiment {
    /// The name that reports show.
    pub name: String,
    /// How often each arm runs on each service.
    pub repeats: NonZeroU32,
    /// The seed from which each repeat's is derived.
    pub seed: u64,
    /// The name of the runtime.
    pub runtime: String,
    /// The most US dollars that models may cost, over all starts of the run.
    pub max_cost_usd: Option<f64>,
    /// The checks beyond 500.
    pub(crate) checks: Vec<tecton_suite::check::CheckName>,
    pub(crate) attempts: u32,
    pub(crate) lease: Duration,
    /// Each descriptor, with its file.
    pub(crate) services: Vec<(PathBuf, Descriptor)>,
    pub(crate) arms: Vec<Arm>,
    /// What the lists above were narrowed to.
    pub(crate) scope: Scope,
    /// The variables for want of which services or peers are missing from the lists above.
    pub(crate) unset: Vec<Lack>,
    /// The variables that hold the keys of the models that it declares.
    key_variables: Vec<String>,
}

impl Experiment {
    /// The most trials in one run.
    pub const MAX_TRIALS: usize = 1_000_000;

    /// Reads an experiment, with the descriptors and peer files that it names.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Self::load_part(path, &Part::default())
    }

    /// Reads the arms and services of a part. Running it leaves other parts' results as they are.
    pub fn load_part(path: impl AsRef<Path>, part: &Part) -> Result<Self, InputError> {
        reader::read(path.as_ref(), part)
    }

    /// The part that was read.
    pub fn part(&self) -> &Part {
        &self.scope.part
    }

    /// The JSON Schema of an experiment's file.
    pub fn schema() -> serde_json::Value {
        schemars::schema_for!(file::File).into()
    }

    /// Its arms, as reports show them.
    pub fn arms(&self) -> Vec<tecton_suite::Arm> {
        self.arms.iter().map(Arm::record).collect()
    }

    /// The number of its trials.
    pub fn trials(&self) -> usize {
        let each = (self.services.iter()).map(|(_, service)| self.arms_on(&service.name).count());
        each.sum::<usize>()
            .saturating_mul(self.repeats.get() as usize)
    }

    /// The arms that run on a service, each with its place among all arms.
    pub(crate) fn arms_on(&self, service: &str) -> impl Iterator<Item = (usize, &Arm)> {
        (self.arms.iter().enumerate()).filter(move |(_, arm)| arm.runs_on(service))
    }

    /// What all the generation of one start shares.
    pub(crate) fn session(&self, offline: bool, spent_usd: f64) -> Session {
        Session::new(Policy {
            offline,
            spent_usd,
            spending_cap_usd: self.max_cost_usd,
            cache: None,
        })
        .outlasting(OUTAGE)
    }

    /// The models that its arms ask, each once. Those that replay recordings are not among them.
    pub fn live_models(&self) -> Vec<&Model> {
        let mut models = Vec::<&Model>::new();
        for model in self.arms.iter().filter_map(|arm| arm.live_model()) {
            models.extend((!models.contains(&model)).then_some(model));
        }
        models
    }

    /// The variables that no worker may inherit.
    pub(crate) fn secrets(&self) -> Vec<String> {
        let usual = key_variables().map(str::to_owned);
        usual.chain(self.key_variables.clone()).collect()
    }
}
