//! A lower bound on the size of a covering array.

use crate::MAX_K;
use crate::forest::Forest;

/// For each tuple size, the size of a set of feasible tuples of which no two fit in one row. An
/// array needs at least that many rows.
type Rivals = [f64; MAX_K + 1];

const NO_FACTOR: Rivals = {
    let mut rivals = [0.0; MAX_K + 1];
    rivals[0] = 1.0;
    rivals
};

/// No array of strength `k` has fewer rows. Without guards, it is the product of the `k` largest
/// factors.
pub(super) fn fewest_rows(forest: &Forest, k: usize) -> f64 {
    let mut trees = vec![NO_FACTOR; forest.len()];
    let mut all = NO_FACTOR;
    for (factor, node) in forest.nodes.iter().enumerate().rev() {
        trees[factor] = of_tree(forest, factor, &trees);
        if node.parent.is_none() {
            all = side_by_side(&all, &trees[factor]);
        }
    }
    all[..=k].iter().copied().fold(1.0, f64::max)
}

/// Within a factor and all that it guards, given the same for its children.
fn of_tree(forest: &Forest, factor: usize, trees: &[Rivals]) -> Rivals {
    let node = &forest.nodes[factor];
    let mut rivals = NO_FACTOR;
    if node.children.is_empty() {
        rivals[1] = node.levels as f64;
        return rivals;
    }
    let mut beneath = vec![NO_FACTOR; node.levels];
    for &child in &node.children {
        for &level in &forest.nodes[child].guard {
            beneath[level] = side_by_side(&beneath[level], &trees[child]);
        }
    }
    // If each child exists under one level only, tuples from different levels never share a row,
    // and their counts add up.
    let telling = node
        .children
        .iter()
        .all(|&child| forest.nodes[child].guard.len() <= 1);
    for size in 1..=MAX_K {
        let levels = beneath.iter().map(|under| (under[size - 1], under[size]));
        rivals[size] = if telling {
            levels
                .map(|(with_level, without)| with_level.max(without))
                .sum()
        } else {
            let with_level = levels.clone().map(|(with_level, _)| with_level).sum();
            levels
                .map(|(_, without)| without)
                .fold(with_level, f64::max)
        };
    }
    rivals
}

/// Within two sets of factors whose choices are independent.
fn side_by_side(left: &Rivals, right: &Rivals) -> Rivals {
    std::array::from_fn(|size| {
        (0..=size)
            .map(|taken| left[taken] * right[size - taken])
            .fold(0.0, f64::max)
    })
}
