//! Which arm is ahead, and whether the trials are enough to say so.

use tecton_suite::{Arm, Service};

use crate::grid::Grid;
use crate::metric::Metric;
use crate::stats::{self, ALPHA, MIN_REPEATS};

/// The fewest services for which a two-sided signed-rank test can get below [`ALPHA`].
pub const MIN_SERVICES: usize = 6;

/// The measured arms in order, on the services that they share.
pub struct Ranking<'a> {
    pub services: Vec<&'a Service>,
    /// Each arm with the mean of its medians, highest first.
    pub arms: Vec<(&'a Arm, f64)>,
}

/// How surely the first arm is ahead of all the others.
pub enum Certainty<'a> {
    /// The tests could not show a difference, however large.
    TooFewRepeats { have: usize, need: usize },
    /// The first arm against the one that it is least surely ahead of.
    Tested { rival: &'a Arm, p: f64, won: bool },
}

/// Two arms on one service.
pub struct Pair<'a> {
    /// The one with the higher median.
    pub first: &'a Arm,
    pub second: &'a Arm,
    pub difference: f64,
    pub u: f64,
    pub a12: f64,
    pub p: f64,
    /// Corrected over all pairs of arms on the service.
    pub holm: f64,
}

impl<'a> Ranking<'a> {
    pub fn new(grid: &Grid<'a>) -> Self {
        let measured = grid.measured_arms();
        let services = grid.shared_services(&measured);
        let mut arms: Vec<_> = (measured.into_iter())
            .filter_map(|arm| Some((arm, grid.overall(&services, arm, grid.primary)?)))
            .collect();
        arms.sort_by(|a, b| b.1.total_cmp(&a.1));
        Self { services, arms }
    }

    /// Whether there are enough services to test across them.
    pub fn across_services(&self) -> bool {
        self.services.len() >= MIN_SERVICES
    }

    /// The differences of two arms' medians, one a service.
    pub fn differences(&self, grid: &Grid, first: &Arm, second: &Arm) -> Vec<f64> {
        let median = |service, arm| grid.median(service, arm, grid.primary);
        (self.services.iter())
            .filter_map(|service| Some(median(service, first)? - median(service, second)?))
            .collect()
    }

    /// Nothing where there are not two arms to compare.
    ///
    /// A winner has to beat every other arm, so the weakest of its comparisons decides. That
    /// makes it an intersection-union test, which needs no further correction.
    pub fn certainty(&self, grid: &Grid<'a>) -> Option<Certainty<'a>> {
        let (&(leader, _), rivals) = self.arms.split_first()?;
        let (rival, p) = (rivals.iter().rev())
            .map(|&(rival, _)| (rival, self.p_ahead(grid, leader, rival)))
            .max_by(|a, b| a.1.total_cmp(&b.1))?;
        let repeats = |service, arm| grid.values(service, arm, grid.primary).len();
        let have = (self.services.iter())
            .flat_map(|service| self.arms.iter().map(|(arm, _)| repeats(service, arm)))
            .min()?;
        let need = match self.across_services() {
            true => MIN_REPEATS,
            false => stats::repeats_needed(self.arms.len() * rivals.len() / 2),
        };
        let won = p < ALPHA;
        Some(match have < MIN_REPEATS || (have < need && !won) {
            true => Certainty::TooFewRepeats { have, need },
            false => Certainty::Tested { rival, p, won },
        })
    }

    /// The significant losses on single services that the verdict would hide, the highest arm's first.
    ///
    /// Those are an arm's losses to one that ranks below it and, where the first arm has not won,
    /// the losses to it of the rival that it is least surely ahead of.
    pub fn losses(&self, grid: &Grid<'a>) -> Vec<(&'a Service, Pair<'a>)> {
        let rank = |arm: &Arm| self.arms.iter().position(|(it, _)| it.name == arm.name);
        let unbeaten = match self.certainty(grid) {
            Some(Certainty::Tested {
                rival, won: false, ..
            }) => rank(rival),
            _ => None,
        };
        let mut losses = Vec::new();
        for service in &grid.run.services {
            for pair in pairs(grid, service, grid.primary) {
                let (winner, loser) = (rank(pair.first), rank(pair.second));
                let is_hidden = loser < winner || (winner, loser) == (Some(0), unbeaten);
                if is_hidden && pair.holm < ALPHA && pair.a12 > 0.5 {
                    losses.push((service, pair));
                }
            }
        }
        losses.sort_by_key(|(_, pair)| (rank(pair.second), rank(pair.first)));
        losses
    }

    /// The p-value of the leader's lead over a rival, or 1 where the ranks point the other way.
    fn p_ahead(&self, grid: &Grid<'a>, leader: &Arm, rival: &Arm) -> f64 {
        if self.across_services() {
            let differences = self.differences(grid, leader, rival);
            return match stats::median(&differences) {
                Some(middle) if middle >= 0.0 => stats::signed_rank(&differences),
                _ => 1.0,
            };
        }
        let within = |service: &&Service| {
            (pairs(grid, service, grid.primary).into_iter())
                .find(|pair| pair.first.name == leader.name && pair.second.name == rival.name)
                .filter(|pair| pair.a12 > 0.5)
                .map_or(1.0, |pair| pair.holm)
        };
        self.services.iter().map(within).fold(0.0, f64::max)
    }
}

/// Every pair of arms that were measured on a service.
pub fn pairs<'a>(grid: &Grid<'a>, service: &Service, metric: Metric) -> Vec<Pair<'a>> {
    let mut arms: Vec<_> = (grid.run.arms.iter())
        .map(|arm| (arm, grid.values(service, arm, metric)))
        .filter_map(|(arm, values)| Some((arm, stats::median(&values)?, values)))
        .collect();
    arms.sort_by(|a, b| b.1.total_cmp(&a.1));
    let mut pairs = Vec::new();
    for (index, (first, higher, ours)) in arms.iter().enumerate() {
        for (second, lower, theirs) in &arms[index + 1..] {
            pairs.extend(stats::mann_whitney(ours, theirs).map(|test| Pair {
                first,
                second,
                difference: higher - lower,
                u: test.u,
                a12: test.a12,
                p: test.p,
                holm: test.p,
            }));
        }
    }
    let raw: Vec<f64> = pairs.iter().map(|pair| pair.p).collect();
    for (pair, corrected) in pairs.iter_mut().zip(stats::holm(&raw)) {
        pair.holm = corrected;
    }
    pairs
}
