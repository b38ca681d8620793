//! The arms in order, under the headline.

use tecton_suite::{Arm, ProviderKind};

use crate::grid::Grid;
use crate::metric::{BRANCHES, FAULTS, LINES, OPS_2XX, OPS_500, TESTS};
use crate::ranking::Ranking;
use crate::stored;
use crate::table::{Cell, Table};

pub fn table(grid: &Grid, ranking: &Ranking) -> Table {
    let metrics = [LINES, BRANCHES, OPS_2XX, OPS_500, FAULTS, TESTS];
    let has_peer = ranking.arms.iter().any(|(arm, _)| arm.peer.is_some());
    let columns = [
        &["Arm"],
        &metrics.map(|metric| metric.heading)[..],
        &["Trials finished", "Given, beside the spec and logins"],
    ];
    let title = format!("Arms by {}", grid.primary.title.to_lowercase());
    let note = super::overall_note(&ranking.services);
    let mut columns = columns.concat();
    columns.extend(has_peer.then_some("Tool"));
    let mut table = Table::new("arms", &title, &columns).noted(&note);
    for &(arm, _) in &ranking.arms {
        let mut row = vec![Cell::name(grid.label(&arm.name))];
        for metric in metrics {
            let overall = |arm| grid.overall(&ranking.services, arm, metric);
            let others: Vec<_> = ranking
                .arms
                .iter()
                .map(|(other, _)| overall(other))
                .collect();
            let best = super::coverage::stands_out(overall(arm), &others);
            row.push(Cell::of(metric, overall(arm)).strong_if(best && metric.name != TESTS.name));
        }
        let trials = || grid.run.trials.iter().filter(|trial| trial.arm == arm.name);
        let finished = trials().filter_map(|trial| trial.figures()).count();
        row.push(Cell::tally(format!("{finished} of {}", trials().count())));
        row.push(Cell::prose(given(arm)));
        row.extend(has_peer.then(|| Cell::prose(tool(grid, arm))));
        table.push(row);
    }
    table
}

/// The program behind an arm, with its version.
fn tool(grid: &Grid, arm: &Arm) -> String {
    match (&arm.peer, stored::peer_version(arm)) {
        (Some(peer), Some(version)) => format!("{peer} {version}"),
        (Some(peer), None) => format!("{peer}, version not recorded"),
        (None, _) => format!("tecton {}", grid.run.tecton_version),
    }
}

/// What an arm had to go on, since a lead means less where it had more.
fn given(arm: &Arm) -> String {
    let settings = stored::settings(arm);
    let providers = arm.provider.iter().flat_map(|names| names.split('+'));
    let mut given = Vec::from_iter(providers.filter_map(|provider| {
        let input = match ProviderKind::from_name(provider)? {
            ProviderKind::Values => "a values file",
            ProviderKind::Llm => "a model's values",
            ProviderKind::Mock => "mock data",
            ProviderKind::Mined => "source code",
            _ => return None,
        };
        Some(input.to_owned())
    }));
    let stored = [
        ("suite", "a stored suite"),
        ("knowledge", "a knowledge file"),
    ];
    let stored = stored.iter().filter(|(key, _)| settings.contains_key(*key));
    given.extend(stored.map(|(_, input)| (*input).to_owned()));
    let seconds = settings.get("seconds");
    given.extend(seconds.map(|seconds| format!("{seconds} s of live responses")));
    given.extend(rounds(arm));
    given.push(match settings.get("shards").map(String::as_str) {
        None | Some("whole") => "one instance".to_owned(),
        Some(rule @ ("method" | "operation")) => format!("an instance for each {rule}"),
        Some(size) => format!("an instance for each {size} tests"),
    });
    given.join(", ")
}

/// What an arm sees in its rounds of learning, if it has any.
fn rounds(arm: &Arm) -> Option<String> {
    let settings = &arm.settings;
    let has_rounds = (settings["learn_rounds"].as_u64())
        .map_or(settings["knowledge"].is_null(), |rounds| rounds > 0);
    let seconds = settings["learn_seconds"].as_u64().filter(|_| has_rounds)?;
    let seen = match settings["learn_probes"] == true {
        true => "live responses and coverage",
        false => "live responses",
    };
    Some(format!("up to {seconds} s of {seen}"))
}
