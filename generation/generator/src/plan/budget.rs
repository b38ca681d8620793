//! The budget: how many tests an operation gets, and how the strategies share them.

use super::{Builder, Plan, PlanError, Space, Stage};
use crate::Options;
use crate::strategy::{Context, Proposal, Strategy};

/// Under `tests_per_input`, what an operation counts for beyond its inputs.
const FREE_INPUTS: usize = 8;
/// Under `tests_per_input`, the fewest inputs that a spec counts as having.
const SPEC_INPUTS: usize = 120;

/// The most tests for one of a spec's `operations`, or `None` for any number.
pub(super) fn of(space: &Space, operations: usize, options: &Options) -> Option<usize> {
    let inputs = (space.inputs().count() + FREE_INPUTS).max(SPEC_INPUTS / operations);
    let caps = [
        options.budget,
        inputs.saturating_mul(options.tests_per_input),
    ];
    caps.into_iter().filter(|&cap| cap > 0).min()
}

/// One strategy's proposals, the most promising first.
pub(super) struct Queue {
    pub(super) strategy: &'static dyn Strategy,
    pub(super) share: usize,
    pub(super) proposals: std::vec::IntoIter<Proposal>,
}

/// The strategies take turns until the budget is spent, so that a tight one leaves some of each.
/// In its turn a strategy adds as many tests as its share.
pub(super) fn spend(
    mut queues: Vec<Queue>,
    builder: &mut Builder,
    context: &Context,
    plan: &mut Plan,
) -> Result<(), PlanError> {
    while plan.budget_left() > 0 && !queues.is_empty() {
        for queue in &mut queues {
            let end = plan.budget_left().saturating_sub(queue.share);
            while plan.budget_left() > end
                && let Some(Proposal { stage, build }) = queue.proposals.next()
            {
                // An early request that the array has already is moved forward, at no cost.
                match build(builder, context) {
                    Some(test) if stage <= Stage::Example && plan.move_to(&test, stage) => {}
                    Some(test) => _ = plan.add(test, queue.strategy.name(), stage)?,
                    None => {}
                }
            }
        }
        queues.retain(|queue| queue.share > 0 && queue.proposals.len() > 0);
    }
    Ok(())
}
