//! Turns rows into tests. The array and every strategy build theirs here.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use rand::RngExt;
use tecton_sampling::{Sample, SampleError, Settings, covering, kway};
use tecton_suite::Test;

use super::repair::Repairer;
use super::{Change, Row, Space, id_of, unique};
use crate::hints::{self, Tie};
use crate::pool::Stock;
use crate::request::{self, Inputs};
use crate::seed::{self, Rng};
use crate::{Class, Joint, Operation, Options, Sampler};

/// How many of the first joined rows count as leading. Several strategies send those.
const LEADING_ROWS: usize = 4;

pub(crate) struct Builder<'a> {
    pub(crate) space: Space<'a>,
    pub(crate) options: &'a Options,
    /// Values that belong together, such as the keys of one row of mock data.
    pub(crate) joined_rows: Vec<Joint>,
    /// Seeded by the options and the operation's name.
    pub(crate) rng: Rng,
    /// For a survey: the inputs of each test that is built, by the test's id.
    pub(crate) built: Option<Rc<RefCell<HashMap<String, Inputs>>>>,
    repairer: Repairer,
    /// The boundary of multipart bodies.
    boundary: String,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(operation: &'a Operation, mut stock: Stock, options: &'a Options) -> Self {
        let mut joined_rows = std::mem::take(&mut stock.joints);
        joined_rows.retain(|_| options.joint_share > 0.0);
        let mut rng = seed::rng(options.seed, &[&operation.name]);
        Self {
            space: Space::new(operation, stock, options),
            repairer: Repairer::new(operation, options.seed),
            boundary: format!("tecton{:024x}", rng.random::<u128>() >> 32),
            built: None,
            options,
            joined_rows,
            rng,
        }
    }

    /// An array of strength `k`, with at most `budget` rows.
    pub(crate) fn sample(
        &mut self,
        k: u8,
        budget: Option<usize>,
    ) -> Result<(Sample, Settings), SampleError> {
        let settings = Settings::new(k.into(), self.rng.random()).with_budget(budget.unwrap_or(0));
        let sampler = match self.options.sampler {
            Sampler::Covering => covering,
            Sampler::Kway => kway,
        };
        Ok((sampler(&self.space.factors(), &settings)?, settings))
    }

    /// The test for a row exactly as it is, or `None` if HTTP cannot carry it.
    pub(crate) fn exact(&self, row: &Row) -> Option<Test> {
        let mut test = self.encode(&self.space.assemble(row))?;
        test.valid &= self.space.is_allowed(row);
        Some(test)
    }

    /// The test for parameters and a body that no row describes.
    pub(crate) fn encode(&self, inputs: &Inputs) -> Option<Test> {
        let test = request::write(self.space.operation, inputs, &self.boundary)?;
        if let Some(built) = &self.built {
            built.borrow_mut().insert(id_of(&test), inputs.clone());
        }
        Some(test)
    }

    /// The test for a row. If its values are valid one by one but not together, the row is repaired
    /// first, and if that fails there is no test.
    pub(crate) fn build(&mut self, row: &mut Row) -> Option<Test> {
        let test = self.exact(row);
        if !self.space.is_allowed(row) || test.as_ref().is_some_and(|test| test.valid) {
            return test;
        }
        let passes = |space: &Space, row: &Row| {
            let test = request::write(space.operation, &space.assemble(row), &self.boundary);
            test.is_some_and(|test| test.valid && space.is_allowed(row))
        };
        *row = self
            .repairer
            .repair(&mut self.space, row.clone(), &passes)?;
        self.exact(row)
    }

    /// `base` with one value that may be invalid, in a request that is otherwise valid.
    pub(crate) fn with_flaw(&mut self, base: &Row, (component, choice): Change) -> Option<Test> {
        let mut row = self.sending(base, component)?;
        if row != *base {
            self.build(&mut row)?;
        }
        row[component] = choice;
        self.space.enable(&mut row, component).then_some(())?;
        // If the spec allows the value and the request is invalid, the flaw is not the one meant.
        let is_allowed = self.space.choice(&row, component).is_allowed;
        self.exact(&row).filter(|test| test.valid || !is_allowed)
    }

    /// `base` with unique names, changed so that it sends `component`.
    pub(crate) fn sending(&mut self, base: &Row, component: usize) -> Option<Row> {
        let mut row = self.with_unique_names(base);
        if self.options.doc_hints {
            self.follow_hints(&mut row, component);
        }
        self.space.enable(&mut row, component).then_some(row)
    }

    /// `base` with names that no other test has, if the operation stores them.
    pub(crate) fn with_unique_names(&mut self, base: &Row) -> Row {
        let is_wanted = self.options.fresh_values && unique::stores(self.space.operation);
        let mark = self.rng.random();
        let row =
            is_wanted.then(|| unique::renamed(&mut self.space, base, base, &unique::NAMES, mark));
        row.flatten().unwrap_or_else(|| base.clone())
    }

    /// `base` with the values of each leading joined row in turn.
    pub(crate) fn with_leading_rows(&mut self, base: &Row) -> Vec<Row> {
        let leading = self.joined_rows.iter().take(LEADING_ROWS);
        (leading.map(|joined| self.space.join(base.clone(), joined, true))).collect()
    }

    /// Sends what the descriptions of `component` ask for, and leaves out its alternatives.
    pub(super) fn follow_hints(&mut self, row: &mut Row, component: usize) {
        let (operation, space) = (self.space.operation, &mut self.space);
        for tie in hints::ties(operation, component) {
            match tie {
                Tie::With(other, value) => {
                    let value =
                        value.filter(|it| operation.accepts(&operation.components[other], it));
                    if let Some(value) = value.filter(|_| !space.domains[other].is_pinned) {
                        row[other] = space.add(other, value, Class::Typical);
                    }
                    space.enable(row, other);
                }
                Tie::Without(other) => {
                    let guard = operation.components[other].guard.as_ref();
                    if let Some((at, absent)) = guard.and_then(|it| space.omission(it.component)) {
                        row[at] = absent;
                    }
                }
            }
        }
    }
}
