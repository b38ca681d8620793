//! The requests beyond the array, which share what the array leaves of the budget.

use std::collections::VecDeque;

use rand::RngExt;
use tecton_suite::{Test, User};

use super::malformed::{self, Damage};
use super::optionals::Change;
use super::table::Row;
use super::{Plan, PlanError, Planner};
use crate::{Location, request};

/// The most creations with fresh values that an operation gets.
const MAX_FRESH: usize = 8;

/// A request that is written only if the budget reaches it.
enum Extra {
    Row(Row, User),
    /// One optional part alone.
    Single(Change),
    /// One invalid value in a request that is otherwise valid.
    Invalid(Change),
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
        if !self.options.has_extras(!self.joints.is_empty()) {
            return Ok(());
        }
        let mut usual = self.table.usual();
        if let Some(joint) = self
            .joints
            .first()
            .filter(|_| self.options.joint_share > 0.0)
        {
            usual = self.table.joined(usual, joint, false);
        }
        let usual = self
            .write(usual)
            .map_or_else(|| rows[0].clone(), |written| written.row);
        let extremes = self.table.extremes(&usual);
        let valid = Vec::from_iter((0..rows.len()).filter(|&index| plan.tests[index].valid));
        let novel = self.table.novel(valid.iter().map(|&index| &rows[index]));
        let novel = Vec::from_iter(novel.into_iter().map(|index| valid[index]));
        let varied = Vec::from_iter(
            [&usual]
                .into_iter()
                .chain(novel.iter().map(|&index| &rows[index])),
        );
        let mut queues = [
            self.together(&varied, rows.len()),
            self.optionals(&usual, &extremes),
            self.fresh(&varied),
            self.users(&varied)?,
            self.invalid(),
            self.malformed(&usual),
            novel
                .iter()
                .filter(|_| reread)
                .map(|&index| Extra::Again(index))
                .collect(),
        ]
        .map(VecDeque::from);
        // The kinds take turns, so that a tight budget leaves some of each.
        let (mut plain, mut others) = (Vec::new(), Vec::new());
        let mut left = budget.saturating_sub(plan.tests.len());
        while left > 0 && queues.iter().any(|queue| !queue.is_empty()) {
            for extra in queues.iter_mut().filter_map(VecDeque::pop_front).take(left) {
                if let Extra::Again(index) = extra {
                    let test = &plan.tests[index];
                    let id = format!("{}-again", test.id);
                    plan.again.push(self.keep(Test { id, ..test.clone() })?);
                    left -= 1;
                    continue;
                }
                let is_plain = matches!(extra, Extra::Row(..) | Extra::Single(_));
                let test = self.extra(extra, &usual, &extremes[0]);
                if let Some(test) = test.map(|test| self.admit(test)).transpose()?.flatten() {
                    if is_plain { &mut plain } else { &mut others }.push(test);
                    left -= 1;
                }
            }
        }
        // Plain requests go first, while the service's data is as it started. Invalid ones go last,
        // but before any deletion has taken away what they name.
        let sampled = std::mem::take(&mut plan.tests);
        let order = match self.table.operation.method.as_str() {
            "DELETE" => [others, plain, sampled],
            _ => [plain, sampled, others],
        };
        plan.tests = order.into_iter().flatten().collect();
        Ok(())
    }

    fn extra(&mut self, extra: Extra, usual: &Row, minimal: &Row) -> Option<Test> {
        match extra {
            Extra::Row(row, user) => Some(Test {
                user,
                ..self.write(row)?.test
            }),
            Extra::Single((component, cell)) => {
                let in_body = self.table.operation.components[component].location == Location::Body;
                let mut row = if in_body { minimal } else { usual }.clone();
                row[component] = cell;
                self.table
                    .open(&mut row, component)
                    .then(|| self.write(row))?
                    .map(|written| written.test)
            }
            Extra::Invalid((component, cell)) => {
                let mut row = usual.clone();
                self.table.open(&mut row, component);
                if row != *usual {
                    row = self.write(row)?.row;
                }
                row[component] = cell;
                let test = self
                    .table
                    .open(&mut row, component)
                    .then(|| self.as_it_is(&row))??;
                // A value that the spec allows must not make an accident of the whole.
                (test.valid || !self.table.cell(&row, component).accepted).then_some(test)
            }
            Extra::Damaged(damage) => {
                let inputs = damage.done_to(self.table.inputs(usual))?;
                request::write(self.table.operation, &inputs, &self.boundary)
                    .filter(|test| !test.valid)
            }
            Extra::Ready(test) => Some(*test),
            Extra::Again(_) => None,
        }
    }

    /// Each joint on the usual request, and then on other rows until they have their share.
    fn together(&mut self, varied: &[&Row], sampled: usize) -> Vec<Extra> {
        let share = self.options.joint_share;
        if share == 0.0 || self.joints.is_empty() {
            return Vec::new();
        }
        let count = (sampled as f64 * share / (1.0 - share)).ceil() as usize;
        let rows = (0..count.max(self.joints.len().min(8))).map(|index| {
            let base = if index < self.joints.len() {
                0
            } else {
                index % varied.len()
            };
            self.table.joined(
                varied[base].clone(),
                &self.joints[index % self.joints.len()],
                true,
            )
        });
        rows.map(|row| Extra::Row(row, User::First)).collect()
    }

    fn optionals(&self, usual: &Row, extremes: &[Row; 2]) -> Vec<Extra> {
        let has_options = self
            .table
            .operation
            .components
            .iter()
            .any(|component| component.guard.is_some());
        if !self.options.optionals || !has_options {
            return Vec::new();
        }
        let whole = [usual]
            .into_iter()
            .chain(extremes)
            .map(|row| Extra::Row(row.clone(), User::First));
        whole
            .chain(self.table.singles(usual).into_iter().map(Extra::Single))
            .collect()
    }

    fn fresh(&mut self, varied: &[&Row]) -> Vec<Extra> {
        if !self.options.fresh_values || self.table.operation.method != "POST" {
            return Vec::new();
        }
        let rows = varied.iter().take(MAX_FRESH).map_while(|&row| {
            self.table
                .freshened(row.clone(), varied[0], self.rng.random())
        });
        rows.map(|row| Extra::Row(row, User::First)).collect()
    }

    /// The array is sent as the first user, so that a refusal of another hides none of its tuples.
    /// Each other user then meets every tuple of one value fewer, and nobody the usual request.
    fn users(&mut self, varied: &[&Row]) -> Result<Vec<Extra>, PlanError> {
        let options = self.options;
        let Some((_, others)) = options.users.split_first().filter(|_| options.vary_users) else {
            return Ok(Vec::new());
        };
        let mut rows = vec![varied[0].clone()];
        if options.k > 1 && !others.is_empty() {
            let (sample, _) = self.sample(usize::from(options.k) - 1)?;
            rows.extend(sample.rows.iter().map(|row| self.table.row(row)));
        }
        if options.joint_share > 0.0 {
            rows.extend(
                self.joints
                    .iter()
                    .skip(1)
                    .take(7)
                    .map(|joint| self.table.joined(varied[0].clone(), joint, true)),
            );
        }
        let named = rows.iter().flat_map(|row| {
            others
                .iter()
                .map(|name| Extra::Row(row.clone(), User::Named(name.clone())))
        });
        Ok([Extra::Row(varied[0].clone(), User::Nobody)]
            .into_iter()
            .chain(named)
            .collect())
    }

    fn invalid(&self) -> Vec<Extra> {
        let values = self
            .options
            .isolate_invalid
            .then(|| self.table.invalid_values());
        values.into_iter().flatten().map(Extra::Invalid).collect()
    }

    fn malformed(&mut self, usual: &Row) -> Vec<Extra> {
        if !self.options.malformed {
            return Vec::new();
        }
        let mut extras = Vec::new();
        let body = self
            .table
            .operation
            .layout
            .body
            .as_ref()
            .filter(|_| !self.table.is_pinned(Location::Body));
        if let Some((body, test)) = body.zip(self.as_it_is(usual)) {
            let is_open = body.media.iter().any(|(media, _)| media.open);
            let declared = Vec::from_iter(
                body.media
                    .iter()
                    .filter(|_| !is_open)
                    .map(|(media, _)| media.content_type.as_str()),
            );
            extras.extend(
                malformed::garbled(&test, &declared)
                    .into_iter()
                    .map(|test| Extra::Ready(Box::new(test))),
            );
        }
        extras.extend(
            self.table
                .damages(&self.table.inputs(usual))
                .into_iter()
                .map(Extra::Damaged),
        );
        extras.extend(self.table.wrong_values().into_iter().map(Extra::Invalid));
        extras
    }
}
