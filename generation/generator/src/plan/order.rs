//! The order in which tests run.
//!
//! The paper's order is by method: GET, POST, PATCH, PUT, DELETE. Stages refine it, so that the
//! whole suite runs in four phases:
//!
//! 1. the reads, and then the first round of every write and deletion;
//! 2. the other writes;
//! 3. the reads that wait for the writes;
//! 4. the other deletions.

use std::iter::repeat;

use tecton_suite::Method;

use super::{Plan, Planned};

const METHODS: [Method; 8] = [
    Method::Get,
    Method::Head,
    Method::Options,
    Method::Query,
    Method::Post,
    Method::Patch,
    Method::Put,
    Method::Delete,
];

/// When a test runs among those of its operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stage {
    /// Before the other tests of every operation that writes or deletes.
    FirstRound,
    /// Its author knows it to work, so it comes before the operation's guesses.
    Example,
    /// It may well succeed, so it runs while the service's data is still as it started.
    Likely,
    /// With the rows of the array.
    Array,
    /// The service will probably refuse it, and may be left in an odd state if it does not.
    Unlikely,
    /// After the operation's other tests.
    Last,
    /// After the writes of all operations.
    AfterWrites,
}

/// Sorts an operation's tests by stage.
pub(super) fn within(plan: &mut Plan) {
    // Flawed deletions go early, while the things that they name still exist.
    let deletes = plan.operation.http_method == Method::Delete;
    plan.tests.sort_by_key(|planned| match planned.stage {
        Stage::Unlikely if deletes => (Stage::FirstRound, 1),
        stage => (stage, 0),
    });
}

/// The tests of all plans. With `by_depth`, parents are written before their children and deleted
/// after them.
pub(crate) fn across(
    mut plans: Vec<Plan>,
    by_depth: bool,
) -> impl Iterator<Item = Planned> + use<> {
    plans.sort_by_key(|Plan { operation, .. }| {
        let segments = operation.path.split('/').filter(|it| !it.is_empty());
        let depth = [operation.path.matches('{').count(), segments.count()].map(|it| it as isize);
        let depth = match operation.http_method {
            Method::Delete if by_depth => depth.map(|it| -it),
            Method::Post | Method::Patch | Method::Put if by_depth => depth,
            _ => [0, 0],
        };
        (
            METHODS.iter().position(|it| *it == operation.http_method),
            depth,
        )
    });
    let mut phases: [Vec<Planned>; 4] = Default::default();
    for (method, planned) in plans
        .into_iter()
        .flat_map(|it| repeat(it.operation.http_method).zip(it.tests))
    {
        let phase = match (planned.stage, method) {
            (Stage::AfterWrites, _) => 2,
            (stage, _) if stage == Stage::FirstRound || method.is_read() => 0,
            (_, Method::Delete) => 3,
            _ => 1,
        };
        phases[phase].push(planned);
    }
    phases.into_iter().flatten()
}
