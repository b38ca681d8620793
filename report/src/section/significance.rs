//! The tests behind the answer.

use crate::grid::Grid;
use crate::metric::{BRANCHES, FAULTS, Metric};
use crate::number::{Format, counted};
use crate::page::{Block, Section};
use crate::ranking::{self, MIN_SERVICES, Ranking};
use crate::stats::{self, ALPHA};
use crate::table::{Cell, Table};

pub fn section(grid: &Grid, ranking: &Ranking) -> Option<Section> {
    let repeats = grid
        .cells()
        .map(|(service, arm)| grid.values(service, arm, grid.primary).len());
    let repeats = repeats.max().filter(|&most| most > 1)?;
    let arms = grid.measured_arms().len();
    let pairs = arms * arms.checked_sub(1).filter(|&others| others > 0)? / 2;
    let mut blocks = Vec::new();
    let needed = stats::repeats_needed(pairs);
    if repeats < needed {
        blocks.push(Block::Text(format!(
            "With {repeats} repeats and {} of arms, no difference within a service can reach \
             p < {ALPHA} after Holm's correction, however large it is. That takes {needed} repeats.",
            counted(pairs, "pair"),
        )));
    }
    blocks.extend(Block::open(across_services(grid, ranking)));
    let primary = within_services(grid, grid.primary);
    blocks.extend(match grid.run.services.len() {
        1 => Block::open(primary),
        _ => Block::folded(primary),
    });
    let others = [BRANCHES, FAULTS].map(|metric| within_services(grid, metric));
    blocks.extend(others.into_iter().filter_map(Block::folded));
    Section::of("Statistics", blocks)
}

fn across_services(grid: &Grid, ranking: &Ranking) -> Table {
    let columns = [
        "Arm",
        "Against",
        "Mean lead, points",
        "Services ahead",
        "Level",
        "Behind",
        "p",
    ];
    let title = format!("{} across services", grid.primary.title);
    let mut table = Table::new("across-services", &title, &columns).noted(&format!(
        "Wilcoxon's two-sided signed-rank test on each service's medians. It takes {MIN_SERVICES} \
         services to reach p < {ALPHA}."
    ));
    let Some(((leader, _), rivals)) = ranking.arms.split_first() else {
        return table;
    };
    for (rival, _) in rivals.iter().filter(|_| ranking.services.len() > 1) {
        let leads = ranking.differences(grid, leader, rival);
        let count = |is: fn(&f64) -> bool| Cell::count(leads.iter().copied().filter(is).count());
        let p = stats::signed_rank(&leads);
        table.push([
            Cell::name(grid.label(&leader.name)),
            Cell::name(grid.label(&rival.name)),
            Cell::figure(Format::Points, stats::mean(&leads)),
            count(|&lead| lead > 0.0),
            count(|&lead| lead == 0.0),
            count(|&lead| lead < 0.0),
            Cell::figure(Format::P, p).strong_if(p < ALPHA),
        ]);
    }
    table
}

fn within_services(grid: &Grid, metric: Metric) -> Table {
    let columns = [
        "Service", "Arm", "Against", "Lead", "U", "A12", "p", "p, Holm",
    ];
    let title = format!("{} within each service", metric.title);
    let mut table = Table::new(&format!("pairs-{}", metric.name), &title, &columns).noted(
        "The lead is the difference of medians. A12 is the chance that a trial of the arm beats \
         one of the other; 0.5 is no effect. Two-sided Mann-Whitney U, with Holm's correction over \
         the pairs of a service.",
    );
    for service in &grid.run.services {
        for pair in ranking::pairs(grid, service, metric) {
            table.push([
                Cell::name(&service.name),
                Cell::name(grid.label(&pair.first.name)),
                Cell::name(grid.label(&pair.second.name)),
                Cell::figure(Format::Points, pair.difference),
                Cell::figure(Format::Count, pair.u),
                Cell::figure(Format::Share, pair.a12),
                Cell::figure(Format::P, pair.p),
                Cell::figure(Format::P, pair.holm).strong_if(pair.holm < ALPHA),
            ]);
        }
    }
    table
}
