//! The paper's TestGen, for a whole spec: every operation's tests, in running order.

use indexmap::IndexMap;
use serde_json::Value;
use tecton_sampling::{MAX_K, SampleError};
use tecton_suite::manifest::{FORMAT_VERSION, OperationSummary, Skipped};
use tecton_suite::{Annotations, Manifest, Suite};

use crate::plan::{self, Builder, Plan, PlanError};
use crate::sharing::Shared;
use crate::{Operation, Options, Pool, Spec, spec, strategy};

/// The most tests that a suite may have.
pub const MAX_TESTS: usize = 1_000_000;
/// The most memory that a suite's tests may take.
pub const MAX_SUITE_BYTES: usize = 512 << 20;

/// Why there is no suite. The cause always lies in the spec or the options.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// A setting is out of range.
    #[error("{name} must be from {range}, not {value}")]
    Setting {
        /// The setting.
        name: &'static str,
        /// Its range.
        range: String,
        /// What was given.
        value: f64,
    },
    /// The sampler refused an operation.
    #[error("{operation}: {cause}")]
    Sample {
        /// The operation.
        operation: String,
        /// Its reason.
        cause: SampleError,
    },
    /// The suite is past a limit.
    #[error(
        "at {operation} the suite passes the limit of {MAX_TESTS} tests or {} MiB; lower the budget or k",
        MAX_SUITE_BYTES >> 20
    )]
    TooLarge {
        /// The operation that was reached.
        operation: String,
    },
    /// No request could be formed.
    #[error("the spec yields no test{}", spec::listed(skipped))]
    Empty {
        /// Its operations, with their reasons.
        skipped: Vec<Skipped>,
    },
}

impl GenerateError {
    pub(crate) fn of(operation: &Operation, error: PlanError) -> Self {
        let operation = operation.name.clone();
        match error {
            PlanError::Sample(cause) => Self::Sample { operation, cause },
            PlanError::Full => Self::TooLarge { operation },
        }
    }
}

/// Samples the candidates of `pool` into a suite. Components that it has no valid value for are
/// filled in by `random`. Warnings, the spec's and the pool's too, are in the manifest.
pub fn generate(spec: &Spec, pool: &Pool, options: &Options) -> Result<Suite, GenerateError> {
    Ok(generate_annotated(spec, pool, options)?.0)
}

/// As [`generate`], with the strategy that made each test.
pub fn generate_annotated(
    spec: &Spec,
    pool: &Pool,
    options: &Options,
) -> Result<(Suite, Annotations), GenerateError> {
    check(options)?;
    let mut manifest = Manifest {
        format_version: FORMAT_VERSION,
        tecton_version: env!("CARGO_PKG_VERSION").to_owned(),
        spec_hash: spec.hash().to_owned(),
        base_path: spec.base_path().to_owned(),
        options: serde_json::to_value(options).unwrap_or_default(),
        skipped: spec.skipped().to_vec(),
        warnings: spec.warnings().to_vec(),
        ..Manifest::default()
    };
    manifest.warnings.extend(pool.warnings().map(str::to_owned));
    let shared = Shared::new(spec, pool, options);
    let (mut plans, mut memory_left) = (Vec::new(), MAX_SUITE_BYTES);
    for operation in spec.operations() {
        if !options.all_methods && operation.http_method.is_read() && operation.method != "GET" {
            skip(
                operation,
                "`all_methods` is off, as in the paper",
                &mut manifest,
            );
            continue;
        }
        let stock = pool.complete(operation, options, &shared);
        let plan = plan::plan(
            spec,
            &mut Builder::new(operation, stock, options),
            memory_left,
        );
        let plan = plan.map_err(|error| GenerateError::of(operation, error))?;
        summarise(&plan, &mut manifest);
        if manifest.tests > MAX_TESTS as u64 {
            return Err(GenerateError::of(operation, PlanError::Full));
        }
        memory_left = plan.memory_left;
        plans.extend(Some(plan).filter(|plan| !plan.tests.is_empty()));
    }
    if plans.is_empty() {
        let skipped = manifest.skipped;
        return Err(GenerateError::Empty { skipped });
    }
    let feasible: f64 = plans.iter().map(|it| it.feasible_tuples).sum();
    let covered: f64 = plans
        .iter()
        .map(|it| it.feasible_tuples * it.tuple_share)
        .sum();
    manifest.tuple_share = if feasible > 0.0 {
        covered / feasible
    } else {
        1.0
    };

    let mut last = Vec::new();
    for (strategy, _) in strategy::enabled(options) {
        let tests = strategy.finish(spec, &mut plans).into_iter();
        last.extend(tests.map(|test| (test, strategy.name())));
    }
    manifest.tests += last.len() as u64;
    let planned = plan::order::across(plans, options.ordering).map(|it| (it.test, it.strategy));
    let (mut tests, mut annotations) = (Vec::new(), Annotations::default());
    for (test, strategy) in planned.chain(last) {
        annotations
            .strategies
            .insert(test.id.clone(), strategy.into());
        tests.push(test);
    }
    Ok((Suite { tests, manifest }, annotations))
}

fn skip(operation: &Operation, reason: &str, manifest: &mut Manifest) {
    let (operation, reason) = (operation.name.clone(), reason.to_owned());
    (manifest.warnings).push(format!("{operation} is skipped: {reason}"));
    manifest.skipped.push(Skipped { operation, reason });
}

fn summarise(plan: &Plan, manifest: &mut Manifest) {
    let (operation, tests) = (plan.operation.name.clone(), plan.tests.len() as u64);
    manifest.tests += tests;
    manifest.warnings.extend_from_slice(&plan.warnings);
    if tests == 0 {
        return skip(plan.operation, "no request can carry its values", manifest);
    }
    manifest.operations.push(OperationSummary {
        operation,
        components: plan.operation.components.len() as u64,
        tests,
        tuple_share: plan.tuple_share,
        mended: plan.repaired,
        cut: plan.operation.cut.clone(),
    });
}

/// The valid bodies of each operation, by its name: data for [`Spec::from_schemas`].
pub fn records(
    spec: &Spec,
    pool: &Pool,
    options: &Options,
) -> Result<IndexMap<String, Vec<Value>>, GenerateError> {
    check(options)?;
    let (mut options, mut memory_left) = (options.clone(), MAX_SUITE_BYTES);
    options.isolate_invalid = true;
    let records = spec.operations().iter().map(|operation| {
        let stock = pool.complete(operation, &options, &Shared::default());
        let bodies = plan::bodies(operation, stock, &options, &mut memory_left);
        let bodies = bodies.map_err(|error| GenerateError::of(operation, error))?;
        Ok((operation.name.clone(), bodies))
    });
    records.collect()
}

fn check(options: &Options) -> Result<(), GenerateError> {
    let settings = [
        ("k", f64::from(options.k), 1.0, MAX_K as f64),
        ("joint_share", options.joint_share, 0.0, 0.9),
    ];
    match settings
        .into_iter()
        .find(|(_, value, min, max)| !(min..=max).contains(&value))
    {
        Some((name, value, min, max)) => Err(GenerateError::Setting {
            name,
            range: format!("{min} to {max}"),
            value,
        }),
        None => Ok(()),
    }
}
