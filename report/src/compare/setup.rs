//! What the two runs did not have in common: builds, specs, settings, seeds and machines.

use std::collections::BTreeSet;

use super::finding::{Finding, Kind};
use crate::grid::Grid;
use crate::stored::{self, short_hash};

pub fn findings(base: &Grid, new: &Grid) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut note = |service: &str, subject: &str, detail: Option<String>| {
        findings.extend(detail.map(|detail| Finding::new(Kind::Setup, service, subject, &detail)));
    };
    let change = |was: &str, now: &str| (was != now).then(|| format!("was {was}, is {now}"));
    for service in &new.run.services {
        let Some(was) = base.service(&service.name) else {
            note(
                &service.name,
                "service",
                Some("is not in the base".to_owned()),
            );
            continue;
        };
        note(
            &service.name,
            "build",
            change(short_hash(&was.build_hash), short_hash(&service.build_hash)),
        );
        note(
            &service.name,
            "spec",
            change(short_hash(&was.spec_hash), short_hash(&service.spec_hash)),
        );
        let failed = base
            .arms(was)
            .into_iter()
            .map(|arm| base.failed(was, arm))
            .sum::<usize>();
        let failed =
            (failed > 0).then(|| format!("{failed} of its trials failed, and are not compared"));
        note(&service.name, "base", failed);
    }
    for arm in &new.run.arms {
        let subject = format!("settings of {}", arm.name);
        let Some(was) = base.run.arms.iter().find(|was| was.name == arm.name) else {
            note("", &subject, Some("the base has no such arm".to_owned()));
            continue;
        };
        let (was, now) = (stored::settings(was), stored::settings(arm));
        for key in was.keys().chain(now.keys()).collect::<BTreeSet<_>>() {
            let [was, now] = [&was, &now].map(|all| all.get(key).map_or("unset", String::as_str));
            note(
                "",
                &subject,
                change(was, now).map(|change| format!("{key} {change}")),
            );
        }
    }
    let (was, now) = (base.run, new.run);
    let reseeded = new.cells().any(|(service, arm)| {
        let earlier = base
            .cell(&service.name, &arm.name)
            .map(|(service, arm)| base.trials(service, arm));
        let pairs = earlier.into_iter().flatten().zip(new.trials(service, arm));
        pairs.into_iter().any(|(was, now)| was.seed != now.seed)
    });
    let advice = "they differ, so the runs sent different tests. Keep them for a sharper verdict";
    note("", "seeds", reseeded.then(|| advice.to_owned()));
    note(
        "",
        "tecton",
        change(&was.tecton_version, &now.tecton_version),
    );
    note(
        "",
        "JaCoCo",
        change(&was.jacoco_version, &now.jacoco_version).map(|change| {
            format!("{change}. The versions differ in the code that they count, so coverage is not judged")
        }),
    );
    note("", "runtime", change(&was.runtime, &now.runtime));
    note(
        "",
        "machines",
        change(&was.machines.join("; "), &now.machines.join("; ")),
    );
    findings
}
