//! A service that dies or hangs. Such a request gets no 500, so no fault shows it.

use tecton_suite::Trial;
use tecton_suite::trial::Figures;

use super::finding::{Finding, Kind};
use super::{ArmPair, ServicePair};

pub fn findings(service: &ServicePair) -> Vec<Finding> {
    let finding = |arm: &ArmPair| {
        let worse =
            (arm.twins.iter()).find(|(base, new)| incidents(new).len() > incidents(base).len());
        let (kind, trial) = match worse {
            Some((_, new)) => (Kind::NewIncident, new),
            None => {
                let troubled = arm.new.iter().find(|new| !incidents(new).is_empty());
                (Kind::Incident, troubled?)
            }
        };
        let detail = format!("repeat {}: {}", trial.repeat, incidents(trial).join("; "));
        Some(Finding::new(kind, service.name, &arm.label, &detail))
    };
    service.arms.iter().filter_map(finding).collect()
}

fn incidents(trial: &Trial) -> Vec<&str> {
    trial.figures().map(Figures::restarts).unwrap_or_default()
}
