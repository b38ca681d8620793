//! Walks over what a sample must cover: feasible k-tuples, and rows too short to hold one.

use std::ops::ControlFlow;

use crate::Row;
use crate::forest::Forest;
use crate::partial::Partial;
use crate::row::ABSENT;

/// Visits each feasible tuple of `k - 1` values in the order of the factors, with the later factors
/// that can join it. Any level of such a factor makes a feasible k-tuple.
pub(crate) fn each_prefix(
    forest: &Forest,
    k: usize,
    mut visit: impl FnMut(&mut Partial, &[usize]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut partial = Partial::new(forest);
    let mut reachable = Vec::new();
    partial.reach(&mut reachable);
    let open: Vec<usize> = (0..forest.len())
        .filter(|&factor| reachable[factor])
        .collect();
    extend(forest, &mut partial, k - 1, &open, &mut visit)
}

fn extend(
    forest: &Forest,
    partial: &mut Partial,
    missing: usize,
    open: &[usize],
    visit: &mut impl FnMut(&mut Partial, &[usize]) -> ControlFlow<()>,
) -> ControlFlow<()> {
    if missing == 0 {
        return visit(partial, open);
    }
    let (mut reachable, mut narrowed) = (Vec::new(), Vec::new());
    for (place, &factor) in open
        .iter()
        .enumerate()
        .take(open.len().saturating_sub(missing))
    {
        let node = &forest.nodes[factor];
        let later = &open[place + 1..];
        for level in 0..node.levels {
            partial.push((factor, level));
            // The levels of a factor that guards nothing all leave the same factors open.
            if level == 0 || !node.children.is_empty() {
                narrowed.clear();
                if node.parent.is_none() && node.children.is_empty() {
                    narrowed.extend_from_slice(later);
                } else {
                    partial.reach(&mut reachable);
                    narrowed.extend(later.iter().filter(|&&other| reachable[other]));
                }
            }
            extend(forest, partial, missing - 1, &narrowed, visit)?;
            partial.pop();
        }
    }
    ControlFlow::Continue(())
}

/// All rows in which fewer than `size` factors exist, or nothing if there are more than `limit`.
///
/// A feasible tuple below size k lies either inside a feasible k-tuple or in a row that is shorter
/// than k, so these rows complete what the k-tuples leave.
pub(crate) fn rows_below(forest: &Forest, size: usize, limit: usize) -> Option<Vec<Row>> {
    let growth = least_growth(forest);
    let roots = forest.nodes.iter().filter(|node| node.parent.is_none());
    let least = |values: std::ops::Range<usize>| growth[values].iter().min().copied().unwrap_or(0);
    let shortest: usize = roots.map(|node| 1 + least(node.values())).sum();
    let Some(mut slack) = size.checked_sub(shortest + 1) else {
        return Some(Vec::new());
    };
    // What each value adds to the shortest row, so that no dead end is ever entered.
    let mut extra = growth.clone();
    for node in &forest.nodes {
        let least = least(node.values());
        extra[node.values()]
            .iter_mut()
            .for_each(|extra| *extra -= least);
    }
    let affordable = |factor: usize, from: usize, slack: usize| {
        (from..forest.nodes[factor].levels)
            .find(|&level| extra[forest.number((factor, level))] <= slack)
    };

    let (mut rows, mut cells) = (Vec::new(), Vec::new());
    loop {
        for factor in cells.len()..forest.len() {
            let exists = forest.nodes[factor].exists(&cells);
            let level = exists.then(|| affordable(factor, 0, slack)).flatten();
            slack -= level.map_or(0, |level| extra[forest.number((factor, level))]);
            cells.push(level.map_or(ABSENT, |level| level as u32));
        }
        if rows.len() == limit {
            return None;
        }
        rows.push(Row(cells.clone()));
        loop {
            let Some(cell) = cells.pop() else {
                return Some(rows);
            };
            if cell == ABSENT {
                continue;
            }
            let factor = cells.len();
            slack += extra[forest.number((factor, cell as usize))];
            if let Some(level) = affordable(factor, cell as usize + 1, slack) {
                slack -= extra[forest.number((factor, level))];
                cells.push(level as u32);
                break;
            }
        }
    }
}

/// For each value, the fewest factors that exist beneath it.
fn least_growth(forest: &Forest) -> Vec<usize> {
    let mut growth = vec![0; forest.values];
    for node in forest.nodes.iter().rev() {
        let Some(parent) = node.parent else { continue };
        let least = 1 + growth[node.values()].iter().min().copied().unwrap_or(0);
        for &level in &node.guard {
            growth[forest.number((parent, level))] += least;
        }
    }
    growth
}
