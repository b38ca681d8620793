//! A request that a strategy would like to send. It is built only if the budget reaches it.

use tecton_suite::Test;

use super::Context;
use crate::plan::{Builder, Change, Row, Stage};

type Build = Box<dyn FnOnce(&mut Builder, &Context) -> Option<Test>>;

pub(crate) struct Proposal {
    pub(crate) stage: Stage,
    /// Gives `None` if the request cannot be formed, and then costs no budget.
    pub(crate) build: Build,
}

impl Proposal {
    pub(super) fn new(
        stage: Stage,
        build: impl FnOnce(&mut Builder, &Context) -> Option<Test> + 'static,
    ) -> Self {
        let build = Box::new(build);
        Self { stage, build }
    }

    /// A test that is built already.
    pub(super) fn test(stage: Stage, test: Test) -> Self {
        Self::new(stage, |_, _| Some(test))
    }

    /// A row that is meant to be valid.
    pub(super) fn row(mut row: Row) -> Self {
        Self::new(Stage::Likely, move |builder, _| builder.build(&mut row))
    }

    /// The typical request, with one value that may be invalid.
    pub(super) fn flaw(change: Change) -> Self {
        Self::new(Stage::Unlikely, move |builder, context| {
            builder.with_flaw(&context.baselines.typical, change)
        })
    }
}
