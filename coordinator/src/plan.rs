//! The plan: every trial of an experiment, fixed before any worker is known.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde_json::json;
use tecton_proto::wire;
use tecton_suite::{Reset, Run, hash};

use crate::experiment::{Arm, Method, Scope};
use crate::fingerprint::{self, Fingerprint};
use crate::service::Service;
use crate::{Experiment, RunError, Settings, folder};

#[derive(Debug)]
pub struct Plan {
    pub services: Vec<Service>,
    pub arms: Vec<Arm>,
    /// What workers either can or cannot run, by id.
    pub setups: Vec<wire::Setup>,
    /// One repeat after another, so that a run cut short has treated its arms alike.
    pub trials: Vec<Planned>,
    pub fingerprints: Vec<Fingerprint>,
    pub scope: Scope,
    /// The checks beyond 500.
    pub checks: Vec<tecton_suite::check::CheckName>,
}

/// One service, one arm, one repeat.
#[derive(Clone, Copy, Debug)]
pub struct Planned {
    /// Its place among the plan's services.
    pub service: usize,
    arm: usize,
    pub setup: u32,
    pub repeat: u32,
    pub seed: u64,
}

impl Plan {
    pub fn new(
        experiment: &Experiment,
        mut services: Vec<Service>,
        settings: &Settings,
    ) -> Result<Self, RunError> {
        let (mut setups, mut cells) = (Vec::<wire::Setup>::new(), Vec::new());
        for (s, service) in services.iter_mut().enumerate() {
            let name = service.name().to_owned();
            for (a, arm) in experiment.arms_on(&name) {
                let mut setup = setup(service, arm, experiment, settings)?;
                let known = setups.iter().position(|known| known.name == setup.name);
                setup.id = known.unwrap_or(setups.len()) as u32;
                cells.push((s, a, setup.id));
                setups.extend(known.is_none().then_some(setup));
            }
        }
        let trials = (1..=experiment.repeats.get()).flat_map(|repeat| {
            cells.iter().map(move |&(service, arm, setup)| Planned {
                service,
                arm,
                setup,
                repeat,
                seed: seed(experiment.seed, repeat),
            })
        });
        Ok(Self {
            fingerprints: fingerprint::all(experiment, &services)?,
            arms: experiment.arms.clone(),
            checks: experiment.checks.clone(),
            scope: experiment.scope.clone(),
            trials: trials.collect(),
            services,
            setups,
        })
    }

    pub fn service(&self, trial: &Planned) -> &Service {
        &self.services[trial.service]
    }

    pub fn arm(&self, trial: &Planned) -> &Arm {
        &self.arms[trial.arm]
    }

    /// The setups whose instances workers keep from shard to shard.
    pub fn kept_setups(&self) -> BTreeSet<u32> {
        let is_kept =
            |it: &&Planned| self.arm(it).reset_on(&self.service(it).descriptor) != Reset::Restart;
        self.trials
            .iter()
            .filter(is_kept)
            .map(|it| it.setup)
            .collect()
    }

    /// The trial's folder, relative to the run's.
    pub fn folder(&self, trial: &Planned) -> PathBuf {
        let (service, arm) = (self.service(trial), self.arm(trial));
        folder::trial(service.name(), &arm.name, trial.repeat)
    }

    /// The trial, for messages.
    pub fn name(&self, trial: &Planned) -> String {
        let (service, arm) = (self.service(trial), self.arm(trial));
        format!("{}, {}, repeat {}", service.name(), arm.name, trial.repeat)
    }

    /// The run as reports show it, without its trials.
    pub fn header(&self, experiment: &Experiment, settings: &Settings) -> Run {
        Run {
            experiment: experiment.name.clone(),
            command: settings.command.clone(),
            started: chrono::Utc::now().to_rfc3339_opts(chrono::SecondsFormat::Secs, true),
            tecton_version: env!("CARGO_PKG_VERSION").to_owned(),
            jacoco_version: tecton_jvm::jacoco::version(),
            runtime: experiment.runtime.clone(),
            services: self.services.iter().map(Service::record).collect(),
            arms: self.arms.iter().map(Arm::record).collect(),
            ..Run::default()
        }
    }
}

/// A repeat has one seed for all services and arms, so that trials pair up. Hashing keeps the
/// repeats of neighbouring seeds apart, and 28 bits fit every peer's option and any spreadsheet.
pub fn seed(experiment: u64, repeat: u32) -> u64 {
    let digits = hash::of_bytes(format!("{experiment} {repeat}"));
    let digits = digits.chars().take(7).filter_map(|c| c.to_digit(16));
    digits.fold(0, |seed, digit| seed * 16 + u64::from(digit))
}

fn setup(
    service: &mut Service,
    arm: &Arm,
    experiment: &Experiment,
    settings: &Settings,
) -> Result<wire::Setup, RunError> {
    let reset = arm.reset_on(&service.descriptor);
    let (mut name, mut bundle) = (
        service.name().to_owned(),
        json!(service.prepared_for(reset)?.bundle),
    );
    if reset != Reset::Restart {
        name += &format!(" with `reset = \"{}\"`", reset.as_str());
        bundle["reset"] = json!(service.descriptor.reset_plan(reset));
    }
    let mut setup = wire::Setup {
        name,
        runtime: experiment.runtime.clone(),
        accept_outside: settings.accept_outside,
        bundle: bundle.to_string(),
        ..wire::Setup::default()
    };
    if let Method::Peer(peer) = &arm.method {
        setup.name = format!("{} with {}", setup.name, arm.name);
        setup.peer = json!(peer).to_string();
        setup.operations = service.operations().collect();
    }
    Ok(setup)
}
