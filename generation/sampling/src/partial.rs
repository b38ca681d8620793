//! A feasible tuple, and what its guards leave open for the rest of a row.

use crate::Row;
use crate::forest::{Forest, Value};
use crate::random::Random;
use crate::row::ABSENT;

/// A stack of values. Each one narrows its own factor to one level, and every factor above it to
/// the levels that let it exist.
pub(crate) struct Partial<'a> {
    forest: &'a Forest,
    pub values: Vec<Value>,
    /// For each factor, the number of values on the stack that narrow it.
    demands: Vec<u8>,
    /// For each value, the number of those demands that it meets.
    met: Vec<u8>,
}

impl<'a> Partial<'a> {
    pub fn new(forest: &'a Forest) -> Self {
        Self {
            forest,
            values: Vec::new(),
            demands: vec![0; forest.len()],
            met: vec![0; forest.values],
        }
    }

    pub fn push(&mut self, value: Value) {
        self.values.push(value);
        self.narrow(value, 1);
    }

    pub fn pop(&mut self) {
        if let Some(value) = self.values.pop() {
            self.narrow(value, -1);
        }
    }

    /// Replaces the stack by a tuple that is known to be feasible.
    pub fn set(&mut self, tuple: &[Value]) {
        while !self.values.is_empty() {
            self.pop();
        }
        tuple.iter().for_each(|&value| self.push(value));
    }

    fn narrow(&mut self, (mut factor, level): Value, by: i8) {
        let mut levels = std::slice::from_ref(&level);
        loop {
            let node = &self.forest.nodes[factor];
            self.demands[factor] = self.demands[factor].wrapping_add_signed(by);
            for level in levels {
                let met = &mut self.met[node.first + level];
                *met = met.wrapping_add_signed(by);
            }
            let Some(parent) = node.parent else { return };
            (factor, levels) = (parent, &node.guard);
        }
    }

    /// Whether a row that holds the stack can give the factor this level, should it exist.
    pub fn admits(&self, value: Value) -> bool {
        self.met[self.forest.number(value)] == self.demands[value.0]
    }

    /// The levels that [`Self::admits`].
    pub fn levels(&self, factor: usize) -> impl Iterator<Item = usize> + '_ {
        (0..self.forest.nodes[factor].levels).filter(move |&level| self.admits((factor, level)))
    }

    fn level_count(&self, factor: usize) -> usize {
        match self.demands[factor] {
            0 => self.forest.nodes[factor].levels,
            _ => self.levels(factor).count(),
        }
    }

    /// One of the levels that [`Self::admits`], chosen uniformly.
    pub fn any_level(&self, factor: usize, random: &mut Random) -> usize {
        let place = random.below(self.level_count(factor));
        match self.demands[factor] {
            0 => place,
            _ => self.levels(factor).nth(place).unwrap_or(place),
        }
    }

    /// Marks the factors that can exist in a row that holds the stack.
    pub fn reach(&self, reachable: &mut Vec<bool>) {
        reachable.clear();
        for node in &self.forest.nodes {
            let reached = node.parent.is_none_or(|parent| {
                reachable[parent] && node.guard.iter().any(|&level| self.admits((parent, level)))
            });
            reachable.push(reached);
        }
    }

    /// Replaces the stack by a random feasible tuple of `k` values, or of fewer if they make a whole
    /// row. Returns the inverse of its probability, whose mean is the number of such tuples.
    pub fn draw(&mut self, k: usize, random: &mut Random) -> f64 {
        self.set(&[]);
        let mut open = Vec::with_capacity(self.forest.len());
        let mut weight = 1.0;
        for size in 1..=k {
            self.reach(&mut open);
            self.values
                .iter()
                .for_each(|&(factor, _)| open[factor] = false);
            let choices = |factor: usize| {
                if open[factor] {
                    self.level_count(factor)
                } else {
                    0
                }
            };
            let total: usize = (0..open.len()).map(choices).sum();
            let (place, mut passed) = (random.below(total), 0);
            let Some(factor) = (0..open.len()).find(|&factor| {
                passed += choices(factor);
                passed > place
            }) else {
                break;
            };
            self.push((factor, self.any_level(factor, random)));
            weight *= total as f64 / size as f64;
        }
        weight
    }

    /// A row that holds the stack, with a uniform choice for every other factor that exists.
    pub fn fill(&self, random: &mut Random) -> Row {
        let mut cells = Vec::with_capacity(self.forest.len());
        for (factor, node) in self.forest.nodes.iter().enumerate() {
            let exists = node.exists(&cells);
            cells.push(if exists {
                self.any_level(factor, random) as u32
            } else {
                ABSENT
            });
        }
        Row(cells)
    }
}
