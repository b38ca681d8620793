//! Code that runs once in a JVM's life, such as a static initialiser or the filling of a cache.
//!
//! On a new instance, a shard that first uses a class runs its initialiser. After a reset it does
//! not, and would seem to cover less. A check shows which probes those are: they fire in its first
//! pass and not in its second. They are then added to each later shard that would have fired them.

use tecton_jvm::{ExecError, Probes};
use tecton_suite::{Exchange, Test};

use crate::{Pass, ShardResult};

#[derive(Default)]
pub(super) struct Once(Vec<(Probes, Cause)>);

/// What a shard must do to fire some probes on a new instance.
enum Cause {
    /// Run any code of their class, which was loaded as they fired.
    Class,
    /// Do as the test at which they fired: get its status from its operation, and run all the code
    /// that it was the first to run.
    Test {
        answer: Option<(String, Option<u16>)>,
        company: Probes,
    },
}

impl Once {
    /// Learns from two passes over the same tests. `known` are the probes of earlier checks.
    pub(super) fn learn(
        &mut self,
        tests: &[Test],
        first: &Pass,
        again: &Pass,
        known: &Probes,
    ) -> Result<(), ExecError> {
        let (Some(all), Some(recurring)) = (&first.result.probes, &again.result.probes) else {
            return Ok(());
        };
        let mut earlier = first.result.startup.clone().unwrap_or_default();
        if first.trace.is_empty() {
            earlier.merge(known)?;
        }
        let exchange = |test: &Test| {
            first
                .result
                .exchanges
                .iter()
                .find(|it| it.test.id == test.id)
        };
        // The logins come first. A pass that was not traced counts as one long test.
        let traced = [None]
            .into_iter()
            .chain(tests.iter().map(Some))
            .zip(&first.trace);
        for (test, fired) in traced.chain([(None, all)]) {
            let new = fired.without(&earlier);
            let once = new.without(recurring);
            for (_, probes) in once.without(known).by_class() {
                let is_loaded =
                    probes.shares_a_class_with(recurring) && !probes.shares_a_class_with(&earlier);
                let cause = match is_loaded {
                    true => Cause::Class,
                    false => Cause::Test {
                        answer: test.and_then(exchange).map(answer),
                        company: new.without(&once),
                    },
                };
                self.0.push((probes, cause));
            }
            earlier.merge(&new)?;
        }
        Ok(())
    }

    /// Adds what a shard that ran after a reset would have fired on a new instance.
    pub(super) fn credit(&self, result: &mut ShardResult) -> Result<(), ExecError> {
        let ShardResult {
            curve,
            probes,
            exchanges,
            ..
        } = result;
        let along_the_way = curve
            .iter_mut()
            .map(|at| (at.requests as usize, &mut at.probes));
        for (requests, fired) in along_the_way.chain(probes.iter_mut().map(|it| (usize::MAX, it))) {
            for (probes, cause) in &self.0 {
                let is_due = match cause {
                    Cause::Class => probes.shares_a_class_with(fired),
                    Cause::Test {
                        answer: wanted,
                        company,
                    } => {
                        let is_given = |wanted: &_| {
                            exchanges
                                .iter()
                                .take(requests)
                                .any(|it| answer(it) == *wanted)
                        };
                        company.without(fired).fired() == 0 && wanted.as_ref().is_none_or(is_given)
                    }
                };
                if is_due {
                    fired.merge(probes)?;
                }
            }
        }
        Ok(())
    }
}

fn answer(exchange: &Exchange) -> (String, Option<u16>) {
    (exchange.test.operation.clone(), exchange.status())
}
