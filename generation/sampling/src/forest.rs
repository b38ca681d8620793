//! Checked factors, whose guards form a forest.

use std::ops::Range;

use crate::row::ABSENT;
use crate::{Factor, MAX_K, SampleError};

/// The most levels of one factor.
const MAX_LEVELS: usize = 1 << 22;

/// A factor and one of its levels.
pub(crate) type Value = (usize, usize);

pub(crate) struct Forest {
    pub nodes: Vec<Node>,
    /// The number of values of all factors together.
    pub values: usize,
}

pub(crate) struct Node {
    pub levels: usize,
    /// The number of its level 0 among all values. Later factors have lower numbers, so the values
    /// that can follow this factor in a tuple are `0..first`.
    pub first: usize,
    pub parent: Option<usize>,
    /// The parent's levels under which it exists, in ascending order.
    pub guard: Vec<usize>,
    pub children: Vec<usize>,
}

impl Node {
    /// The numbers of its values.
    pub fn values(&self) -> Range<usize> {
        self.first..self.first + self.levels
    }

    /// Whether it exists when its parent has this level.
    pub fn allows(&self, level: usize) -> bool {
        self.guard.binary_search(&level).is_ok()
    }

    /// Whether it exists in a row whose earlier cells are these.
    pub fn exists(&self, cells: &[u32]) -> bool {
        self.parent
            .is_none_or(|parent| cells[parent] != ABSENT && self.allows(cells[parent] as usize))
    }
}

impl Forest {
    pub fn new(factors: &[Factor], k: usize) -> Result<Self, SampleError> {
        if !(1..=MAX_K).contains(&k) {
            return Err(SampleError::Strength { k });
        }
        let mut nodes: Vec<Node> = Vec::with_capacity(factors.len());
        for (factor, Factor { levels, guard }) in factors.iter().enumerate() {
            let levels = *levels;
            if !(1..=MAX_LEVELS).contains(&levels) {
                return Err(SampleError::Levels { factor, levels });
            }
            let mut node = Node {
                levels,
                first: 0,
                parent: None,
                guard: Vec::new(),
                children: Vec::new(),
            };
            if let Some(guard) = guard {
                let parent = nodes
                    .get_mut(guard.factor)
                    .filter(|parent| guard.levels.iter().all(|&level| level < parent.levels))
                    .ok_or(SampleError::Guard { factor })?;
                parent.children.push(factor);
                node.parent = Some(guard.factor);
                node.guard.clone_from(&guard.levels);
                node.guard.sort_unstable();
                node.guard.dedup();
            }
            nodes.push(node);
        }
        let mut values = 0;
        for node in nodes.iter_mut().rev() {
            node.first = values;
            values += node.levels;
        }
        Ok(Self { nodes, values })
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// The number of a value among all values.
    pub fn number(&self, (factor, level): Value) -> usize {
        self.nodes[factor].first + level
    }

    /// The number of tuples of `k` values, feasible or not.
    pub fn tuples(&self, k: usize) -> f64 {
        let mut sums = [0.0; MAX_K + 1];
        sums[0] = 1.0;
        for node in &self.nodes {
            for size in (1..=k).rev() {
                sums[size] += sums[size - 1] * node.levels as f64;
            }
        }
        sums[k]
    }
}

/// The number of ways to choose `k` of `n`.
pub(crate) fn choose(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |ways, taken| {
        ways * n.saturating_sub(taken) as f64 / (taken + 1) as f64
    })
}
