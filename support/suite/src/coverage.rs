//! Code coverage, as JaCoCo's analyser counts it.

use serde::{Deserialize, Serialize};

/// How many items of one kind ran.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Counter {
    /// Items that ran.
    pub covered: u64,
    /// All items.
    pub total: u64,
}

impl Counter {
    /// The covered share as a percentage, or `None` where there is nothing to cover.
    pub fn percent(self) -> Option<f64> {
        (self.total > 0).then(|| 100.0 * self.covered as f64 / self.total as f64)
    }

    /// Items that did not run.
    pub fn missed(self) -> u64 {
        self.total.saturating_sub(self.covered)
    }
}

/// The coverage of a set of classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Coverage {
    /// Source lines.
    pub lines: Counter,
    /// Branches.
    pub branches: Counter,
    /// Methods.
    pub methods: Counter,
}

/// The coverage of one class.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ClassCoverage {
    /// The class's name, with dots.
    pub name: String,
    /// Its counters.
    pub coverage: Coverage,
}
