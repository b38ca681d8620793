//! Trials that failed in the new run, or that it lacks.

use super::finding::{Finding, Kind};
use crate::grid::Grid;
use crate::section::failures;

pub fn findings(base: &Grid, new: &Grid) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut add = |service: &str, arm: &str, repeats: &[String], what: &str| {
        let plural = if repeats.len() == 1 { "" } else { "s" };
        let detail = format!("repeat{plural} {} {what}", repeats.join(", "));
        findings.push(Finding::new(Kind::BadTrial, service, arm, &detail));
    };
    for group in failures::grouped(new) {
        let what = format!("ended as {}: {}", group.status, group.message);
        add(group.service, &new.label(group.arm), &group.repeats, &what);
    }
    for (service, arm) in base.cells() {
        let cell = new.cell(&service.name, &arm.name);
        let present = cell.map_or(&[][..], |(service, arm)| new.trials(service, arm));
        let missing: Vec<String> = (base.trials(service, arm).iter())
            .filter(|trial| !present.iter().any(|other| other.repeat == trial.repeat))
            .map(|trial| trial.repeat.to_string())
            .collect();
        if !missing.is_empty() {
            add(
                &service.name,
                &base.label(&arm.name),
                &missing,
                "missing from the new run",
            );
        }
    }
    findings
}
