//! Operations that gave a 2xx in the base, and no longer do.

use std::collections::BTreeSet;

use tecton_suite::Trial;
use tecton_suite::trial::OperationFigures;

use super::ServicePair;
use super::finding::{Finding, Kind};
use crate::number::listed;
use crate::stats::MIN_REPEATS;
use crate::{ReportError, stored};

pub fn findings(service: &ServicePair) -> Result<Vec<Finding>, ReportError> {
    let mut findings = Vec::new();
    let now = stored::operations(service.new.trials.iter().copied());
    let compared = service.arms.iter().flat_map(|arm| &arm.base).copied();
    for (operation, was) in stored::operations(compared) {
        let worked = |trial: &&Trial| {
            let mut all = trial
                .figures()
                .into_iter()
                .flat_map(|figures| &figures.operations);
            all.any(|op| op.operation == operation && op.has_2xx())
        };
        let lost_in: Vec<&str> = (service.arms.iter())
            .filter(|arm| {
                arm.twins.iter().any(|(base, _)| worked(base)) && !arm.new.iter().any(worked)
            })
            .map(|arm| arm.label.as_str())
            .collect();
        let now = now.get(operation).map_or(&[][..], Vec::as_slice);
        let detail = match now.iter().any(|op| op.has_2xx()) {
            true if lost_in.is_empty() => continue,
            true => format!("under {}; other arms still get one", listed(&lost_in)),
            false if was.iter().any(|op| op.has_2xx()) => answers(now),
            false => continue,
        };
        // Where the runs sent different tests, the base's 2xx may have come from one lucky request.
        // Each of these conditions rules that out.
        let sure = !lost_in.is_empty()
            || statuses(&was).is_disjoint(&statuses(now))
            || (service.arms.iter()).any(|arm| {
                arm.base.len().min(arm.new.len()) >= MIN_REPEATS && arm.base.iter().all(worked)
            })
            || service
                .new
                .requests
                .repeat_a_success_of(&service.base.requests, operation)?;
        let kind = if sure {
            Kind::LostOperation
        } else {
            Kind::UnreachedOperation
        };
        findings.push(Finding::new(kind, service.name, operation, &detail));
    }
    Ok(findings)
}

fn statuses(seen: &[&OperationFigures]) -> BTreeSet<u16> {
    seen.iter()
        .flat_map(|op| op.statuses.keys())
        .copied()
        .collect()
}

/// What the operation does now.
fn answers(seen: &[&OperationFigures]) -> String {
    let statuses: Vec<String> = statuses(seen).iter().map(u16::to_string).collect();
    match seen {
        [] => "it is no longer in the spec".to_owned(),
        _ if !statuses.is_empty() => format!("it now gives only {}", listed(&statuses)),
        _ if seen.iter().any(|op| op.unanswered > 0) => "it no longer answers".to_owned(),
        _ => "it got no request".to_owned(),
    }
}
