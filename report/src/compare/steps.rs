//! Steps of the set-up that fail. Their tests are not run, so those can show nothing.

use tecton_suite::Trial;
use tecton_suite::trial::Figures;

use super::finding::{Finding, Kind};
use super::{ArmPair, ServicePair};

pub fn findings(service: &ServicePair) -> Vec<Finding> {
    let finding = |arm: &ArmPair| {
        let newly = arm.twins.iter().find_map(|(base, new)| {
            let (was, mut now) = (failures(base), failures(new));
            now.retain(|it| !was.iter().any(|known| step(known) == step(it)));
            (!now.is_empty()).then(|| (Kind::NewFailedStep, new.repeat, now.join("; ")))
        });
        let (kind, repeat, what) = newly.or_else(|| {
            let trial = arm.new.iter().find(|new| !failures(new).is_empty())?;
            Some((Kind::FailedStep, trial.repeat, failures(trial).join("; ")))
        })?;
        let detail = format!("repeat {repeat}: {what}");
        Some(Finding::new(kind, service.name, &arm.label, &detail))
    };
    service.arms.iter().filter_map(finding).collect()
}

fn failures(trial: &Trial) -> Vec<&str> {
    trial
        .figures()
        .map(Figures::failed_steps)
        .unwrap_or_default()
}

/// The name in a failure such as "the set-up step `notes` got 403, so 2 tests were not run".
fn step(failure: &str) -> Option<&str> {
    failure.split('`').nth(1)
}
