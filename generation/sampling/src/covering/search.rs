//! The moves of the local search that shrinks an array.
//!
//! Each step puts one missing tuple into the row where that loses least. Tuples gain weight while
//! they are missing, which leads the search out of local minima.

use super::array::{Array, Cell};
use super::ranks::Ranks;
use crate::forest::{Forest, Value};
use crate::partial::Partial;
use crate::random::Random;
use crate::row::ABSENT;
use crate::{MAX_K, Row};

/// The steps after which a cell may change again, so that no step undoes the one before.
const TENURE: usize = 2;

/// A change to a guard moves many cells at once, so its minima take more weight to leave.
const GUARDED_RAISE: u16 = 16;

/// The work of judging a row, when that means following guards.
const GUARDED_VISITS: usize = 4;

/// 2^16 divided by the golden ratio, whose multiples are far apart.
const SCATTER: u16 = 40_503;

pub(super) struct Search<'a> {
    forest: &'a Forest,
    k: usize,
    array: Array<'a>,
    random: &'a mut Random,
    /// The rows that have not been dropped.
    live: Vec<usize>,
    /// The row that was dropped last.
    dropped: Option<usize>,
    /// Each change since the array was last complete: row, factor and old level.
    journal: Vec<(usize, usize, Option<usize>)>,
    pub steps: usize,
    /// For each cell, the first step at which it may change again.
    frozen_until: Vec<usize>,
    /// The tuple being placed.
    partial: Partial<'a>,
    /// For each row, the weight of the missing tuples that the value in question would complete.
    gains: Vec<u32>,
    /// What a missing tuple gains in weight at each step.
    raise: u16,
}

impl<'a> Search<'a> {
    pub fn new(ranks: &'a Ranks<'a>, rows: &[Row], random: &'a mut Random) -> Self {
        let guarded = ranks.forest.nodes.iter().any(|node| node.parent.is_some());
        Self {
            forest: ranks.forest,
            k: ranks.k,
            array: Array::new(ranks, rows),
            random,
            live: (0..rows.len()).collect(),
            dropped: None,
            journal: Vec::new(),
            steps: 0,
            frozen_until: vec![0; rows.len() * ranks.forest.len()],
            partial: Partial::new(ranks.forest),
            gains: vec![0; rows.len()],
            raise: if guarded { GUARDED_RAISE } else { 1 },
        }
    }

    pub fn rows(&self) -> usize {
        self.live.len()
    }

    pub fn is_complete(&self) -> bool {
        self.array.missing().is_empty()
    }

    /// The work done so far, in visits to tuples and rows.
    pub fn visits(&self) -> usize {
        self.array.visits
    }

    /// Empties the row that is needed least, in an array that is complete.
    pub fn drop_row(&mut self) {
        self.journal.clear();
        let loss = |row| {
            self.array
                .losses(row)
                .iter()
                .map(|&loss| u64::from(loss))
                .sum::<u64>()
        };
        let place = (0..self.live.len()).min_by_key(|&place| loss(self.live[place]));
        self.array.visits += self.live.len() * self.forest.len() / 16;
        let row = self.live.swap_remove(place.unwrap_or(0));
        (0..self.forest.len()).for_each(|factor| self.set(row, factor, None));
        self.dropped = Some(row);
    }

    /// Puts one missing tuple into a row.
    pub fn step(&mut self) {
        self.steps += 1;
        let missing = self.array.missing();
        let tuple = missing[self.random.below(missing.len())];
        let cells = &tuple.cells[..self.k];
        let mut values = [(0, 0); MAX_K];
        for (value, &(factor, number)) in values.iter_mut().zip(cells) {
            *value = (
                factor as usize,
                number as usize - self.forest.nodes[factor as usize].first,
            );
        }
        let values = &values[..self.k];
        self.partial.set(values);
        let row = match self.best_row(cells, values) {
            Some(row) => row,
            None => self.live[self.random.below(self.live.len())],
        };
        for &(factor, level) in values {
            while self.array.level(row, factor) != Some(level) {
                let (factor, level) = self.first_change(row, (factor, level));
                self.put(row, factor, level);
            }
        }
        self.array.raise_weights(self.raise);
    }

