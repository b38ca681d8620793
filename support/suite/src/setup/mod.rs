//! Set-up: requests that make the things which tests name.
//!
//! ```json
//! {"id": "notes", "method": "POST", "target": "/notes", "binds": {"id": "$response.body#/id"}, ...}
//! {"id": "a1", "method": "GET", "target": "/notes/{{notes.id}}", "needs": ["notes"], ...}
//! ```
//!
//! A line with `binds` is a step. It is sent when a test first needs it, and its answer gives
//! `{{notes.id}}` its value. So a test depends on the set-up, and never on another test.

mod source;
mod template;
mod written;

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};

pub use self::source::{Source, select};
pub use self::template::{UNIQUE, fill, fill_test, placeholders};
pub use self::written::Written;
use crate::Test;

/// How an incident starts that tells of a failed step, and not of a restart.
pub const FAILED_STEP: &str = "the set-up step ";

/// A suite's set-up, and what each test needs of it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The steps by name. Each needs only earlier ones.
    pub steps: IndexMap<String, Step>,
    /// By test id. A test that is not listed is sent as it is, with no placeholder filled in.
    pub needs: HashMap<String, Needs>,
}

/// One request of the set-up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    /// The request. Its id is the step's name.
    pub request: Test,
    /// The steps that come before it.
    pub needs: Vec<String>,
    /// The names that it gives values to, each with its [`Source`].
    pub binds: IndexMap<String, String>,
    /// Whether the service would refuse it a second time, so that all tests must share its thing.
    pub once: bool,
}

/// What a test needs of the set-up.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Needs {
    /// The steps whose names it uses, or whose effects it relies on.
    pub steps: Vec<String>,
    /// Whether those steps run anew for this test, so that it may change or delete what they make.
    pub fresh: bool,
}

impl Step {
    /// A step that any number of tests may have run for them.
    pub fn new(request: Test, needs: Vec<String>, binds: IndexMap<String, String>) -> Self {
        Self {
            request,
            needs,
            binds,
            once: false,
        }
    }
}

impl Needs {
    /// Needs of these steps, run anew if `fresh`.
    pub fn new(steps: Vec<String>, fresh: bool) -> Self {
        Self { steps, fresh }
    }
}

impl Setup {
    /// Whether the suite can be sent by a program that knows nothing of set-up.
    pub fn is_empty(&self) -> bool {
        self.steps.is_empty() && self.needs.is_empty()
    }

    /// The named steps and all that they need in turn, in running order.
    pub fn closure(&self, names: &[String]) -> Vec<&Step> {
        let index = |name: &String| self.steps.get_index_of(name);
        let mut found = IndexSet::<_>::from_iter(names.iter().filter_map(index));
        let mut next = 0;
        while let Some(&at) = found.get_index(next) {
            found.extend(self.steps[at].needs.iter().filter_map(index));
            next += 1;
        }
        found.sort_unstable();
        found.into_iter().map(|at| &self.steps[at]).collect()
    }

    /// The steps that run before the test or step with this id.
    pub fn before(&self, id: &str) -> Vec<&Step> {
        let of_test = self.needs.get(id).map(|needs| &needs.steps);
        let names = of_test.or_else(|| self.steps.get(id).map(|step| &step.needs));
        self.closure(names.map_or(&[], Vec::as_slice))
    }

    /// The names of the steps that run anew for the test with this id. What can be made only once
    /// is shared even by a `fresh` test, and so is all that it rests on.
    pub fn anew(&self, id: &str) -> HashSet<&str> {
        if !self.needs.get(id).is_some_and(|it| it.fresh) {
            return HashSet::new();
        }
        let steps = self.before(id);
        let once = steps.iter().filter(|it| it.once);
        let shared = self.closure(&Vec::from_iter(once.map(|it| it.request.id.clone())));
        let own = steps.into_iter().filter(|it| !shared.contains(it));
        own.map(|it| &*it.request.id).collect()
    }

    /// Whether the placeholders of the test or step with this id are filled in.
    pub fn fills(&self, id: &str) -> bool {
        self.needs.contains_key(id) || self.steps.contains_key(id)
    }

    /// Why a line that `needs` these steps could never be sent, if that is so.
    pub(crate) fn flaw(&self, request: &Test, needs: &[String]) -> Option<String> {
        let known = || self.steps.keys().map(String::as_str);
        if let Some(name) = needs.iter().find(|name| !self.steps.contains_key(*name)) {
            let hint =
                tecton_input::nearest(name, known()).map(|it| format!("; did you mean `{it}`?"));
            return Some(format!(
                "it needs `{name}`, and no earlier line is a step of that name{}",
                hint.unwrap_or_default()
            ));
        }
        let steps = self.closure(needs);
        let texts = [&request.target]
            .into_iter()
            .chain(request.headers.values())
            .chain(&request.body);
        texts
            .flat_map(|text| placeholders(text))
            .find_map(|placeholder| {
                let (step, name) = placeholder.split_once('.')?;
                let step = self.steps.get(step)?;
                let id = &step.request.id;
                match steps.iter().any(|it| it.request.id == *id) {
                    false => Some(format!(
                        "it uses `{{{{{placeholder}}}}}`, so add `{id}` to its `needs`"
                    )),
                    true => (!step.binds.contains_key(name))
                        .then(|| format!("the step `{id}` binds no `{name}`")),
                }
            })
    }
}
