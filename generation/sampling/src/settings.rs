//! What a sampler is asked for, and why it may refuse.

/// The highest strength.
pub const MAX_K: usize = 6;

/// The most cells, rows times factors, that a sample may have.
const MAX_CELLS: usize = 40_000_000;

/// The most rows that a sample may have.
const MAX_ROWS: usize = 2_000_000;

/// The strength, seed and budget of a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Settings {
    pub(crate) k: usize,
    pub(crate) seed: u64,
    pub(crate) budget: Option<usize>,
}

impl Settings {
    /// Every feasible tuple of `k` values, with no budget.
    pub fn new(k: usize, seed: u64) -> Self {
        Self {
            k,
            seed,
            budget: None,
        }
    }

    /// Caps the number of rows. 0 lifts the cap.
    #[must_use]
    pub fn with_budget(mut self, rows: usize) -> Self {
        self.budget = (rows > 0).then_some(rows);
        self
    }

    /// The budget, unless it allows more rows than memory does and so caps nothing.
    pub(crate) fn cap(&self, factors: usize) -> Option<usize> {
        self.budget.filter(|&rows| rows <= row_limit(factors))
    }
}

/// The most rows that a sample of so many factors may have.
pub(crate) fn row_limit(factors: usize) -> usize {
    (MAX_CELLS / factors.max(1)).min(MAX_ROWS)
}

/// Why there is no sample.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SampleError {
    /// The strength is out of range.
    #[error("k must be from 1 to {MAX_K}, not {k}")]
    Strength {
        /// The strength that was asked for.
        k: usize,
    },
    /// A factor has no level, or an absurd number.
    #[error("factor {factor} cannot have {levels} levels")]
    Levels {
        /// The factor's place in the list.
        factor: usize,
        /// Its number of levels.
        levels: usize,
    },
    /// A guard names a factor that is not earlier, or a level that the factor lacks.
    #[error("the guard of factor {factor} must name an earlier factor and levels that it has")]
    Guard {
        /// The guarded factor's place in the list.
        factor: usize,
    },
    /// The whole sample would not fit in memory, or would take hours.
    #[error(
        "about {tuples:.1e} combinations at k={k} are too many to cover; \
         lower k, or set a budget of at most {max_budget}"
    )]
    TooLarge {
        /// The strength that was asked for.
        k: usize,
        /// An estimate of the number of feasible tuples.
        tuples: f64,
        /// The highest budget that would be kept to.
        max_budget: usize,
    },
}
