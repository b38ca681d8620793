//! The tests of one operation: a sampled array, and the further requests that settings ask for.

mod base;
mod extras;
mod keys;
mod kinds;
mod malformed;
mod mend;
mod optionals;
mod stress;
mod sweep;
mod table;

use std::collections::HashSet;

use rand::RngExt;
use serde_json::Value;
use sha2::{Digest, Sha256};
use tecton_sampling::{Sample, SampleError, Settings, covering, kway, tuple_share};
use tecton_suite::{Test, User};

pub(crate) use self::keys::stores;
use self::mend::Mender;
use self::table::{Row, Table};
use crate::pool::Stock;
use crate::seed::{self, Rng};
use crate::{Joint, Operation, Options, Sampler, request};

/// What a test takes in memory beyond its text.
const TEST_OVERHEAD: usize = 500;
/// Under `tests_per_input`, what an operation counts for beyond its inputs.
const FREE_INPUTS: usize = 8;
/// Under `tests_per_input`, the fewest inputs that a spec counts as having.
const SPEC_INPUTS: usize = 120;

/// Why an operation has no plan.
pub(crate) enum PlanError {
    Sample(SampleError),
    /// Its tests take more than the bytes that were allowed.
    Full,
}

impl From<SampleError> for PlanError {
    fn from(error: SampleError) -> Self {
        Self::Sample(error)
    }
}

/// An operation's tests, and what they cover.
#[derive(Default)]
pub(crate) struct Plan {
    pub(crate) tests: Vec<Test>,
    /// How many of the first tests go ahead of other operations' writes.
    pub(crate) first_round: usize,
    /// Reads to send once more, after the writes.
    pub(crate) again: Vec<Test>,
    pub(crate) feasible: f64,
    pub(crate) share: f64,
    pub(crate) mended: u64,
    pub(crate) warnings: Vec<String>,
}

pub(crate) struct Planner<'a> {
    table: Table<'a>,
    options: &'a Options,
    /// The most tests, or 0 for any number.
    budget: usize,
    joints: Vec<Joint>,
    mender: Mender,
    rng: Rng,
    boundary: String,
    ids: HashSet<String>,
    /// The bytes that tests may still take.
    room: &'a mut usize,
}

/// A row as a test, and whether it had to be mended.
struct Written {
    row: Row,
    test: Test,
    mended: bool,
}

impl<'a> Planner<'a> {
    pub(crate) fn new(
        operation: &'a Operation,
        stock: Stock,
        options: &'a Options,
        room: &'a mut usize,
    ) -> Self {
        let table = Table::new(operation, stock.candidates, stock.exact, options);
        let mut rng = seed::rng(options.seed, &[&operation.name]);
        Self {
            mender: Mender::new(
                &table,
                seed::rng(options.seed, &[&operation.name, "", "mend"]),
            ),
            boundary: format!("tecton{:024x}", rng.random::<u128>() >> 32),
            budget: options.budget,
            joints: stock.joints,
            ids: HashSet::new(),
            table,
            options,
            rng,
            room,
        }
    }

    /// The plan for one of so many `operations`. With `reread`, some tests are sent again later.
    pub(crate) fn plan(mut self, operations: usize, reread: bool) -> Result<Plan, PlanError> {
        let inputs =
            (self.table.inputs_by_family().count() + FREE_INPUTS).max(SPEC_INPUTS / operations);
        let caps = [
            self.budget,
            inputs.saturating_mul(self.options.tests_per_input),
        ];
        self.budget = caps.into_iter().filter(|&cap| cap > 0).min().unwrap_or(0);
        let budget = Some(self.budget)
            .filter(|&budget| budget > 0)
            .unwrap_or(usize::MAX);
        let (sample, settings) = self.sample(self.options.k.into())?;
        // A service refuses most sampled rows, so they must not crowd out the plainer requests.
        let first = match sample.tuples.share < 1.0 {
            true => budget.div_ceil(3),
            false => budget - budget / 3,
        };
        let (early, late) = sample.rows.split_at(first.min(sample.rows.len()));
        let (mut plan, mut kept) = (Plan::default(), Vec::new());
        let rows = self.add_rows(&mut plan, early, budget, &mut kept)?;
        if !rows.is_empty() {
            self.add_extras(&mut plan, &rows, budget, reread)?;
        }
        self.add_rows(&mut plan, late, budget, &mut kept)?;
        plan.warnings = self.warnings(kept.is_empty());
        if kept.is_empty() {
            // Requests that break the spec are still better than none.
            for sampled in &sample.rows {
                if let Some(test) = self.as_it_is(&self.table.row(sampled)) {
                    kept.push(sampled.clone());
                    plan.tests.extend(self.admit(test)?);
                }
            }
        }
        plan.tests.shrink_to_fit();
        plan.again.shrink_to_fit();
        let tuples = match kept.len() < sample.rows.len() {
            true => tuple_share(&self.table.factors(), &kept, &settings)?,
            false => sample.tuples,
        };
        Ok(Plan {
            feasible: tuples.feasible,
            share: tuples.share,
            ..plan
        })
    }

