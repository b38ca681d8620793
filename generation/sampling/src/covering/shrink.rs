//! Shrinks a covering array: drop a row, then change cells until nothing is missing.
//!
//! The search is bounded by counted work and never by the clock, so a seed gives the same array on
//! every machine. Its steps are in proportion to the rows, so each test takes about as long to make.

use super::array::MAX_ROWS;
use super::bound::fewest_rows;
use super::ranks::Ranks;
use super::search::Search;
use crate::Row;
use crate::random::Random;

/// The most tuples that a search keeps a tally of.
const MAX_TUPLES: usize = 20_000_000;

/// The tuple visits allowed for each row at k=2, and as many again for each further k. This limit
/// is the one that ends the search where steps are costly: with many factors, deep guards or a high
/// k.
const VISITS_PER_ROW: usize = 1_500;

/// The bounds on that work for one array.
const VISITS: (usize, usize) = (80_000, 10_000_000);

/// The steps for a whole search, for each row that it starts with.
const STEPS_PER_ROW: usize = 20;

/// The steps for making up for one row: a fixed number, and more for each row.
const PATIENCE: usize = 200;
const PATIENCE_PER_ROW: usize = 4;

/// An array with the same tuples as `rows`, in as few rows as the search reaches.
pub(super) fn shrink(ranks: &Ranks, rows: Vec<Row>, random: &mut Random) -> Vec<Row> {
    let fewest = fewest_rows(ranks.forest, ranks.k) as usize;
    if rows.len() <= fewest || rows.len() > MAX_ROWS || ranks.len > MAX_TUPLES {
        return rows;
    }
    let patience = PATIENCE + PATIENCE_PER_ROW * rows.len();
    let visits = (VISITS_PER_ROW * (ranks.k - 1) * rows.len()).clamp(VISITS.0, VISITS.1);
    let mut search = Search::new(ranks, &rows, random);
    while search.is_complete() && search.rows() > fewest && search.visits() < visits {
        search.drop_row();
        let last = (search.steps + patience).min(STEPS_PER_ROW * rows.len());
        while !search.is_complete() && search.steps < last && search.visits() < visits {
            search.step();
        }
    }
    search.last_complete()
}
