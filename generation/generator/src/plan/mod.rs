//! Plans the tests of one operation: baseline requests, the array, strategies, budget and order.

mod array;
mod baseline;
mod budget;
mod builder;
mod draft;
pub(crate) mod order;
mod repair;
mod space;
pub(crate) mod unique;

use indexmap::IndexSet;
use serde_json::Value;
use tecton_sampling::SampleError;

use self::array::Array;
pub(crate) use self::baseline::Baselines;
pub(crate) use self::builder::Builder;
pub(crate) use self::draft::{Plan, Planned, id_of};
pub(crate) use self::order::Stage;
pub(crate) use self::space::{Change, Row, Source, Space};
use crate::pool::Stock;
use crate::request::Inputs;
use crate::strategy::{self, Context};
use crate::{Operation, Options, Spec};

/// Why an operation has no plan.
#[derive(Debug, thiserror::Error)]
pub(crate) enum PlanError {
    #[error(transparent)]
    Sample(#[from] SampleError),
    #[error("its tests take more memory than is left")]
    Full,
}

/// The tests of the builder's operation.
pub(crate) fn plan<'a>(
    spec: &Spec,
    builder: &mut Builder<'a>,
    memory_left: usize,
) -> Result<Plan<'a>, PlanError> {
    let (operation, options) = (builder.space.operation, builder.options);
    let budget = budget::of(&builder.space, spec.operations().len(), options);
    let mut plan = Plan::new(operation, budget, memory_left);
    warn_of_missing_values(&builder.space, &mut plan);

    // 1. The typical request, which the other baseline requests are built around.
    let mut typical = baseline::typical(builder);

    // 2. The array, as far as it has first claim to the budget.
    let mut array = Array::sample(builder, budget)?;
    let rows = array.add_early(builder, &mut plan)?;

    // 3. Each strategy that is switched on proposes variations of both.
    if !rows.is_empty() && strategy::enabled(options).next().is_some() {
        if builder.build(&mut typical).is_none() {
            typical.clone_from(&rows[0]);
        }
        let context = Context {
            spec,
            baselines: Baselines::around(typical, &builder.space),
            array_size: rows.len(),
            varied: array::varied(rows, &builder.space, &plan),
            budget,
        };
        let queues = strategy::enabled(options).map(|(strategy, share)| budget::Queue {
            proposals: strategy.propose(builder, &context).into_iter(),
            strategy,
            share,
        });

        // 4. The strategies share the budget, and the array gets what they leave.
        budget::spend(queues.collect(), builder, &context, &mut plan)?;
    }
    array.add_rest(builder, &mut plan)?;

    // 5. The order.
    order::within(&mut plan);
    Ok(plan)
}

/// The baseline requests: typical, flat, minimal and full.
pub(crate) fn baselines(builder: &mut Builder) -> [Inputs; 4] {
    let mut typical = baseline::typical(builder);
    builder.build(&mut typical);
    let it = Baselines::around(typical, &builder.space);
    [it.typical, it.flat, it.minimal, it.full].map(|row| builder.space.assemble(&row))
}

/// The valid bodies of an operation's array, each once.
pub(crate) fn bodies(
    operation: &Operation,
    stock: Stock,
    options: &Options,
    memory_left: &mut usize,
) -> Result<Vec<Value>, PlanError> {
    let mut builder = Builder::new(operation, stock, options);
    let (mut plan, mut bodies) = (Plan::new(operation, None, *memory_left), IndexSet::new());
    for sampled in &builder.sample(options.k, Some(options.budget))?.0.rows {
        let mut row = builder.space.row(sampled);
        if let Some(test) = builder.build(&mut row).filter(|test| test.valid) {
            plan.add(test, array::NAME, Stage::Array)?;
            bodies.extend(builder.space.assemble(&row).body.map(|(_, body)| body));
        }
    }
    *memory_left = plan.memory_left;
    Ok(bodies.into_iter().collect())
}

fn warn_of_missing_values(space: &Space, plan: &mut Plan) {
    let components = space.operation.components.iter().zip(&space.domains);
    let missing = components.filter(|(_, domain)| domain.provided == 0);
    for family in IndexSet::<_>::from_iter(missing.map(|(component, _)| &component.family)) {
        plan.warn(&format!(
            "no valid value was found for `{family}`; a values file can give one"
        ));
    }
}
