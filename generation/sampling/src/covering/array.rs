//! An array that knows, as its cells change, which tuples it misses and what each cell is worth.

use super::ranks::Ranks;
use crate::row::ABSENT;
use crate::{MAX_K, Row};

/// The most rows that an array can count.
pub(super) const MAX_ROWS: usize = u16::MAX as usize;

/// What a tuple weighs until it goes missing.
const FIRST_WEIGHT: u16 = 128;

/// A factor and the number of one of its values.
pub(super) type Cell = (u32, u32);

/// What is known of one tuple.
#[derive(Clone, Copy, Default)]
struct Tally {
    /// How many rows hold it.
    count: u16,
    /// The exclusive or of those rows, which names the row when there is only one.
    rows: u16,
    /// What losing it costs.
    weight: u16,
}

/// A tuple that was held, and no longer is.
#[derive(Clone, Copy)]
pub(super) struct Missing {
    rank: usize,
    pub weight: u16,
    /// Its first k entries, in no order.
    pub cells: [Cell; MAX_K],
}

pub(super) struct Array<'a> {
    ranks: &'a Ranks<'a>,
    /// The number of factors.
    width: usize,
    /// Row after row, the number of each factor's value, or `ABSENT`.
    numbers: Vec<u32>,
    /// The words in a set of rows.
    words: usize,
    /// Value after value, the set of rows that hold it.
    holders: Vec<u64>,
    ledger: Ledger,
    /// The cells of the row being changed.
    present: Vec<Cell>,
    /// The tuples visited so far, which measures work the same on every machine.
    pub visits: usize,
}

struct Ledger {
    tallies: Vec<Tally>,
    /// For each cell, the weight of the tuples that no other row holds.
    losses: Vec<u32>,
    missing: Vec<Missing>,
}

impl<'a> Array<'a> {
    pub fn new(ranks: &'a Ranks<'a>, rows: &[Row]) -> Self {
        let (forest, words) = (ranks.forest, rows.len().div_ceil(64));
        let mut array = Self {
            ranks,
            width: forest.len(),
            numbers: vec![ABSENT; rows.len() * forest.len()],
            words,
            holders: vec![0; forest.values * words],
            ledger: Ledger {
                tallies: vec![Tally::default(); ranks.len],
                losses: vec![0; rows.len() * forest.len()],
                missing: Vec::new(),
            },
            present: Vec::new(),
            visits: 0,
        };
        array.fill(rows);
        array
    }

    /// Counts every tuple, then credits those held once. That is quicker than a `set` for each cell.
    fn fill(&mut self, rows: &[Row]) {
        let (
            ranks,
            Ledger {
                tallies, losses, ..
            },
        ) = (self.ranks, &mut self.ledger);
        for (index, row) in rows.iter().enumerate() {
            for (factor, level) in row.values() {
                let number = ranks.forest.number((factor, level));
                self.numbers[index * self.width + factor] = number as u32;
                self.holders[number * self.words + index / 64] |= 1 << (index % 64);
            }
            ranks.each(&ranks.numbers(row), |rank| {
                let tally = &mut tallies[rank];
                *tally = Tally {
                    count: tally.count + 1,
                    rows: tally.rows ^ index as u16,
                    weight: FIRST_WEIGHT,
                };
            });
        }
        ranks.each_tuple(|rank, factors| {
            if tallies[rank].count == 1 {
                let start = usize::from(tallies[rank].rows) * self.width;
                factors
                    .iter()
                    .for_each(|factor| losses[start + factor] += u32::from(FIRST_WEIGHT));
            }
        });
    }

    /// The number of the value in a cell, or `ABSENT`.
    pub fn number(&self, row: usize, factor: usize) -> u32 {
        self.numbers[row * self.width + factor]
    }

    /// The level in a cell, if its factor exists.
    pub fn level(&self, row: usize, factor: usize) -> Option<usize> {
        let number = self.number(row, factor);
        (number != ABSENT).then(|| number as usize - self.ranks.forest.nodes[factor].first)
    }

