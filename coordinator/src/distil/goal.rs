//! What a suite achieves, and which of its tests achieves what.

use std::collections::{BTreeSet, HashSet};

use tecton_fault::{OwnCode, fault_id};
use tecton_jvm::Probes;
use tecton_suite::{Exchange, Test};
use tecton_worker::{Pass, ShardResult};

/// One thing that a distilled suite must keep. The same probes give the same lines and branches.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Goal {
    /// A probe, by its class's id and its place there.
    Probe(u64, u32),
    /// A 2xx from this operation.
    Success(String),
    /// The fault with this id.
    Fault(String),
}

pub type Goals = HashSet<Goal>;

/// One test of the full suite, as it went.
pub struct Traced {
    pub goals: Goals,
    /// Whether it or its set-up is of a kind that changes data.
    pub writes: bool,
    /// Whether such a request was not refused.
    pub has_written: bool,
    /// The words and numbers of its requests, and of the answers to those that wrote.
    pub words: BTreeSet<String>,
}

pub fn of_probes(probes: &Probes) -> impl Iterator<Item = Goal> {
    probes.iter().map(|(class, at)| Goal::Probe(class, at))
}

/// All that a pass achieved.
pub fn of_result(result: &ShardResult, own: &OwnCode) -> Goals {
    result
        .probes
        .iter()
        .flat_map(of_probes)
        .chain(of_answers(&result.exchanges, own))
        .collect()
}

/// Each test's part in a traced pass. A step of the set-up counts for the test that it ran for.
pub fn by_test(tests: &[Test], pass: &Pass, own: &OwnCode) -> Vec<Traced> {
    let mut rest = &pass.result.exchanges[..];
    let traced = |(test, probes): (&Test, &Probes)| {
        let count = rest
            .iter()
            .position(|it| it.test.id == test.id)
            .map_or(0, |at| at + 1);
        let exchanges = rest.split_off(..count).unwrap_or_default();
        let writes = || {
            exchanges
                .iter()
                .filter(|it| !it.test.is_read() && it.was_sent())
        };
        let asked = exchanges
            .iter()
            .flat_map(|it| [&it.test.target].into_iter().chain(&it.test.body));
        let texts = asked.chain(writes().filter_map(|it| Some(&it.response.as_ref()?.body)));
        let words = texts
            .flat_map(|text| text.split(|c: char| !c.is_alphanumeric()))
            .filter(|it| !it.is_empty());
        Traced {
            goals: of_probes(probes)
                .chain(of_answers(exchanges, own))
                .collect(),
            writes: writes().next().is_some(),
            has_written: writes().any(|it| !matches!(it.status(), Some(400..500))),
            words: words.map(str::to_owned).collect(),
        }
    };
    tests
        .iter()
        .zip(pass.trace.iter().skip(1))
        .map(traced)
        .collect()
}

fn of_answers<'a>(exchanges: &'a [Exchange], own: &'a OwnCode) -> impl Iterator<Item = Goal> + 'a {
    exchanges.iter().filter_map(|it| match it.status()? {
        200..300 => Some(Goal::Success(it.test.operation.clone())),
        _ => fault_id(it, own).map(Goal::Fault),
    })
}
