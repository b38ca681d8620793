//! A plan: the tests that one operation has so far, each request once.

use std::collections::HashSet;

use sha2::{Digest, Sha256};
use tecton_suite::{Test, User};

use super::{PlanError, Stage};
use crate::Operation;

/// What a test takes in memory beyond its text.
const TEST_OVERHEAD: usize = 500;

pub(crate) struct Planned {
    pub(crate) test: Test,
    /// The name of the strategy that made it.
    pub(crate) strategy: &'static str,
    pub(crate) stage: Stage,
}

pub(crate) struct Plan<'a> {
    pub(crate) operation: &'a Operation,
    pub(crate) tests: Vec<Planned>,
    /// The k-tuples that a request can hold, and the share of them that the array's tests do.
    pub(crate) feasible_tuples: f64,
    pub(crate) tuple_share: f64,
    /// How many of the array's rows had to be repaired.
    pub(crate) repaired: u64,
    pub(crate) warnings: Vec<String>,
    /// The bytes of memory that the suite's tests may still take.
    pub(crate) memory_left: usize,
    budget: usize,
    ids: HashSet<String>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(operation: &'a Operation, budget: Option<usize>, memory_left: usize) -> Self {
        Self {
            operation,
            tests: Vec::new(),
            feasible_tuples: 0.0,
            tuple_share: 0.0,
            repaired: 0,
            warnings: Vec::new(),
            memory_left,
            budget: budget.unwrap_or(usize::MAX),
            ids: HashSet::new(),
        }
    }

    pub(super) fn budget_left(&self) -> usize {
        self.budget.saturating_sub(self.tests.len())
    }

    pub(super) fn warn(&mut self, warning: &str) {
        (self.warnings).push(format!("{}: {warning}", self.operation.name));
    }

    /// Adds a test, unless the same request is there already, and says whether it did. A test
    /// without an id is named after its content.
    pub(super) fn add(
        &mut self,
        mut test: Test,
        strategy: &'static str,
        stage: Stage,
    ) -> Result<bool, PlanError> {
        if test.id.is_empty() {
            test.id = id_of(&test);
        }
        if !self.ids.insert(test.id.clone()) {
            return Ok(false);
        }
        let mut size = TEST_OVERHEAD + test.operation.len();
        let texts = [&mut test.target]
            .into_iter()
            .chain(test.headers.values_mut());
        for text in texts.chain(&mut test.body).chain(&mut test.body_base64) {
            text.shrink_to_fit();
            size += text.len();
        }
        test.headers.shrink_to_fit();
        self.memory_left = self.memory_left.checked_sub(size).ok_or(PlanError::Full)?;
        self.tests.push(Planned {
            test,
            strategy,
            stage,
        });
        Ok(true)
    }

    /// Moves the array's test with this request to the end of `stage`. False if it has none.
    pub(super) fn move_to(&mut self, test: &Test, stage: Stage) -> bool {
        let id = id_of(test);
        let is_same = |it: &Planned| it.stage == Stage::Array && it.test.id == id;
        let found = self
            .tests
            .iter()
            .position(is_same)
            .map(|at| self.tests.remove(at));
        found.is_some_and(|planned| {
            self.tests.push(Planned { stage, ..planned });
            true
        })
    }
}

/// A hash of the request and its user.
pub(crate) fn id_of(test: &Test) -> String {
    let user = match &test.user {
        User::First => "",
        User::Nobody => "\0",
        User::Named(name) => name,
    };
    let headers = test.headers.iter().flat_map(|(name, value)| [name, value]);
    let texts = [&test.operation, &test.target].into_iter().chain(headers);
    let texts = texts.chain(&test.body).chain(&test.body_base64);
    let mut hasher = Sha256::new();
    for text in texts.map(String::as_str).chain([user]) {
        hasher.update((text.len() as u64).to_le_bytes());
        hasher.update(text);
    }
    let id = (hasher.finalize()[..8].iter()).fold(0, |id, &byte| id << 8 | u64::from(byte));
    format!("{id:016x}")
}
