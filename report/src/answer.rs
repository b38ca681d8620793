//! The answer in words: which arm won, by how much, how surely, and what failed.

use std::collections::BTreeMap;

use tecton_suite::Service;

use crate::grid::Grid;
use crate::number::{counted, listed, p_value};
use crate::ranking::{Certainty, Pair, Ranking};

/// What opens the page and closes the terminal's table.
pub struct Answer {
    pub headline: String,
    /// The lead and its certainty.
    pub findings: Vec<String>,
    /// What a reader must know before quoting them.
    pub caveats: Vec<String>,
}

impl Answer {
    pub fn new(grid: &Grid, ranking: &Ranking) -> Self {
        let (mut headline, mut findings) = findings(grid, ranking);
        if let Some((clause, sentences)) = losses(grid, ranking) {
            headline += &clause;
            findings.extend(sentences);
        }
        Self {
            headline,
            findings,
            caveats: caveats(grid, ranking),
        }
    }
}

fn findings(grid: &Grid, ranking: &Ranking) -> (String, Vec<String>) {
    let metric = grid.primary.title.to_lowercase();
    let Some(&(leader, score)) = ranking.arms.first() else {
        let headline = match grid.measured_arms().is_empty() {
            true => "No trial finished",
            false => "No winner: the arms have no finished service in common",
        };
        return (headline.to_owned(), Vec::new());
    };
    let name = grid.label(&leader.name);
    let scope = match ranking.services.as_slice() {
        [only] => format!("on {}", only.name),
        all => format!("averaged over {} services", all.len()),
    };
    let (Some(&(second, next)), Some(certainty)) = (ranking.arms.get(1), ranking.certainty(grid))
    else {
        let alone = format!("That is its median {scope}. No other arm was measured.");
        return (format!("{name} reaches {score:.1}% {metric}"), vec![alone]);
    };
    let runner_up = grid.label(&second.name);
    let mut lead = match score - next {
        ..0.05 => format!("{name} and {runner_up} are level at {score:.1}% {metric} {scope}"),
        gap => {
            format!("{name} has {score:.1}% {metric} {scope}, {gap:.1} points above {runner_up}")
        }
    };
    let differences = ranking.differences(grid, leader, second);
    if differences.len() > 1 && score - next >= 0.05 {
        let ahead = differences.iter().filter(|&&gap| gap > 0.0).count();
        lead += &format!(", and is ahead of it on {ahead} of them");
    }
    let test = match (ranking.across_services(), ranking.services.len()) {
        (true, _) => "signed-rank test across services",
        (false, 1) => "Mann-Whitney U with Holm's correction",
        (false, _) => "Mann-Whitney U with Holm's correction, on each service",
    };
    let (headline, sureness) = match certainty {
        Certainty::TooFewRepeats { have, need } => (
            "Too few repeats to name a winner".to_owned(),
            format!(
                "With as few as {} of an arm on a service, a lead cannot be told from chance. \
                 That takes at least {need}: add --repeats {need} to the same command.",
                counted(have, "finished trial"),
            ),
        ),
        Certainty::Tested { rival, p, won } => {
            let (rival, p) = (grid.label(&rival.name), p_value(p));
            match won {
                true => (
                    format!("{name} wins on {metric}"),
                    format!("It beats every other arm; least surely {rival}, at {p} ({test})."),
                ),
                false => (
                    "No clear winner".to_owned(),
                    format!("The trials do not show that it beats {rival}: {p} ({test})."),
                ),
            }
        }
    };
    (headline, vec![lead + ".", sureness])
}

/// The end of the headline, which names the highest arm's losses, and a sentence for each two arms
/// of which one loses to the other somewhere.
fn losses(grid: &Grid, ranking: &Ranking) -> Option<(String, Vec<String>)> {
    let losses = ranking.losses(grid);
    let arms = |pair: &Pair| [pair.second, pair.first].map(|arm| grid.label(&arm.name));
    let told = |losses: &[(&Service, Pair)], is_detailed: bool| {
        let [loser, winner] = arms(&losses[0].1);
        let services = losses.iter().map(|(service, pair)| match is_detailed {
            true => {
                let (points, p) = (pair.difference, p_value(pair.holm));
                format!("{} (by {points:.1} points, {p})", service.name)
            }
            false => service.name.clone(),
        });
        let services = listed(&Vec::from_iter(services));
        format!("{loser} loses to {winner} on {services}")
    };
    let groups = Vec::from_iter(losses.chunk_by(|a, b| arms(&a.1) == arms(&b.1)));
    let clause = format!(", but {}", told(groups.first()?, false));
    let sentences = groups.iter().map(|group| told(group, true) + ".");
    Some((clause, sentences.collect()))
}

fn caveats(grid: &Grid, ranking: &Ranking) -> Vec<String> {
    let run = grid.run;
    let mut caveats = Vec::new();
    let failed = run.trials.iter().filter(|t| t.figures().is_none()).count();
    if failed > 0 {
        let all = counted(run.trials.len(), "trial");
        caveats.push(format!(
            "{failed} of {all} failed or did not finish, and count in no figure."
        ));
    }
    let left_out: Vec<&str> = (run.services.iter())
        .filter(|service| !ranking.services.contains(service))
        .map(|service| service.name.as_str())
        .collect();
    if !left_out.is_empty() && !ranking.arms.is_empty() {
        let names = listed(&left_out);
        caveats.push(format!(
            "The ranking leaves out {names}, where not every arm was measured."
        ));
    }
    caveats.extend(
        run.services
            .iter()
            .filter_map(|service| untested(grid, service)),
    );
    let troubled = (run.trials.iter().filter_map(|trial| trial.figures()))
        .filter(|figures| !figures.restarts().is_empty())
        .count();
    if troubled > 0 {
        let trials = counted(troubled, "trial");
        caveats.push(format!(
            "In {trials} the service died or hung, so some coverage may be lost."
        ));
    }
    let incomplete = (run.trials.iter().filter_map(|trial| trial.figures()))
        .filter(|figures| !figures.failed_steps().is_empty())
        .count();
    if incomplete > 0 {
        let trials = counted(incomplete, "trial");
        caveats.push(format!(
            "In {trials} a step of the set-up failed, so some tests were not run."
        ));
    }
    if run.arms.iter().any(|arm| grid.is_replay(&arm.name)) {
        caveats
            .push("Arms marked as a replay use recorded answers: no model was asked.".to_owned());
    }
    caveats
}

/// Says so if the service answered, but never with a 2xx.
fn untested(grid: &Grid, service: &Service) -> Option<String> {
    let mut counts = BTreeMap::<u16, u64>::new();
    let trials = grid.finished(service).into_iter();
    let operations = trials.flat_map(|(_, figures)| &figures.operations);
    for (&status, count) in operations.flat_map(|op| &op.statuses) {
        *counts.entry(status).or_default() += count;
    }
    let (status, _) = counts.iter().max_by_key(|(_, count)| **count)?;
    counts.range(200..300).next().is_none().then(|| {
        format!(
            "On {}, no operation got a 2xx, and the commonest status was {status}: check its base \
             path and its logins.",
            service.name
        )
    })
}
