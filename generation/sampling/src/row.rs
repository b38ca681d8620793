//! Rows, and lists of rows without repeats.

use std::collections::HashSet;

/// The cell of a factor whose guard does not hold.
pub(crate) const ABSENT: u32 = u32::MAX;

/// A level for each factor that exists under the row's own choices.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Row(pub(crate) Vec<u32>);

impl Row {
    /// The level of `factor`, or nothing if its guard does not hold.
    pub fn level(&self, factor: usize) -> Option<usize> {
        self.0
            .get(factor)
            .filter(|&&cell| cell != ABSENT)
            .map(|&cell| cell as usize)
    }

    /// The level of each factor, in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Option<usize>> + '_ {
        (0..self.0.len()).map(|factor| self.level(factor))
    }

    /// The factors that exist, with their levels.
    pub(crate) fn values(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.iter()
            .enumerate()
            .filter_map(|(factor, level)| Some((factor, level?)))
    }
}

impl FromIterator<Option<usize>> for Row {
    fn from_iter<I: IntoIterator<Item = Option<usize>>>(levels: I) -> Self {
        let cell = |level: Option<usize>| level.and_then(|level| level.try_into().ok());
        Self(
            levels
                .into_iter()
                .map(|level| cell(level).unwrap_or(ABSENT))
                .collect(),
        )
    }
}

/// Rows in the order in which they came, each once.
#[derive(Default)]
pub(crate) struct DistinctRows {
    pub rows: Vec<Row>,
    seen: HashSet<Row>,
}

impl DistinctRows {
    pub fn push(&mut self, row: Row) {
        if self.seen.insert(row.clone()) {
            self.rows.push(row);
        }
    }
}

impl FromIterator<Row> for DistinctRows {
    fn from_iter<I: IntoIterator<Item = Row>>(rows: I) -> Self {
        let mut distinct = Self::default();
        rows.into_iter().for_each(|row| distinct.push(row));
        distinct
    }
}
