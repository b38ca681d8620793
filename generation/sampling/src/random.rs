//! Seeded choices that are the same on every machine.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// ChaCha's stream, with our own mapping to ranges: that of `rand` may change between releases.
pub(crate) struct Random(ChaCha8Rng);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(ChaCha8Rng::seed_from_u64(seed))
    }

    /// A number in `0..bound`, for bounds far below 2^32.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.0.next_u32()) * bound as u64) >> 32) as usize
    }

    /// The item with the highest score, chosen evenly among those that tie.
    pub fn best<T, S: Ord>(&mut self, scored: impl IntoIterator<Item = (T, S)>) -> Option<T> {
        let mut scored = scored.into_iter();
        let (mut best, mut highest) = scored.next()?;
        let mut ties = 1;
        for (item, score) in scored {
            if score > highest {
                (best, highest, ties) = (item, score, 1);
            } else if score == highest {
                ties += 1;
                if self.below(ties) == 0 {
                    best = item;
                }
            }
        }
        Some(best)
    }
}
