//! Rank tests: exact for small samples, ties included, and by the normal curve beyond.

use std::f64::consts::SQRT_2;

use statrs::function::erf::erfc;
use statrs::function::factorial::binomial;

use super::{ALPHA, sorted};

/// The most values for which every arrangement is counted.
const EXACT_UP_TO: usize = 50;

/// The result of a Mann-Whitney U test.
#[derive(Clone, Copy, Debug)]
pub struct MannWhitney {
    /// The number of pairs in which the first sample is higher, with ties as halves.
    pub u: f64,
    /// Vargha and Delaney's A12: `u` as a share of all pairs.
    pub a12: f64,
    /// Two-sided.
    pub p: f64,
}

/// Tests two independent samples, unless one is empty.
pub fn mann_whitney(first: &[f64], second: &[f64]) -> Option<MannWhitney> {
    if first.is_empty() || second.is_empty() {
        return None;
    }
    let ranks = doubled_ranks(&[first, second].concat());
    let observed: usize = ranks[..first.len()].iter().sum();
    let (m, n) = (first.len() as f64, second.len() as f64);
    let u = (observed as f64 - m * (m + 1.0)) / 2.0;
    let p = if ranks.len() <= EXACT_UP_TO {
        two_sided(&sums_of_subsets(&ranks, first.len()), observed)
    } else {
        let all = m + n;
        let spread = sum_of_squares(&ranks) - all * (all + 1.0).powi(2) / 4.0;
        normal(u - m * n / 2.0, m * n / (all * (all - 1.0)) * spread)
    };
    let a12 = u / (m * n);
    Some(MannWhitney { u, a12, p })
}

/// The two-sided p-value of Wilcoxon's signed-rank test. Zero differences are left out.
pub fn signed_rank(differences: &[f64]) -> f64 {
    // Equal differences of percentages can differ in their last bits.
    let rounded = differences.iter().map(|value| (value * 1e9).round());
    let (sizes, positive): (Vec<f64>, Vec<bool>) = (rounded.filter(|&value| value != 0.0))
        .map(|value| (value.abs(), value > 0.0))
        .unzip();
    let ranks = doubled_ranks(&sizes);
    let total: usize = ranks.iter().sum();
    let observed = (ranks.iter().zip(positive))
        .filter_map(|(rank, positive)| positive.then_some(rank))
        .sum();
    if ranks.len() > EXACT_UP_TO {
        let distance = observed as f64 / 2.0 - total as f64 / 4.0;
        return normal(distance, sum_of_squares(&ranks) / 4.0);
    }
    let mut ways = vec![0.0; total + 1];
    ways[0] = 1.0;
    for rank in ranks {
        for sum in (rank..=total).rev() {
            ways[sum] += ways[sum - rank];
        }
    }
    two_sided(&ways, observed)
}

/// The fewest trials a side with which one of `tests` Mann-Whitney tests can survive Holm's
/// correction.
pub fn repeats_needed(tests: usize) -> usize {
    let mut repeats = 1;
    while 2.0 * tests.max(1) as f64 / binomial(2 * repeats, repeats) >= ALPHA {
        repeats += 1;
    }
    repeats as usize
}

/// Twice each value's rank, so that the shared rank of a tie is a whole number.
fn doubled_ranks(values: &[f64]) -> Vec<usize> {
    let sorted = sorted(values);
    let rank = |value: &f64| {
        sorted.partition_point(|other| other < value)
            + sorted.partition_point(|other| other <= value)
            + 1
    };
    values.iter().map(rank).collect()
}

fn sum_of_squares(doubled_ranks: &[usize]) -> f64 {
    let squares = doubled_ranks
        .iter()
        .map(|&rank| (rank as f64 / 2.0).powi(2));
    squares.sum()
}

/// For each sum, the number of ways to reach it with `size` of the `ranks`.
fn sums_of_subsets(ranks: &[usize], size: usize) -> Vec<f64> {
    let total: usize = ranks.iter().sum();
    let mut ways = vec![vec![0.0; total + 1]; size + 1];
    ways[0][0] = 1.0;
    let mut reached = 0;
    for (seen, &rank) in ranks.iter().enumerate() {
        for taken in (0..size.min(seen + 1)).rev() {
            for sum in 0..=reached {
                ways[taken + 1][sum + rank] += ways[taken][sum];
            }
        }
        reached += rank;
    }
    ways.swap_remove(size)
}

/// Twice the smaller tail.
fn two_sided(ways: &[f64], observed: usize) -> f64 {
    let sum = |ways: &[f64]| ways.iter().sum::<f64>();
    let tail = sum(&ways[..=observed]).min(sum(&ways[observed..]));
    (2.0 * tail / sum(ways)).min(1.0)
}

/// The normal approximation, with a continuity correction.
fn normal(distance: f64, variance: f64) -> f64 {
    if variance <= 0.0 {
        return 1.0;
    }
    erfc((distance.abs() - 0.5) / variance.sqrt() / SQRT_2).min(1.0)
}
