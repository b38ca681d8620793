//! The array: rows that together hold every combination of k components' values.

use tecton_sampling::{Sample, Settings, tuple_share};
use tecton_suite::Test;

use super::{Builder, Plan, PlanError, Row, Space, Stage};

/// What the array's tests record as their strategy.
pub(super) const NAME: &str = "array";

pub(super) struct Array {
    sample: Sample,
    settings: Settings,
    /// How many rows are added before the strategies get their turns.
    early: usize,
    /// The sampled rows that have a test, which may be the same request as another's.
    kept: Vec<tecton_sampling::Row>,
}

impl Array {
    pub(super) fn sample(builder: &mut Builder, budget: Option<usize>) -> Result<Self, PlanError> {
        let (sample, settings) = builder.sample(builder.options.k, budget)?;
        // A service refuses most sampled rows, so they must not crowd out likelier requests. They
        // have first claim to two thirds of the budget, or to one third if they cannot all fit.
        let claim = budget.map_or(usize::MAX, |budget| match sample.tuples.share < 1.0 {
            true => budget.div_ceil(3),
            false => budget - budget / 3,
        });
        let (early, kept) = (claim.min(sample.rows.len()), Vec::new());
        Ok(Self {
            sample,
            settings,
            early,
            kept,
        })
    }

    /// Adds the rows that have first claim to the budget, and returns them.
    pub(super) fn add_early(
        &mut self,
        builder: &mut Builder,
        plan: &mut Plan,
    ) -> Result<Vec<Row>, PlanError> {
        self.add(0..self.early, Stage::Array, builder, plan)
    }

    /// Adds the other rows while the budget lasts, and records what the array covers.
    pub(super) fn add_rest(
        mut self,
        builder: &mut Builder,
        plan: &mut Plan,
    ) -> Result<(), PlanError> {
        self.add(
            self.early..self.sample.rows.len(),
            Stage::Last,
            builder,
            plan,
        )?;
        if self.kept.is_empty() {
            plan.warn("no request was found that meets all constraints at once");
            // Requests that break the spec are still better than none.
            for sampled in &self.sample.rows {
                if let Some(test) = builder.exact(&builder.space.row(sampled)) {
                    self.kept.push(sampled.clone());
                    plan.add(test, NAME, Stage::Last)?;
                }
            }
        }
        let tuples = match self.kept.len() < self.sample.rows.len() {
            true => tuple_share(&builder.space.factors(), &self.kept, &self.settings)?,
            false => self.sample.tuples,
        };
        (plan.feasible_tuples, plan.tuple_share) = (tuples.feasible, tuples.share);
        Ok(())
    }

    fn add(
        &mut self,
        range: std::ops::Range<usize>,
        stage: Stage,
        builder: &mut Builder,
        plan: &mut Plan,
    ) -> Result<Vec<Row>, PlanError> {
        let mut rows = Vec::new();
        for sampled in &self.sample.rows[range] {
            if plan.budget_left() == 0 {
                break;
            }
            let mut row = builder.space.row(sampled);
            if let Some(test) = builder.build(&mut row) {
                self.kept.push(sampled.clone());
                if plan.add(test, NAME, stage)? {
                    plan.repaired += u64::from(row != builder.space.row(sampled));
                    rows.push(row);
                }
            }
        }
        Ok(rows)
    }
}

/// The valid ones among `rows`, which are the plan's so far, that each send a value which no
/// earlier one does. These few stand for the whole array.
pub(super) fn varied(rows: Vec<Row>, space: &Space, plan: &Plan) -> Vec<(Row, Test)> {
    let mut seen = Vec::from_iter(space.domains.iter().map(|it| vec![false; it.choices.len()]));
    let mut varied = Vec::new();
    for (row, planned) in rows
        .into_iter()
        .zip(&plan.tests)
        .filter(|(_, it)| it.test.valid)
    {
        let sent = space.sent(&row);
        let is_new = |&it: &usize| sent[it] && !std::mem::replace(&mut seen[it][row[it]], true);
        if (0..row.len()).filter(is_new).count() > 0 || varied.is_empty() {
            varied.push((row, planned.test.clone()));
        }
    }
    varied
}
