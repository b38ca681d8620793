//! The paper's TestGen, for a whole spec: every operation's tests, in running order.

use indexmap::IndexMap;
use serde_json::Value;
use tecton_sampling::{MAX_K, SampleError};
use tecton_suite::manifest::{FORMAT_VERSION, OperationSummary, Skipped};
use tecton_suite::{Manifest, Suite};

use crate::plan::{PlanError, Planner};
use crate::sharing::Shared;
use crate::{Operation, Options, Pool, Spec, logins, order, spec, strays};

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
    fn of(operation: &Operation, error: PlanError) -> Self {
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
    check(options)?;
    let mut manifest = Manifest {
        format_version: FORMAT_VERSION,
        tecton_version: env!("CARGO_PKG_VERSION").to_owned(),
        spec_hash: spec.hash().to_owned(),
        base_path: spec.base_path().to_owned(),
        options: serde_json::to_value(options).unwrap_or_default(),
        skipped: spec.skipped().to_vec(),
        warnings: spec
            .warnings()
            .iter()
            .map(String::as_str)
            .chain(pool.warnings())
            .map(str::to_owned)
            .collect(),
        ..Manifest::default()
    };
    let writes = |operation: &Operation| !matches!(operation.method.as_str(), "GET" | "DELETE");
    let rereads = options.ordering && spec.operations().iter().any(writes);
    let shared = Shared::new(spec, pool, options);
    let (mut room, mut feasible, mut covered) = (MAX_SUITE_BYTES, 0.0, 0.0);
    let mut plans = Vec::new();
    for operation in spec.operations() {
        let planner = Planner::new(
            operation,
            pool.complete(operation, options, &shared),
            options,
            &mut room,
        );
        let plan = planner.plan(
            spec.operations().len(),
            rereads && operation.method == "GET",
        );
        let mut plan = plan.map_err(|error| GenerateError::of(operation, error))?;
        let (name, tests) = (
            operation.name.clone(),
            (plan.tests.len() + plan.again.len()) as u64,
        );
        manifest.tests += tests;
        manifest.warnings.append(&mut plan.warnings);
        if manifest.tests > MAX_TESTS as u64 {
            return Err(GenerateError::TooLarge { operation: name });
        }
        if tests == 0 {
            let reason = "no request can carry its values".to_owned();
            manifest
                .warnings
                .push(format!("{name} is skipped: {reason}"));
            manifest.skipped.push(Skipped {
                operation: name,
                reason,
            });
            continue;
        }
        feasible += plan.feasible;
        covered += plan.feasible * plan.share;
        manifest.operations.push(OperationSummary {
            operation: name,
            components: operation.components.len() as u64,
            tests,
            tuple_share: plan.share,
            mended: plan.mended,
            cut: operation.cut.clone(),
        });
        plans.push((operation, plan));
    }
    if plans.is_empty() {
        return Err(GenerateError::Empty {
            skipped: manifest.skipped,
        });
    }
    manifest.tuple_share = if feasible > 0.0 {
        covered / feasible
    } else {
        1.0
    };
    if options.shared_values {
        logins::add(&mut plans);
    }
    let strays = (options.strays).then(|| strays::tests(spec, &plans));
    let mut tests = order::running(plans, options.ordering);
    tests.extend(strays.into_iter().flatten());
    manifest.tests = tests.len() as u64;
    Ok(Suite { tests, manifest })
}

/// The valid bodies of each operation, by its name: data for [`Spec::from_schemas`].
pub fn records(
    spec: &Spec,
    pool: &Pool,
    options: &Options,
) -> Result<IndexMap<String, Vec<Value>>, GenerateError> {
    check(options)?;
    let options = Options {
        isolate_invalid: true,
        ..options.clone()
    };
    let (mut room, shared) = (MAX_SUITE_BYTES, Shared::default());
    let records = spec.operations().iter().map(|operation| {
        let planner = Planner::new(
            operation,
            pool.complete(operation, &options, &shared),
            &options,
            &mut room,
        );
        Ok((
            operation.name.clone(),
            planner
                .records()
                .map_err(|error| GenerateError::of(operation, error))?,
        ))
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
