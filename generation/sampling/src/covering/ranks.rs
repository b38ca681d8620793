//! A dense numbering of all k-tuples.

use std::ops::{ControlFlow, Range};

use super::array::Cell;
use crate::forest::{Forest, Value};
use crate::tuples::each_prefix;
use crate::{MAX_K, Row};

/// Numbers the tuples of `k` values from 0, with no gaps.
///
/// A tuple's rank is a sum with one term for each value, which depends only on the value and on how
/// many follow it. The last term is the value's own number, so tuples that differ only in their
/// last value lie side by side.
pub(super) struct Ranks<'a> {
    pub forest: &'a Forest,
    pub k: usize,
    /// The number of tuples.
    pub len: usize,
    /// By the number of values that follow, then by value.
    pub terms: Vec<Vec<usize>>,
}

impl<'a> Ranks<'a> {
    pub fn new(forest: &'a Forest, k: usize) -> Self {
        let mut terms = vec![vec![0; forest.values]; k];
        // The number of tuples of each size among the later factors.
        let mut later = [0_usize; MAX_K + 1];
        later[0] = 1;
        for node in forest.nodes.iter().rev() {
            for following in (0..k).rev() {
                for term in &mut terms[following][node.values()] {
                    *term = later[following + 1];
                    later[following + 1] += later[following];
                }
            }
        }
        Self {
            forest,
            k,
            len: later[k],
            terms,
        }
    }

    /// The sum of the terms of a tuple's first values.
    pub fn rank(&self, values: &[Value]) -> usize {
        let terms = self.terms.iter().rev();
        terms
            .zip(values)
            .map(|(terms, &value)| terms[self.forest.number(value)])
            .sum()
    }

    /// The tuple with this rank.
    pub fn tuple(&self, mut rank: usize) -> Vec<Value> {
        let nodes = &self.forest.nodes;
        let values = self.terms.iter().rev().map(|terms| {
            let number = terms.partition_point(|&term| term <= rank) - 1;
            rank -= terms[number];
            let factor = nodes.partition_point(|node| node.first > number);
            (factor, number - nodes[factor].first)
        });
        values.collect()
    }

    /// The numbers of a row's values, in the order of the factors.
    pub fn numbers(&self, row: &Row) -> Vec<usize> {
        row.values()
            .map(|value| self.forest.number(value))
            .collect()
    }

    /// Visits the rank of each tuple among the values with these numbers.
    pub fn each(&self, numbers: &[usize], mut visit: impl FnMut(usize)) {
        self.each_sum(numbers, self.k, 0, 0, &mut visit);
    }

    /// Visits `base` plus the terms of each choice of `size` of the values, when `following` more
    /// come after them.
    #[inline]
    pub fn each_sum(
        &self,
        numbers: &[usize],
        size: usize,
        following: usize,
        base: usize,
        visit: &mut impl FnMut(usize),
    ) {
        if size == 0 {
            return visit(base);
        }
        let terms = &self.terms[following + size - 1];
        if size == 1 {
            return numbers
                .iter()
                .for_each(|&number| visit(base + terms[number]));
        }
        for (place, &number) in numbers.iter().enumerate() {
            self.each_sum(
                &numbers[place + 1..],
                size - 1,
                following,
                base + terms[number],
                visit,
            );
        }
    }

    /// Visits the rank and the cells of each tuple that joins `cell` to others from `cells`, which
    /// are in the order of the factors.
    #[inline]
    pub fn each_with(&self, cells: &[Cell], cell: Cell, mut visit: impl FnMut(usize, &[Cell])) {
        let (before, after) = cells.split_at(cells.partition_point(|other| other.0 < cell.0));
        if self.k == 2 {
            // The common case, with a length that the compiler knows.
            let (terms, number) = (&self.terms[1], cell.1 as usize);
            for &other in before {
                visit(terms[other.1 as usize] + number, &[cell, other]);
            }
            for &other in after {
                visit(terms[number] + other.1 as usize, &[cell, other]);
            }
            return;
        }
        let mut tuple = [cell; MAX_K];
        for following in 0..self.k {
            let base = self.terms[following][cell.1 as usize];
            self.choose(
                before,
                following + 1..self.k,
                base,
                &mut tuple,
                &mut |base, tuple| {
                    self.choose(after, 0..following, base, tuple, &mut |rank, tuple| {
                        visit(rank, &tuple[..self.k]);
                    });
                },
            );
        }
    }

    /// Fills `places` of a tuple, which count from its end, with each choice among `cells`.
    fn choose(
        &self,
        cells: &[Cell],
        places: Range<usize>,
        base: usize,
        tuple: &mut [Cell; MAX_K],
        visit: &mut impl FnMut(usize, &mut [Cell; MAX_K]),
    ) {
        let Some(place) = places.clone().next_back() else {
            return visit(base, tuple);
        };
        let (terms, kept) = (&self.terms[place], tuple[place]);
        for (at, &cell) in cells.iter().enumerate() {
            tuple[place] = cell;
            let base = base + terms[cell.1 as usize];
            if places.len() == 1 {
                visit(base, tuple);
            } else {
                self.choose(&cells[at + 1..], places.start..place, base, tuple, visit);
            }
        }
        tuple[place] = kept;
    }

    /// Visits the rank and the factors of every tuple, feasible or not.
    pub fn each_tuple(&self, mut visit: impl FnMut(usize, &[usize])) {
        self.each_from(0, self.k, 0, &mut [0; MAX_K], &mut visit);
    }

    fn each_from(
        &self,
        first: usize,
        size: usize,
        base: usize,
        factors: &mut [usize; MAX_K],
        visit: &mut impl FnMut(usize, &[usize]),
    ) {
        for factor in first..self.forest.len() {
            factors[size - 1] = factor;
            for term in &self.terms[size - 1][self.forest.nodes[factor].values()] {
                match size {
                    1 => visit(base + term, &factors[..self.k]),
                    _ => self.each_from(factor + 1, size - 1, base + term, factors, visit),
                }
            }
        }
    }

    /// 1 at the rank of each feasible tuple, and 0 elsewhere.
    pub fn feasible(&self) -> Vec<u8> {
        let mut feasible = vec![0; self.len];
        let _ = each_prefix(self.forest, self.k, |prefix, open| {
            let tuples = &mut feasible[self.rank(&prefix.values)..];
            let nodes = &self.forest.nodes;
            for run in open.chunk_by(|factor, next| factor + 1 == *next) {
                tuples[nodes[run[run.len() - 1]].first..nodes[run[0]].values().end].fill(1);
            }
            ControlFlow::Continue(())
        });
        feasible
    }
}
