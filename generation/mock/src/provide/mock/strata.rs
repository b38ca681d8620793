//! Stratified sampling of a large table, whose first rows tend to be all of one kind.

use indexmap::IndexMap;

use crate::table::{Table, text};

/// A column with more values than this names things, and not their kinds.
const MAX_KINDS: usize = 64;
/// A table with fewer rows than this is covered well enough by any sample.
const MIN_ROWS: usize = 1000;

/// `rows` with each kind taking turns, a common one more often, and the number of kinds. The kinds
/// are the values of whichever of the `columns` has the most, within the limit.
pub(super) fn spread(
    table: &Table,
    rows: &[usize],
    columns: impl Iterator<Item = usize>,
) -> Option<(Vec<usize>, usize)> {
    let kinds = |column: usize| {
        let mut kinds = IndexMap::<_, Vec<usize>>::new();
        for &row in rows.iter().filter(|&&it| !table.rows[it][column].is_null()) {
            let kind = text(&table.rows[row][column]);
            kinds.entry(kind).or_default().push(row);
            if kinds.len() > MAX_KINDS {
                return None;
            }
        }
        (kinds.len() > 1).then_some(kinds)
    };
    let columns = columns.filter(|_| rows.len() >= MIN_ROWS);
    let kinds = columns.filter_map(kinds).max_by_key(IndexMap::len)?;
    let turns = kinds.values().flat_map(|rows| {
        let pace = table.rows.len() / rows.len().isqrt();
        (0..).map(move |turn| turn * pace).zip(rows.iter().copied())
    });
    let mut turns = Vec::from_iter(turns);
    turns.sort_by_key(|&(turn, _)| turn);
    Some((turns.into_iter().map(|(_, row)| row).collect(), kinds.len()))
}
