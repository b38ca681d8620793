//! What `run --dry-run` prints.

use std::collections::BTreeSet;

use tecton_coordinator::Forecast;
use tecton_providers::Estimate;

use crate::columns;

/// A line for each arm on each service, and the total.
pub fn table(cells: &[Forecast], trials: usize) -> String {
    let header = [
        "service",
        "arm",
        "requests",
        "tokens in",
        "tokens out",
        "cost",
    ];
    let mut rows = vec![header.map(str::to_owned)];
    rows.extend((cells.iter()).map(|cell| row(&cell.service, &cell.arm, cell.estimates.iter())));
    rows.push(row("total", "", cells.iter().flat_map(|it| &it.estimates)));
    let note = "Tokens and cost are estimates, over all repeats";
    let learning = cells.iter().filter_map(|cell| {
        let (arm, seconds) = (&cell.arm, cell.learn_seconds?);
        Some(format!(
            "The table counts requests to models. Each trial of `{arm}` also learns from its service, for up to about {seconds} s.\n"
        ))
    });
    let learning = String::from_iter(BTreeSet::from_iter(learning));
    format!(
        "{}\n{trials} trials. {note}.\n{learning}",
        columns::align(&rows)
    )
}

fn row<'a>(service: &str, arm: &str, estimates: impl Iterator<Item = &'a Estimate>) -> [String; 6] {
    let estimates = Vec::from_iter(estimates);
    let sum = |part: fn(&Estimate) -> u64| match estimates.is_empty() {
        true => "-".to_owned(),
        false => estimates.iter().map(|it| part(it)).sum::<u64>().to_string(),
    };
    let costs = Vec::from_iter(estimates.iter().filter_map(|estimate| estimate.cost_usd));
    let cost = match (costs.len(), costs.iter().sum::<f64>()) {
        _ if estimates.is_empty() => "-".to_owned(),
        (0, _) => "no prices".to_owned(),
        (priced, usd) if priced < estimates.len() => format!("${usd:.4}, and some with no prices"),
        (_, usd) => format!("${usd:.4}"),
    };
    [
        service.to_owned(),
        arm.to_owned(),
        sum(|estimate| estimate.requests),
        sum(|estimate| estimate.prompt_tokens),
        sum(|estimate| estimate.completion_tokens),
        cost,
    ]
}
