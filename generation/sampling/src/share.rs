//! The share of the feasible tuples that some rows cover.

use std::ops::ControlFlow;

use crate::forest::{Forest, Value};
use crate::partial::Partial;
use crate::random::Random;
use crate::settings::row_limit;
use crate::tuples::{each_prefix, rows_below};
use crate::{Factor, Row, SampleError, Settings};

/// The steps that an exact count may take.
const EXACT_STEPS: f64 = 3e7;

/// The steps that an estimate aims for, and the bounds on its number of draws.
const ESTIMATE_STEPS: usize = 2_000_000;
const DRAWS: (usize, usize) = (500, 10_000);

/// Rows, and how much they cover.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The rows, each once.
    pub rows: Vec<Row>,
    /// Their share of the feasible tuples.
    pub tuples: TupleShare,
}

/// How many of the feasible k-tuples are covered. A whole row of fewer than k values counts as one.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TupleShare {
    /// The number of feasible tuples, which is an estimate where there are very many.
    pub feasible: f64,
    /// The share of them that is covered, from 0 to 1.
    pub share: f64,
    /// False if `share` was estimated from a seeded draw of tuples. An estimate is never 1.
    pub exact: bool,
}

/// Measures any rows over these factors.
pub fn tuple_share(
    factors: &[Factor],
    rows: &[Row],
    settings: &Settings,
) -> Result<TupleShare, SampleError> {
    Ok(measure(&Forest::new(factors, settings.k)?, rows, settings))
}

impl Sample {
    /// Rows that are known to cover everything.
    pub(crate) fn complete(rows: Vec<Row>, feasible: f64) -> Self {
        Self {
            rows,
            tuples: TupleShare {
                feasible,
                share: 1.0,
                exact: true,
            },
        }
    }

    /// Rows that a budget cut short.
    pub(crate) fn measured(forest: &Forest, rows: Vec<Row>, settings: &Settings) -> Self {
        Self {
            tuples: measure(forest, &rows, settings),
            rows,
        }
    }
}

/// An estimate of the number of feasible tuples.
pub(crate) fn estimate_feasible(forest: &Forest, settings: &Settings) -> f64 {
    estimate(forest, &Holders::new(forest, &[]), settings).feasible
}

/// The error for a sample that cannot be made whole.
pub(crate) fn too_large(forest: &Forest, settings: &Settings) -> SampleError {
    SampleError::TooLarge {
        k: settings.k,
        tuples: estimate_feasible(forest, settings),
        max_budget: row_limit(forest.len()),
    }
}

fn measure(forest: &Forest, rows: &[Row], settings: &Settings) -> TupleShare {
    let holders = Holders::new(forest, rows);
    count(forest, &holders, settings.k).unwrap_or_else(|| estimate(forest, &holders, settings))
}

fn count(forest: &Forest, holders: &Holders, k: usize) -> Option<TupleShare> {
    let steps =
        forest.tuples(k) * holders.words as f64 + forest.tuples(k - 1) * forest.len() as f64;
    if steps > EXACT_STEPS {
        return None;
    }
    let short = rows_below(forest, k, row_limit(forest.len()) / 50)?;
    let mut feasible = short.len();
    let held = |row: &&Row| holders.hold(&row.values().collect::<Vec<_>>());
    let mut covered = short.iter().filter(held).count();
    let mut shared = Vec::new();
    let _ = each_prefix(forest, k, |prefix, open| {
        holders.intersect(&prefix.values, &mut shared);
        for number in open
            .iter()
            .flat_map(|&factor| forest.nodes[factor].values())
        {
            feasible += 1;
            covered += usize::from(
                holders
                    .of(number)
                    .iter()
                    .zip(&shared)
                    .any(|(a, b)| a & b != 0),
            );
        }
        ControlFlow::Continue(())
    });
    Some(TupleShare {
        feasible: feasible as f64,
        share: covered as f64 / feasible as f64,
        exact: true,
    })
}

fn estimate(forest: &Forest, holders: &Holders, settings: &Settings) -> TupleShare {
    // Not the samplers' own stream, which would draw the very tuples that their rows were built on.
    let mut random = Random::new(!settings.seed);
    let draws = (ESTIMATE_STEPS / (forest.len() * settings.k).max(1)).clamp(DRAWS.0, DRAWS.1);
    let mut partial = Partial::new(forest);
    let (mut all, mut covered) = (0.0, 0.0);
    for _ in 0..draws {
        let weight = partial.draw(settings.k, &mut random);
        all += weight;
        if holders.hold(&partial.values) {
            covered += weight;
        }
    }
    // A sample cannot prove that every tuple is covered, so the estimate stays below 1.
    let resolution = 0.5 / draws as f64;
    TupleShare {
        feasible: all / draws as f64,
        share: (covered / all).min(1.0 - resolution),
        exact: false,
    }
}

/// For each value, the rows that hold it, as bits.
struct Holders<'a> {
    forest: &'a Forest,
    words: usize,
    /// One bit for each row.
    all: Vec<u64>,
    bits: Vec<u64>,
    /// Where each value's bits start. Values that no row holds share the zeros at the front.
    starts: Vec<usize>,
}

impl<'a> Holders<'a> {
    fn new(forest: &'a Forest, rows: &[Row]) -> Self {
        let words = rows.len().div_ceil(64).max(1);
        let (mut all, mut bits, mut starts) =
            (vec![0; words], vec![0; words], vec![0; forest.values]);
        for (index, row) in rows.iter().enumerate() {
            let (word, bit) = (index / 64, 1 << (index % 64));
            all[word] |= bit;
            for (node, level) in forest.nodes.iter().zip(row.iter()) {
                let Some(level) = level.filter(|&level| level < node.levels) else {
                    continue;
                };
                let start = &mut starts[node.first + level];
                if *start == 0 {
                    *start = bits.len();
                    bits.resize(bits.len() + words, 0);
                }
                bits[*start + word] |= bit;
            }
        }
        Self {
            forest,
            words,
            all,
            bits,
            starts,
        }
    }

    fn of(&self, number: usize) -> &[u64] {
        &self.bits[self.starts[number]..][..self.words]
    }

    fn intersect(&self, tuple: &[Value], shared: &mut Vec<u64>) {
        shared.clone_from(&self.all);
        for &value in tuple {
            let bits = self.of(self.forest.number(value));
            shared
                .iter_mut()
                .zip(bits)
                .for_each(|(shared, bits)| *shared &= bits);
        }
    }

    fn hold(&self, tuple: &[Value]) -> bool {
        let mut shared = Vec::new();
        self.intersect(tuple, &mut shared);
        shared.iter().any(|&word| word != 0)
    }
}
