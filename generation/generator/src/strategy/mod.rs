//! Strategies: the ways of adding requests beyond the array.
//!
//! Each is one file, which says why its requests are worth sending, and one line in the registry.
//! `CONTRIBUTING.md` shows how to write one.

mod proposal;

use tecton_suite::Test;

pub(crate) use self::proposal::Proposal;
use crate::plan::{Baselines, Builder, Change, Plan, Row};
use crate::{Component, Options, Spec};

/// Declares each strategy's module, and lists the strategy.
macro_rules! registry {
    ($($module:ident::$strategy:ident,)*) => {
        $(mod $module;)*
        /// Every strategy, in the order in which they take their turns.
        const REGISTRY: &[&dyn Strategy] = &[$(&$module::$strategy),*];
    };
}

registry! {
    first_round::FirstRound,
    examples::Examples,
    media_types::MediaTypes,
    joined_rows::JoinedRows,
    optionals::Optionals,
    fresh_values::FreshValues,
    users::Users,
    sweep::Sweep,
    invalid_values::InvalidValues,
    malformed::Malformed,
    stress::Stress,
    rereads::Rereads,
    logins::Logins,
    strays::Strays,
}

pub(crate) trait Strategy {
    /// What its tests record, and reports show.
    fn name(&self) -> &'static str;

    /// How many tests it may add each time that its turn comes, or `None` if it is switched off.
    fn share(&self, options: &Options) -> Option<usize>;

    /// Its requests for one operation, the most promising first. The budget may reach only a few.
    fn propose(&self, _builder: &mut Builder, _context: &Context) -> Vec<Proposal> {
        Vec::new()
    }

    /// For a strategy that needs the plans of all operations: it may change them, and returns any
    /// tests that belong to no operation. Those run last.
    fn finish(&self, _spec: &Spec, _plans: &mut [Plan]) -> Vec<Test> {
        Vec::new()
    }
}

/// What a strategy has to start from, for one operation.
pub(crate) struct Context<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) baselines: Baselines,
    /// A few valid rows of the array, with their tests, that together send each of its values.
    pub(crate) varied: Vec<(Row, Test)>,
    /// How many tests the array has so far.
    pub(crate) array_size: usize,
    /// The most tests that the operation may have, if there is a limit.
    pub(crate) budget: Option<usize>,
}

impl Context<'_> {
    /// The typical request, and then the varied rows.
    fn varied_rows(&self) -> Vec<&Row> {
        let varied = self.varied.iter().map(|(row, _)| row);
        Vec::from_iter([&self.baselines.typical].into_iter().chain(varied))
    }
}

/// The strategies that are switched on, each with its share.
pub(crate) fn enabled(options: &Options) -> impl Iterator<Item = (&'static dyn Strategy, usize)> {
    (REGISTRY.iter()).filter_map(|&strategy| Some((strategy, strategy.share(options)?)))
}

/// Sorts changes by the rank that each comes with. Where each input ranks its own from 0, every
/// input has its first change before any has its second.
fn by_rank(mut changes: Vec<(usize, Change)>) -> impl Iterator<Item = Change> {
    changes.sort_by_key(|(rank, _)| *rank);
    changes.into_iter().map(|(_, change)| change)
}

/// The step between the ranks of an input's changes. What is optional or nested matters less, so
/// its turn comes less often.
fn pace(component: &Component) -> usize {
    component.depth().max(1) * (1 + usize::from(component.guard.is_some()))
}
