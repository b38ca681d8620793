//! The paper's GenKWay: one row for each feasible k-tuple, with a uniform fill.

use std::ops::ControlFlow;

use crate::covering::single_values;
use crate::forest::Forest;
use crate::partial::Partial;
use crate::random::Random;
use crate::row::DistinctRows;
use crate::settings::row_limit;
use crate::share::{estimate_feasible, too_large};
use crate::tuples::{each_prefix, rows_below};
use crate::{Factor, Row, Sample, SampleError, Settings};

/// How many tuples are tried for each row that is allowed, since many can give the same row.
const TRIES_PER_ROW: usize = 32;

/// Builds one row for each feasible k-tuple, choosing the other factors uniformly among the levels
/// that the tuple's guards allow. Identical rows are kept once.
///
/// If that exceeds the budget, the first rows cover every single value, and the rest are built in
/// the same way on tuples drawn at random.
pub fn kway(factors: &[Factor], settings: &Settings) -> Result<Sample, SampleError> {
    let forest = Forest::new(factors, settings.k)?;
    let mut random = Random::new(settings.seed);
    let cap = settings.cap(forest.len());
    let limit = cap.unwrap_or(row_limit(forest.len()));
    if let Some(sample) = every_tuple(&forest, settings, limit, &mut random) {
        return Ok(sample);
    }
    let cap = cap.ok_or_else(|| too_large(&forest, settings))?;
    let rows = single_values(&forest, cap, &mut random);
    Ok(top_up(&forest, rows, settings, cap, &mut random))
}

fn every_tuple(
    forest: &Forest,
    settings: &Settings,
    limit: usize,
    random: &mut Random,
) -> Option<Sample> {
    // Without this look ahead, a hopeless size would fill the memory before it was refused.
    let hopeless = limit > 10_000 && estimate_feasible(forest, settings) > 2.0 * limit as f64;
    if hopeless && whole_rows(forest) > limit as f64 {
        return None;
    }
    let mut distinct: DistinctRows = rows_below(forest, settings.k, limit)?.into_iter().collect();
    let mut tuples = distinct.rows.len();
    let tries = (limit * TRIES_PER_ROW)
        .max(100_000)
        .min(4 * row_limit(forest.len()));
    let mut prefixes = 0;
    let walk = each_prefix(forest, settings.k, |partial, open| {
        prefixes += 1;
        for &factor in open {
            for level in 0..forest.nodes[factor].levels {
                partial.push((factor, level));
                distinct.push(partial.fill(random));
                partial.pop();
                tuples += 1;
                if distinct.rows.len() > limit || tuples > tries {
                    return ControlFlow::Break(());
                }
            }
        }
        if prefixes > tries {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    if walk.is_continue() {
        return Some(Sample::complete(distinct.rows, tuples as f64));
    }
    every_row(forest, settings, limit)
}

/// The number of different rows.
fn whole_rows(forest: &Forest) -> f64 {
    let mut beneath = vec![1.0; forest.values];
    let mut rows = 1.0;
    for node in forest.nodes.iter().rev() {
        let ways: f64 = beneath[node.values()].iter().sum();
        match node.parent {
            Some(parent) => node
                .guard
                .iter()
                .for_each(|&level| beneath[forest.number((parent, level))] *= ways),
            None => rows *= ways,
        }
    }
    rows
}

/// All the rows that there are, if they number at most `limit`. Many factors with one level make
/// countless tuples, yet few rows.
pub(crate) fn every_row(forest: &Forest, settings: &Settings, limit: usize) -> Option<Sample> {
    let rows =
        (whole_rows(forest) <= limit as f64).then(|| rows_below(forest, usize::MAX, limit))??;
    Some(Sample::complete(rows, estimate_feasible(forest, settings)))
}

/// Adds rows on random feasible tuples until there are `cap`.
pub(crate) fn top_up(
    forest: &Forest,
    rows: Vec<Row>,
    settings: &Settings,
    cap: usize,
    random: &mut Random,
) -> Sample {
    let mut distinct: DistinctRows = rows.into_iter().collect();
    let mut partial = Partial::new(forest);
    for _ in 0..cap * TRIES_PER_ROW {
        if distinct.rows.len() >= cap {
            break;
        }
        partial.draw(settings.k, random);
        distinct.push(partial.fill(random));
    }
    Sample::measured(forest, distinct.rows, settings)
}