    /// For each cell of a row, the weight of the tuples that a change to it would lose.
    pub fn losses(&self, row: usize) -> &[u32] {
        &self.ledger.losses[row * self.width..][..self.width]
    }

    /// The tuples that the array held at first, and does not hold now.
    pub fn missing(&self) -> &[Missing] {
        &self.ledger.missing
    }

    /// Visits the rows that hold all of a tuple's cells, leaving aside one.
    #[inline(always)]
    pub fn each_row_with(&self, cells: &[Cell], except: Cell, mut visit: impl FnMut(usize)) {
        let holders = |cell: &Cell| &self.holders[cell.1 as usize * self.words..][..self.words];
        let mut others = cells.iter().filter(|&&cell| cell != except);
        let Some(first) = others.next() else { return };
        for (word, &bits) in holders(first).iter().enumerate() {
            let mut bits = others
                .clone()
                .fold(bits, |bits, cell| bits & holders(cell)[word]);
            while bits != 0 {
                visit(word * 64 + bits.trailing_zeros() as usize);
                bits &= bits - 1;
            }
        }
    }

    /// Raises the weight of every missing tuple, so that a search turns to those that stay missing.
    pub fn raise_weights(&mut self, by: u16) {
        for missing in &mut self.ledger.missing {
            missing.weight = missing.weight.saturating_add(by);
        }
    }

    /// Puts a value's number, or `ABSENT`, in a cell. The row's values must be feasible together.
    pub fn set(&mut self, row: usize, factor: usize, number: u32) {
        let cells = &mut self.numbers[row * self.width..][..self.width];
        let old = std::mem::replace(&mut cells[factor], ABSENT);
        self.present.clear();
        self.present.extend(
            (0..)
                .zip(cells.iter().copied())
                .filter(|cell| cell.1 != ABSENT),
        );
        cells[factor] = number;
        if old != ABSENT {
            self.change::<false>(row, (factor as u32, old));
        }
        if number != ABSENT {
            self.change::<true>(row, (factor as u32, number));
        }
    }

    fn change<const ADD: bool>(&mut self, row: usize, cell: Cell) {
        self.holders[cell.1 as usize * self.words + row / 64] ^= 1 << (row % 64);
        let (ledger, width, visits) = (&mut self.ledger, self.width, &mut self.visits);
        self.ranks.each_with(&self.present, cell, |rank, cells| {
            *visits += 1;
            ledger.count::<ADD>(rank, cells, row, width);
        });
    }
}

impl Ledger {
    /// Notes that a row has gained or lost a tuple.
    #[inline(always)]
    fn count<const ADD: bool>(&mut self, rank: usize, cells: &[Cell], row: usize, width: usize) {
        let tally = &mut self.tallies[rank];
        let before = *tally;
        tally.rows ^= row as u16;
        tally.count = if ADD {
            tally.count + 1
        } else {
            tally.count - 1
        };
        let others = if ADD { before } else { *tally };
        if others.count > 1 {
            return;
        }
        if others.count == 0 && ADD {
            if let Some(place) = self.missing.iter().position(|missing| missing.rank == rank) {
                tally.weight = self.missing.swap_remove(place).weight;
            }
        } else if others.count == 0 {
            let mut missing = Missing {
                rank,
                weight: tally.weight,
                cells: [(0, 0); MAX_K],
            };
            missing.cells[..cells.len()].copy_from_slice(cells);
            self.missing.push(missing);
        }
        // A tuple counts as a loss only for a row that is its only holder. That is this row if no
        // other holds it, and otherwise the one other row.
        let (holder, gains) = match others.count {
            0 => (row, ADD),
            _ => (usize::from(others.rows), !ADD),
        };
        let weight = i32::from(tally.weight) * if gains { 1 } else { -1 };
        for &(factor, _) in cells {
            let loss = &mut self.losses[holder * width + factor as usize];
            *loss = loss.wrapping_add_signed(weight);
        }
    }
}