    /// Adds tests while the budget lasts, and gives their rows. `kept` gets each sampled row that
    /// has a test, which may be the same request as another's.
    fn add_rows(
        &mut self,
        plan: &mut Plan,
        sampled: &[tecton_sampling::Row],
        budget: usize,
        kept: &mut Vec<tecton_sampling::Row>,
    ) -> Result<Vec<Row>, PlanError> {
        let mut rows = Vec::new();
        for sampled in sampled {
            if plan.tests.len() + plan.again.len() >= budget {
                break;
            }
            if let Some(Written { row, test, mended }) = self.write(self.table.row(sampled)) {
                kept.push(sampled.clone());
                if let Some(test) = self.admit(test)? {
                    plan.mended += u64::from(mended);
                    plan.tests.push(test);
                    rows.push(row);
                }
            }
        }
        Ok(rows)
    }

    /// The valid bodies of the sampled rows, each once.
    pub(crate) fn records(mut self) -> Result<Vec<Value>, PlanError> {
        let mut records = indexmap::IndexSet::new();
        for sampled in &self.sample(self.options.k.into())?.0.rows {
            if let Some(written) = self
                .write(self.table.row(sampled))
                .filter(|written| written.test.valid)
            {
                self.admit(written.test)?;
                records.extend(self.table.inputs(&written.row).body.map(|(_, value)| value));
            }
        }
        Ok(records.into_iter().collect())
    }

    fn sample(&mut self, k: usize) -> Result<(Sample, Settings), SampleError> {
        let settings = Settings::new(k, self.rng.random()).with_budget(self.budget);
        let sampler = match self.options.sampler {
            Sampler::Covering => covering,
            Sampler::Kway => kway,
        };
        Ok((sampler(&self.table.factors(), &settings)?, settings))
    }

    /// The test for a row. Valid values that do not fit together are mended, or give no test.
    fn write(&mut self, row: Row) -> Option<Written> {
        let test = self.as_it_is(&row);
        if !self.table.is_accepted(&row) || test.as_ref().is_some_and(|test| test.valid) {
            return Some(Written {
                test: test?,
                row,
                mended: false,
            });
        }
        let boundary = &self.boundary;
        let passes = |table: &Table<'_>, row: &Row| {
            written(table, row, boundary).is_some_and(|test| test.valid)
        };
        let row = self.mender.mend(&mut self.table, row, &passes)?;
        Some(Written {
            test: self.as_it_is(&row)?,
            row,
            mended: true,
        })
    }

    fn as_it_is(&self, row: &Row) -> Option<Test> {
        written(&self.table, row, &self.boundary)
    }

    /// Names the test after its content, unless the same request is there already.
    fn admit(&mut self, mut test: Test) -> Result<Option<Test>, PlanError> {
        test.id = id_of(&test);
        if !self.ids.insert(test.id.clone()) {
            return Ok(None);
        }
        self.keep(test).map(Some)
    }

    /// Counts the test against the suite's memory.
    fn keep(&mut self, mut test: Test) -> Result<Test, PlanError> {
        let mut size = TEST_OVERHEAD + test.operation.len();
        let texts = [&mut test.target]
            .into_iter()
            .chain(test.headers.values_mut());
        for text in texts.chain(&mut test.body).chain(&mut test.body_base64) {
            text.shrink_to_fit();
            size += text.len();
        }
        test.headers.shrink_to_fit();
        *self.room = self.room.checked_sub(size).ok_or(PlanError::Full)?;
        Ok(test)
    }

    fn warnings(&self, none_fits: bool) -> Vec<String> {
        let Operation {
            name, components, ..
        } = self.table.operation;
        let lacking = components
            .iter()
            .zip(&self.table.given)
            .filter(|(_, given)| **given == 0);
        let families =
            indexmap::IndexSet::<_>::from_iter(lacking.map(|(component, _)| &component.family));
        let warning = |family| {
            format!("{name}: no valid value was found for `{family}`; a values file can give one")
        };
        let mut warnings = Vec::from_iter(families.into_iter().map(warning));
        warnings.extend(
            none_fits.then(|| {
                format!("{name}: no request was found that meets all constraints at once")
            }),
        );
        warnings
    }
}

fn written(table: &Table<'_>, row: &Row, boundary: &str) -> Option<Test> {
    let mut test = request::write(table.operation, &table.inputs(row), boundary)?;
    test.valid &= table.is_accepted(row);
    Some(test)
}

/// A hash of the request and its user.
pub(crate) fn id_of(test: &Test) -> String {
    let user = match &test.user {
        User::First => "",
        User::Nobody => "\0",
        User::Named(name) => name,
    };
    let headers = test.headers.iter().flat_map(|(name, value)| [name, value]);
    let texts = [&test.operation, &test.target]
        .into_iter()
        .chain(headers)
        .chain(&test.body)
        .chain(&test.body_base64);
    let mut hasher = Sha256::new();
    for text in texts.map(String::as_str).chain([user]) {
        hasher.update((text.len() as u64).to_le_bytes());
        hasher.update(text);
    }
    let digest = hasher.finalize();
    format!(
        "{:016x}",
        digest[..8]
            .iter()
            .fold(0, |id, &byte| id << 8 | u64::from(byte))
    )
}
