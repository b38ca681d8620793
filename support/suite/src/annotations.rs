//! What a suite's files hold beside its requests: strategies and set-up.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::Test;
use crate::line::{Line, SetupKeys};
use crate::setup::{Needs, Setup, Source, Step};

/// What a suite's files hold beside its requests.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Annotations {
    /// The strategy that made each test, by the test's id. A hand-written test may have none.
    pub strategies: HashMap<String, Cow<'static, str>>,
    /// The steps that tests need.
    pub setup: Setup,
    /// Whether the suite is a round of learning. See [`Observation`](crate::exchanges::Observation).
    pub observe: bool,
}

impl Annotations {
    /// The strategy that made `test`.
    pub fn strategy(&self, test: &Test) -> Option<&str> {
        self.strategies.get(&test.id).map(|name| &**name)
    }

    /// Records what a line holds beside its request, and gives the request back if it is a test.
    pub(crate) fn take(&mut self, line: Line<'static>) -> Result<Option<Test>, String> {
        let (test, keys) = (line.test.into_owned(), line.setup);
        let (id, is_listed) = (
            test.id.clone(),
            keys.needs.is_some() || keys.binds.is_some(),
        );
        let needs = keys.needs.unwrap_or_default();
        if let Some(flaw) = is_listed.then(|| self.setup.flaw(&test, &needs)).flatten() {
            return Err(flaw);
        }
        if self.setup.steps.contains_key(&id) || is_listed && self.setup.needs.contains_key(&id) {
            return Err(format!("an earlier line has the id `{id}` too"));
        }
        self.observe |= keys.observe;
        self.strategies
            .extend(line.strategy.map(|name| (id.clone(), name)));
        let Some(binds) = keys.binds else {
            (self.setup.needs).extend(is_listed.then(|| (id, Needs::new(needs, keys.fresh))));
            return Ok(Some(test));
        };
        if let Some(odd) = binds.values().find(|it| Source::parse(it).is_none()) {
            return Err(format!(
                "`{odd}` is none of `$response.body`, `$response.body#/pointer` and `$response.header.Name`"
            ));
        }
        let step = Step {
            once: keys.once,
            ..Step::new(test, needs, binds)
        };
        self.setup.steps.insert(id, step);
        Ok(None)
    }

    pub(crate) fn line<'a>(&'a self, test: &'a Test) -> Line<'a> {
        let mut setup = SetupKeys::default();
        if let Some(step) = self.setup.steps.get(&test.id) {
            (setup.needs, setup.binds) = (Some(step.needs.clone()), Some(step.binds.clone()));
            setup.once = step.once;
        } else if let Some(needs) = self.setup.needs.get(&test.id) {
            (setup.needs, setup.fresh) = (Some(needs.steps.clone()), needs.fresh);
        }
        setup.observe = self.observe;
        let (strategy, test) = (self.strategy(test).map(Cow::from), Cow::Borrowed(test));
        Line {
            test,
            strategy,
            setup,
        }
    }
}
