//! Covering arrays: few rows that together hold every feasible k-tuple.

mod array;
mod bound;
mod greedy;
mod ranks;
mod search;
mod shrink;

use self::bound::fewest_rows;
use self::greedy::Greedy;
use self::ranks::Ranks;
use self::shrink::shrink;
use crate::forest::{Forest, choose};
use crate::kway::{every_row, top_up};
use crate::random::Random;
use crate::row::DistinctRows;
use crate::settings::row_limit;
use crate::share::too_large;
use crate::tuples::rows_below;
use crate::{Factor, Row, Sample, SampleError, Settings};

/// The most tuples whose state is kept, at a byte each: in all, and for each row of a budget.
const MAX_TUPLES: f64 = 3e8;
const TUPLES_PER_ROW: f64 = 5e4;

/// The most visits to tuples that the rows of an array may be expected to take.
const MAX_VISITS: f64 = 2e10;

/// Packs every feasible k-tuple into few rows.
///
/// If those exceed the budget, the rows cover every single value first, then as many tuples as they
/// can.
pub fn covering(factors: &[Factor], settings: &Settings) -> Result<Sample, SampleError> {
    let forest = Forest::new(factors, settings.k)?;
    let mut random = Random::new(settings.seed);
    let cap = settings.cap(forest.len());
    let limit = cap.unwrap_or(row_limit(forest.len()));
    let k = settings.k;
    if affordable(&forest, k, cap)
        && let Some(sample) = complete(&forest, k, limit, &mut random)
    {
        return Ok(sample);
    }
    if let Some(sample) = every_row(&forest, settings, limit) {
        return Ok(sample);
    }
    let cap = cap.ok_or_else(|| too_large(&forest, settings))?;
    let mut rows = single_values(&forest, cap, &mut random);
    for strength in (2..=k).take_while(|&strength| affordable(&forest, strength, Some(cap))) {
        if rows.len() < cap {
            Greedy::new(&Ranks::new(&forest, strength), &rows).extend(&mut rows, cap, &mut random);
        }
    }
    Ok(top_up(&forest, rows, settings, cap, &mut random))
}

/// At most `limit` rows that hold every value, or as many values as they can.
pub(crate) fn single_values(forest: &Forest, limit: usize, random: &mut Random) -> Vec<Row> {
    let mut rows = Vec::new();
    Greedy::new(&Ranks::new(forest, 1), &rows).extend(&mut rows, limit, random);
    rows
}

/// An array with every feasible tuple, if one of at most `limit` rows is found.
fn complete(forest: &Forest, k: usize, limit: usize, random: &mut Random) -> Option<Sample> {
    if fewest_rows(forest, k) > limit as f64 {
        return None;
    }
    let short = rows_below(forest, k, limit)?;
    let ranks = Ranks::new(forest, k);
    let mut rows = Vec::new();
    let mut greedy = Greedy::new(&ranks, &rows);
    // The search can bring an array that is somewhat too long within the limit.
    if !greedy.extend(&mut rows, limit + limit / 2 + 4, random) {
        return None;
    }
    let feasible = greedy.feasible + short.len();
    drop(greedy);
    let distinct: DistinctRows = shrink(&ranks, rows, random)
        .into_iter()
        .chain(short)
        .collect();
    (distinct.rows.len() <= limit).then(|| Sample::complete(distinct.rows, feasible as f64))
}

/// Whether the state of every tuple can be kept, in proportion to the budget.
fn affordable(forest: &Forest, k: usize, cap: Option<usize>) -> bool {
    let tuples = (1..=k).map(|size| forest.tuples(size)).fold(0.0, f64::max);
    let most = cap.map_or(MAX_TUPLES, |cap| {
        (cap.max(100) as f64 * TUPLES_PER_ROW).min(MAX_TUPLES)
    });
    let rows = fewest_rows(forest, k).min(cap.map_or(f64::MAX, |cap| cap as f64));
    tuples <= most && rows * choose(forest.len(), k) <= MAX_VISITS.min(most * 20.0)
}