    /// Among the rows that lack only one of a tuple's values, the one that gains most by taking it.
    fn best_row(&mut self, cells: &[Cell], values: &[Value]) -> Option<usize> {
        let (mut best, mut seen) = ((i64::MIN, None), 0);
        // One draw a step shuffles the ties, which is much cheaper than a draw for each.
        let salt = self.random.below(1 << 16);
        for (&cell, &value) in cells.iter().zip(values) {
            self.count_gains(cell);
            let node = &self.forest.nodes[value.0];
            let unguarded = node.parent.is_none() && node.children.is_empty();
            self.array.each_row_with(cells, cell, |row| {
                seen += if unguarded { 1 } else { GUARDED_VISITS };
                let (factor, level) = if unguarded {
                    value
                } else {
                    self.first_change(row, value)
                };
                let mut balance =
                    i64::from(self.gains[row]) - i64::from(self.array.losses(row)[factor]);
                if !unguarded {
                    self.charge_beneath(row, (factor, Some(level)), &mut balance, best.0 >> 16);
                }
                let tie = (row as u16).wrapping_add(salt as u16).wrapping_mul(SCATTER);
                let score = balance << 16 | i64::from(tie);
                if score > best.0
                    && self.frozen_until[row * self.forest.len() + factor] <= self.steps
                {
                    best = (score, Some(row));
                }
            });
        }
        self.array.visits += seen + self.array.missing().len();
        best.1
    }

    fn count_gains(&mut self, cell: Cell) {
        self.gains.fill(0);
        self.array.visits += self.gains.len() / 16;
        for tuple in self.array.missing() {
            let cells = &tuple.cells[..self.k];
            if cells.contains(&cell) {
                let gain = |row: usize| self.gains[row] += u32::from(tuple.weight);
                self.array.each_row_with(cells, cell, gain);
            }
        }
    }

    /// The change that brings a value nearer: to its own factor, or to the guard that keeps it out.
    fn first_change(&self, row: usize, (mut factor, mut level): Value) -> Value {
        while self.array.number(row, factor) == ABSENT
            && let Some(parent) = self.forest.nodes[factor].parent
        {
            level = match &self.forest.nodes[factor].guard[..] {
                [only] => *only,
                guard => {
                    let (early, late) = guard.split_at(self.steps % guard.len());
                    let admitted = |level: &&usize| self.partial.admits((parent, **level));
                    *late.iter().chain(early).find(admitted).unwrap_or(&0)
                }
            };
            factor = parent;
        }
        (factor, level)
    }

    /// Takes from a balance the weight of the factors that a change puts out of existence, but
    /// stops once it is below `best`, since the row has lost by then.
    fn charge_beneath(
        &self,
        row: usize,
        (factor, level): (usize, Option<usize>),
        balance: &mut i64,
        best: i64,
    ) {
        for &child in &self.forest.nodes[factor].children {
            if *balance < best {
                return;
            }
            let stays = || level.is_some_and(|level| self.forest.nodes[child].allows(level));
            if self.array.number(row, child) != ABSENT && !stays() {
                *balance -= i64::from(self.array.losses(row)[child]);
                self.charge_beneath(row, (child, None), balance, best);
            }
        }
    }

    /// Changes a cell, and those that it guards. Factors go before others come, so that the row
    /// never holds an infeasible tuple.
    fn put(&mut self, row: usize, factor: usize, level: usize) {
        let nodes = &self.forest.nodes;
        for &child in nodes[factor]
            .children
            .iter()
            .filter(|&&child| !nodes[child].allows(level))
        {
            self.clear(row, child);
        }
        self.set(row, factor, Some(level));
        self.frozen_until[row * nodes.len() + factor] = self.steps + TENURE;
        for &child in nodes[factor]
            .children
            .iter()
            .filter(|&&child| nodes[child].allows(level))
        {
            if self.array.number(row, child) == ABSENT {
                let level = self.partial.any_level(child, self.random);
                self.put(row, child, level);
            }
        }
    }

    fn clear(&mut self, row: usize, factor: usize) {
        if self.array.number(row, factor) != ABSENT {
            let forest = self.forest;
            forest.nodes[factor]
                .children
                .iter()
                .for_each(|&child| self.clear(row, child));
            self.set(row, factor, None);
        }
    }

    fn set(&mut self, row: usize, factor: usize, level: Option<usize>) {
        self.journal
            .push((row, factor, self.array.level(row, factor)));
        let number = level.map_or(ABSENT, |level| self.forest.number((factor, level)) as u32);
        self.array.set(row, factor, number);
    }

    /// The live rows, as they were when nothing was last missing.
    pub fn last_complete(mut self) -> Vec<Row> {
        let levels = |row| {
            (0..self.forest.len())
                .map(|factor| self.array.level(row, factor))
                .collect()
        };
        let mut rows: Vec<Row> = (0..self.gains.len()).map(levels).collect();
        if !self.is_complete() {
            self.live.extend(self.dropped);
            for &(row, factor, level) in self.journal.iter().rev() {
                rows[row].0[factor] = level.map_or(ABSENT, |level| level as u32);
            }
        }
        self.live.sort_unstable();
        self.live
            .iter()
            .map(|&row| Row(std::mem::take(&mut rows[row].0)))
            .collect()
    }
}
