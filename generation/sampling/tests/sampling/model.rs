//! Guarded factors by brute force, sharing no code with the samplers.

use std::collections::BTreeSet;

use tecton_sampling::{Factor, Row, Sample, SampleError, Settings, covering, kway};

pub type Sampler = fn(&[Factor], &Settings) -> Result<Sample, SampleError>;
pub const SAMPLERS: [Sampler; 2] = [covering, kway];

pub type Levels = Vec<Option<usize>>;
pub type Tuple = Vec<(usize, usize)>;

/// A factor's parent, and the levels under which it exists.
pub type Guard = Option<(usize, Vec<usize>)>;

/// For each factor, its number of levels and its guard.
#[derive(Clone, Debug)]
pub struct Model(pub Vec<(usize, Guard)>);

impl Model {
    /// Unguarded factors, as pairs of levels and how many factors have them.
    pub fn flat(groups: &[(usize, usize)]) -> Self {
        Self(
            groups
                .iter()
                .flat_map(|&(levels, count)| vec![(levels, None); count])
                .collect(),
        )
    }

    pub fn factors(&self) -> Vec<Factor> {
        let factor = |(levels, guard): &(usize, Guard)| match guard {
            Some((parent, under)) => Factor::new(*levels).guarded_by(*parent, under.clone()),
            None => Factor::new(*levels),
        };
        self.0.iter().map(factor).collect()
    }

    /// What the next factor may be, after these.
    fn choices(&self, earlier: &[Option<usize>]) -> Levels {
        let (levels, guard) = &self.0[earlier.len()];
        let exists = guard.as_ref().is_none_or(|(parent, under)| {
            earlier[*parent].is_some_and(|level| under.contains(&level))
        });
        if exists {
            (0..*levels).map(Some).collect()
        } else {
            vec![None]
        }
    }

    pub fn allows(&self, row: &[Option<usize>]) -> bool {
        row.len() == self.0.len()
            && (0..row.len()).all(|at| self.choices(&row[..at]).contains(&row[at]))
    }

    /// Every row that breaks no guard.
    pub fn rows(&self) -> Vec<Levels> {
        self.0.iter().fold(vec![Vec::new()], |rows, _| {
            let longer = |row: &Levels| -> Vec<Levels> {
                let joined = |choice| row.iter().copied().chain([choice]).collect();
                self.choices(row).into_iter().map(joined).collect()
            };
            rows.iter().flat_map(longer).collect()
        })
    }
}

pub fn levels(rows: &[Row]) -> Vec<Levels> {
    rows.iter().map(|row| row.iter().collect()).collect()
}

/// The tuples of `k` values in these rows. A row with fewer values is one tuple.
pub fn tuples(rows: &[Levels], k: usize) -> BTreeSet<Tuple> {
    fn choose(values: &[(usize, usize)], k: usize, taken: &mut Tuple, all: &mut BTreeSet<Tuple>) {
        if taken.len() == k {
            all.insert(taken.clone());
            return;
        }
        for (at, &value) in values.iter().enumerate() {
            taken.push(value);
            choose(&values[at + 1..], k, taken, all);
            taken.pop();
        }
    }
    let mut all = BTreeSet::new();
    for row in rows {
        let present = row
            .iter()
            .enumerate()
            .filter_map(|(factor, level)| Some((factor, (*level)?)));
        let values: Tuple = present.collect();
        choose(&values, k.min(values.len()), &mut Vec::new(), &mut all);
    }
    all
}
