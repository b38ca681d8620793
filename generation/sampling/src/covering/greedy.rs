//! Builds rows one at a time, each covering as many new tuples as it can.

use super::ranks::Ranks;
use crate::Row;
use crate::partial::Partial;
use crate::random::Random;
use crate::row::ABSENT;

/// The score for a tuple that a value completes. It is large, so that completing a tuple counts for
/// far more than starting one.
const CERTAIN: u64 = 1 << 16;

pub(super) struct Greedy<'a> {
    ranks: &'a Ranks<'a>,
    /// 1 for each feasible tuple that no row holds yet.
    wanted: Vec<u8>,
    /// The number of feasible tuples.
    pub feasible: usize,
    /// For each value, the number of wanted tuples that begin with it.
    begun: Vec<u32>,
    /// For each value, a rank before which none of those tuples lies.
    cursors: Vec<usize>,
    /// For each value, the wanted tuples that it would complete in the row being built.
    gains: Vec<u32>,
    /// For each value, the worth of the factors that it lets exist.
    beneath: Vec<u64>,
}

impl<'a> Greedy<'a> {
    pub fn new(ranks: &'a Ranks<'a>, rows: &[Row]) -> Self {
        let mut wanted = ranks.feasible();
        let sum = |tuples: &[u8]| tuples.iter().map(|&wanted| u32::from(wanted)).sum::<u32>();
        let feasible = sum(&wanted) as usize;
        for row in rows {
            ranks.each(&ranks.numbers(row), |rank| wanted[rank] = 0);
        }
        let cursors = ranks.terms[ranks.k - 1].clone();
        let ends = cursors.iter().skip(1).chain([&ranks.len]);
        let begun = cursors
            .iter()
            .zip(ends)
            .map(|(&start, &end)| sum(&wanted[start..end]))
            .collect();
        let values = ranks.forest.values;
        Self {
            ranks,
            wanted,
            feasible,
            begun,
            cursors,
            gains: vec![0; values],
            beneath: vec![0; values],
        }
    }

    /// Adds rows until every tuple is covered, which it reports, or until there are `limit`.
    pub fn extend(&mut self, rows: &mut Vec<Row>, limit: usize, random: &mut Random) -> bool {
        let mut partial = Partial::new(self.ranks.forest);
        while let Some(rank) = self.neediest(random) {
            if rows.len() >= limit {
                return false;
            }
            partial.set(&self.ranks.tuple(rank));
            rows.push(self.row(&partial, random));
        }
        true
    }

    /// An uncovered tuple, among those of the value that is first in the most uncovered tuples.
    fn neediest(&mut self, random: &mut Random) -> Option<usize> {
        let begun = self
            .begun
            .iter()
            .enumerate()
            .filter(|(_, begun)| **begun > 0);
        let number = random.best(begun)?;
        let end = self.ranks.terms[self.ranks.k - 1]
            .get(number + 1)
            .map_or(self.ranks.len, |&end| end);
        let next = |from: usize| {
            Some(
                from + self.wanted[from..end]
                    .iter()
                    .position(|&wanted| wanted == 1)?,
            )
        };
        let first = next(self.cursors[number])?;
        self.cursors[number] = first;
        next(first + random.below(end - first)).or(Some(first))
    }

    /// Completes a tuple to a row, one factor after another, and marks what it covers.
    fn row(&mut self, tuple: &Partial, random: &mut Random) -> Row {
        let (ranks, forest) = (self.ranks, self.ranks.forest);
        match ranks.k {
            1 => self.gains.clone_from(&self.begun),
            _ => self.gains.fill(0),
        }
        let mut cells = Vec::with_capacity(forest.len());
        let mut numbers = Vec::with_capacity(forest.len());
        for (factor, node) in forest.nodes.iter().enumerate() {
            if !node.exists(&cells) {
                cells.push(ABSENT);
                continue;
            }
            self.look_beneath(factor);
            let scored = tuple
                .levels(factor)
                .map(|level| (level, self.worth(node.first + level)));
            let level = random.best(scored).unwrap_or(0);
            cells.push(level as u32);
            if ranks.k > 1 {
                let (gains, wanted) = (&mut self.gains[..node.first], &self.wanted);
                let base = ranks.terms[1][node.first + level];
                ranks.each_sum(&numbers, ranks.k - 2, 2, base, &mut |start| {
                    let tuples = &wanted[start..start + gains.len()];
                    for (gain, &wanted) in gains.iter_mut().zip(tuples) {
                        *gain = gain.wrapping_add(u32::from(wanted));
                    }
                });
            }
            numbers.push(node.first + level);
        }
        for (place, &number) in numbers.iter().enumerate() {
            let (base, mut covered) = (ranks.terms[ranks.k - 1][number], 0_u32);
            ranks.each_sum(&numbers[place + 1..], ranks.k - 1, 0, base, &mut |rank| {
                covered = covered.wrapping_add(u32::from(std::mem::take(&mut self.wanted[rank])));
            });
            self.begun[number] -= covered;
        }
        Row(cells)
    }

    fn worth(&self, number: usize) -> u64 {
        u64::from(self.gains[number]) * CERTAIN
            + u64::from(self.begun[number]).min(CERTAIN - 1)
            + self.beneath[number]
    }

    /// Credits each level of a factor with the best worth of each factor that it guards. Deeper
    /// factors count with what they were worth when last looked at, unless this is their root.
    fn look_beneath(&mut self, factor: usize) {
        let forest = self.ranks.forest;
        let node = &forest.nodes[factor];
        if node.children.is_empty() || node.parent.is_some() {
            return;
        }
        let mut tree = vec![factor];
        let mut next = 0;
        while let Some(&member) = tree.get(next) {
            tree.extend(&forest.nodes[member].children);
            self.beneath[forest.nodes[member].values()].fill(0);
            next += 1;
        }
        for child in tree[1..].iter().rev().map(|&child| &forest.nodes[child]) {
            let best = child
                .values()
                .map(|number| self.worth(number))
                .max()
                .unwrap_or(0);
            let first = child.parent.map_or(0, |parent| forest.nodes[parent].first);
            child
                .guard
                .iter()
                .for_each(|level| self.beneath[first + level] += best);
        }
    }
}
