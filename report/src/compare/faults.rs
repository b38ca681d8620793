//! Faults that came and went.

use std::collections::BTreeMap;

use tecton_suite::{Fault, Service, Trial};

use super::finding::{Finding, Kind};
use super::{Accepted, Measured, ServicePair};
use crate::number::listed;
use crate::{ReportError, stored};

/// Each trial that showed a fault, with the fault as it saw it.
type Sightings<'a> = Vec<(&'a Trial, &'a Fault)>;

pub fn findings(
    pair: &ServicePair,
    service: &Service,
    accepted: &Accepted,
) -> Result<Vec<Finding>, ReportError> {
    let (base, new) = (by_id(&pair.base), by_id(&pair.new));
    let mut findings = Vec::new();
    for (id, seen) in new.iter().filter(|(id, _)| !base.contains_key(*id)) {
        let twinned = pair.twins().any(|(_, new)| showed(seen, new));
        let kind = match accepted.contains(id) {
            true => Kind::AcceptedFault,
            false if twinned || was_sent(seen, &pair.new, &pair.base)? => Kind::NewFault,
            false => Kind::NewlySeenFault,
        };
        let mut finding = finding(kind, pair, seen[0].1);
        finding.command = (kind == Kind::NewFault).then(|| {
            let (trial, fault) = seen[0];
            stored::curl(
                service,
                &fault.test,
                &stored::written(pair.new.requests.folder, trial),
            )
        });
        findings.push(finding);
    }
    for (_, seen) in base.iter().filter(|(id, _)| !new.contains_key(*id)) {
        let twinned = pair.twins().any(|(base, _)| showed(seen, base));
        let kind = match twinned || was_sent(seen, &pair.base, &pair.new)? {
            true => Kind::FixedFault,
            false => Kind::UnseenFault,
        };
        findings.push(finding(kind, pair, seen[0].1));
    }
    Ok(findings)
}

fn by_id<'a>(measured: &Measured<'a>) -> BTreeMap<&'a str, Sightings<'a>> {
    let mut faults: BTreeMap<&str, Sightings> = BTreeMap::new();
    for &trial in &measured.trials {
        for fault in trial
            .figures()
            .into_iter()
            .flat_map(|figures| &figures.faults)
        {
            faults.entry(&fault.id).or_default().push((trial, fault));
        }
    }
    faults
}

fn showed(seen: &Sightings, trial: &Trial) -> bool {
    seen.iter()
        .any(|(witness, _)| std::ptr::eq(*witness, trial))
}

/// Whether the `other` run sent a request that showed the fault in `this` one.
fn was_sent(seen: &Sightings, this: &Measured, other: &Measured) -> Result<bool, ReportError> {
    for (trial, fault) in seen {
        let written = stored::written(this.requests.folder, trial);
        if other.requests.include(&fault.test, &written)? {
            return Ok(true);
        }
    }
    Ok(false)
}

fn finding(kind: Kind, pair: &ServicePair, fault: &Fault) -> Finding {
    let detail = format!("{}, on {}", fault.cause, listed(&fault.operations));
    Finding::new(kind, pair.name, &fault.id, &detail)
}
