//! The requests beyond the array, which share what the array leaves of the budget.

use std::collections::{HashSet, VecDeque};

use rand::RngExt;
use tecton_suite::{Test, User};

use super::base::Bases;
use super::malformed::Damage;
use super::optionals::Change;
use super::table::{Row, Source};
use super::{Plan, PlanError, Planner, id_of, keys};
use crate::{Location, request};

/// The requests that the kinds other than joints get in one turn, in all.
const TURN: f64 = 9.0;

/// A request that is written only if the budget reaches it.
pub(super) enum Extra {
    Row(Row, User),
    /// One optional part alone.
    Single(Change),
    /// The usual request without one optional field.
    Omitted(Change),
    /// One valid value on the usual request, or with `true` on the flat one.
    Swept(Change, bool),
    /// One value that may be invalid, in a request that is otherwise valid.
    Invalid(Change),
    /// The same in the full request.
    InvalidInFull(Change),
    Damaged(Damage),
    Ready(Box<Test>),
    /// The test at this place, once more.
    Again(usize),
}

impl Planner<'_> {
    /// `rows` are those of the plan's tests so far.
    pub(super) fn add_extras(
        &mut self,
        plan: &mut Plan,
        rows: &[Row],
        budget: usize,
        reread: bool,
    ) -> Result<(), PlanError> {
        let options = self.options;
        if !options.has_extras(!self.joints.is_empty()) {
            return Ok(());
        }
        if options.joint_share == 0.0 {
            self.joints.clear();
        }
        let usual = self.table.usual(&self.joints, options);
        let usual = (self.write(usual)).map_or_else(|| rows[0].clone(), |written| written.row);
        let bases = self.table.bases(usual);
        let valid = Vec::from_iter((0..rows.len()).filter(|&index| plan.tests[index].valid));
        let novel = self.table.novel(valid.iter().map(|&index| &rows[index]));
        let novel = Vec::from_iter(novel.into_iter().map(|index| valid[index]));
        let others = novel.iter().map(|&index| &rows[index]);
        let varied = Vec::from_iter([&bases.usual].into_iter().chain(others));
        let again = novel.iter().filter(|_| reread).map(|&it| Extra::Again(it));

        let mut left = budget.saturating_sub(plan.tests.len());
        let (mut first, mut moved) = (Vec::new(), HashSet::new());
        for row in self.first_round(&bases).into_iter().take(left) {
            let Some(written) = self.write(row) else {
                continue;
            };
            let id = id_of(&written.test);
            match plan.tests.iter().find(|sampled| sampled.id == id) {
                Some(sampled) if moved.insert(id) => first.push(sampled.clone()),
                _ => first.extend(self.admit(written.test)?),
            }
        }
        left -= first.len() - moved.len();
        let joints = (TURN * options.joint_share / (1.0 - options.joint_share)).ceil() as usize;
        let mut queues = [
            (joints, self.together(&bases, &varied, rows.len())),
            (1, self.optionals(&bases)),
            (1, self.fresh(&varied)),
            (1, self.users(&bases)?),
            (2, self.swept()),
            (1, self.invalid()),
            (1, self.malformed(&bases.usual)),
            (2, self.stressed(&bases.usual)),
            (1, again.collect()),
        ]
        .map(|(share, queue)| (share, VecDeque::from(queue)));
        // The kinds take turns, so that a tight budget leaves some of each.
        let (mut plain, mut others) = (Vec::new(), Vec::new());
        while left > 0 && queues.iter().any(|(_, queue)| !queue.is_empty()) {
            for (share, queue) in &mut queues {
                let end = left.saturating_sub(*share);
                while let Some(extra) = queue.pop_front().filter(|_| left > 0) {
                    let list = match extra {
                        Extra::Again(index) => {
                            let test = &plan.tests[index];
                            let id = format!("{}-again", test.id);
                            plan.again.push(self.keep(Test { id, ..test.clone() })?);
                            left -= 1;
                            break;
                        }
                        Extra::Swept(change, _) if reread && self.waits(change) => &mut plan.again,
                        Extra::Row(..) | Extra::Single(_) | Extra::Swept(..) => &mut plain,
                        _ => &mut others,
                    };
                    if let Some(test) = self.written(extra, &bases)? {
                        list.push(test);
                        left -= 1;
                    }
                    if left == end {
                        break;
                    }
                }
            }
        }
        // Plain requests go first, while the service's data is as it started. Invalid ones go last,
        // but before any deletion has taken away what they name.
        let mut sampled = std::mem::take(&mut plan.tests);
        sampled.retain(|test| !moved.contains(&test.id));
        plan.first_round = first.len();
        let order = match self.table.operation.method.as_str() {
            "DELETE" => [first, others, plain, sampled],
            _ => [first, plain, sampled, others],
        };
        plan.tests = order.into_iter().flatten().collect();
        Ok(())
    }

    /// Whether a read names something that exists only after the writes.
    fn waits(&self, (component, cell): Change) -> bool {
        self.options.rounds && self.table.cells[component][cell].source == Source::Created
    }

    /// The test, unless none can be written or the plan has it already.
    fn written(&mut self, extra: Extra, bases: &Bases) -> Result<Option<Test>, PlanError> {
        self.test(extra, bases)
            .map_or(Ok(None), |it| self.admit(it))
    }

    fn test(&mut self, extra: Extra, bases: &Bases) -> Option<Test> {
        let usual = &bases.usual;
        match extra {
            Extra::Row(row, user) => Some(Test {
                user,
                ..self.write(row)?.test
            }),
            Extra::Single((component, cell)) => {
                let in_body = self.table.operation.components[component].location == Location::Body;
                let mut row = if in_body { &bases.minimal } else { usual }.clone();
                row[component] = cell;
                self.table.open(&mut row, component).then_some(())?;
                Some(self.write(row)?.test)
            }
            Extra::Omitted((component, cell)) => {
                let mut row = self.unique(usual);
                row[component] = cell;
                Some(self.write(row)?.test)
            }
            Extra::Swept((component, cell), is_flat) => {
                let is_sent = self.table.active(usual)[component];
                if is_sent && usual[component] == cell {
                    return None;
                }
                let fits_flat = is_flat && self.table.active(&bases.flat)[component];
                let base = if fits_flat { &bases.flat } else { usual };
                let mut row = self.opened(base, component)?;
                row[component] = cell;
                Some(self.write(row)?.test)
            }
            Extra::Invalid(change) => self.flawed(usual, change),
            Extra::InvalidInFull(change) => self.flawed(&bases.full, change),
            Extra::Damaged(damage) => {
                let row = self.unique(usual);
                let inputs = damage.done_to(self.table.inputs(&row))?;
                request::write(self.table.operation, &inputs, &self.boundary)
                    .filter(|test| !test.valid)
            }
            Extra::Ready(test) => Some(*test),
            Extra::Again(_) => None,
        }
    }

    fn flawed(&mut self, base: &Row, (component, cell): Change) -> Option<Test> {
        let mut row = self.opened(base, component)?;
        if row != *base {
            row = self.write(row)?.row;
        }
        row[component] = cell;
        self.table.open(&mut row, component).then_some(())?;
        let test = self.as_it_is(&row)?;
        // A value that the spec allows must not make an accident of the whole.
        (test.valid || !self.table.cell(&row, component).accepted).then_some(test)
    }

    /// `base`, ready to carry a value of `component`.
    fn opened(&mut self, base: &Row, component: usize) -> Option<Row> {
        let mut row = self.unique(base);
        if self.options.doc_hints {
            self.table.accompany(&mut row, component);
        }
        self.table.open(&mut row, component).then_some(row)
    }

    /// `base` with names of its own. Once it has succeeded, a service would refuse every request
    /// that departs from it as a duplicate, before it looks at the rest.
    pub(super) fn unique(&mut self, base: &Row) -> Row {
        let is_wanted = self.options.fresh_values && keys::stores(self.table.operation);
        let mark = self.rng.random();
        let fresh = is_wanted.then(|| self.table.freshened(base.clone(), base, &keys::NAMES, mark));
        fresh.flatten().unwrap_or_else(|| base.clone())
    }
}
