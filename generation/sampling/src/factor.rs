//! The choices that a sampler combines.

/// One choice, whose levels are numbered from 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Factor {
    pub(crate) levels: usize,
    pub(crate) guard: Option<Guard>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Guard {
    pub factor: usize,
    pub levels: Vec<usize>,
}

impl Factor {
    /// A factor that every row has.
    pub fn new(levels: usize) -> Self {
        Self {
            levels,
            guard: None,
        }
    }

    /// Makes this factor exist only where the earlier `factor` exists and has one of `levels`.
    #[must_use]
    pub fn guarded_by(mut self, factor: usize, levels: impl IntoIterator<Item = usize>) -> Self {
        self.guard = Some(Guard {
            factor,
            levels: levels.into_iter().collect(),
        });
        self
    }
}
