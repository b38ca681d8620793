//! The arms in order, under the headline.

use crate::grid::Grid;
use crate::metric::{BRANCHES, FAULTS, LINES, OPS_2XX, OPS_500, TESTS};
use crate::ranking::Ranking;
use crate::table::{Cell, Table};

pub fn table(grid: &Grid, ranking: &Ranking) -> Table {
    let metrics = [LINES, BRANCHES, OPS_2XX, OPS_500, FAULTS, TESTS];
    let columns = [
        &["Arm"],
        &metrics.map(|metric| metric.heading)[..],
        &["Trials finished"],
    ];
    let title = format!("Arms by {}", grid.primary.title.to_lowercase());
    let note = super::overall_note(&ranking.services);
    let mut table = Table::new("arms", &title, &columns.concat()).noted(&note);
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
        table.push(row);
    }
    table
}
