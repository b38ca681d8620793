//! Requests beside the spec, which reach a service's handlers for unknown paths and methods.

use indexmap::{IndexMap, IndexSet};
use tecton_suite::{Method, Test, User};

use super::Strategy;
use crate::plan::{Plan, id_of};
use crate::{Options, Spec};

/// A framework treats all its paths alike, so a few of each kind do.
const MAX_PATHS: usize = 2;
const MAX_PARENTS: usize = 6;
/// Two that frameworks know, one that servers forbid, and one that is newer than most.
const METHODS: [Method; 4] = [Method::Options, Method::Patch, Method::Trace, Method::Query];
const UNKNOWN: &str = "no-such-path";

pub(super) struct Strays;

impl Strategy for Strays {
    fn name(&self) -> &'static str {
        "strays"
    }

    /// Its tests belong to no operation, so they take nothing from any operation's budget.
    fn share(&self, options: &Options) -> Option<usize> {
        options.strays.then_some(0)
    }

    /// Undeclared methods on declared paths, the undeclared parents of those paths, the root, and
    /// a path that does not exist. None has a body, and none is a DELETE or a PUT.
    fn finish(&self, spec: &Spec, plans: &mut [Plan]) -> Vec<Test> {
        // One could reach an operation that the user has left out.
        if spec.is_narrowed() {
            return Vec::new();
        }
        let declared = |path: &str| {
            let alike = (spec.operations().iter()).filter(|it| fits(&it.path, path));
            Vec::from_iter(alike.map(|operation| operation.http_method))
        };
        let targets = plans
            .iter()
            .filter_map(|plan| Some(&plan.tests.first()?.test));
        let paths = IndexSet::<_>::from_iter(targets.map(Test::path));
        let parents = paths.iter().flat_map(|path| {
            let ends = path.match_indices('/').skip(1);
            ends.map(|(end, _)| &path[..end])
        });
        let parents = IndexSet::<_>::from_iter(parents).into_iter();
        let mut parents = Vec::from_iter(parents.filter(|path| declared(path).is_empty()));
        parents.sort_by_key(|path| path.matches('/').count());

        let mut requests = Vec::new();
        for path in paths.iter().take(MAX_PATHS) {
            requests.extend(METHODS.map(|method| (method, (*path).to_owned())));
        }
        for path in parents.into_iter().take(MAX_PARENTS) {
            requests.extend([Method::Get, Method::Post].map(|method| (method, path.to_owned())));
        }
        requests.extend(["", UNKNOWN].map(|name| (Method::Get, format!("/{name}"))));
        requests.retain(|(method, path)| !declared(path).contains(method));
        requests.into_iter().map(test).collect()
    }
}

/// It has no operation, so its answer counts for none.
fn test((method, target): (Method, String)) -> Test {
    let test = Test {
        id: String::new(),
        operation: method.into(),
        method: method.into(),
        target,
        headers: IndexMap::new(),
        body: None,
        body_base64: None,
        user: User::First,
        valid: false,
    };
    Test {
        id: id_of(&test),
        operation: String::new(),
        ..test
    }
}

fn fits(template: &str, path: &str) -> bool {
    let (wanted, found) = (template.split('/'), path.split('/'));
    wanted.clone().count() == found.clone().count()
        && (wanted.zip(found)).all(|(wanted, found)| wanted == found || wanted.contains('{'))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use crate::fixture::*;

    #[test]
    fn strays_leave_the_spec_and_count_for_no_operation() {
        let suite = random(&shop(), &with(|options| options.strays = true));
        let strays = suite.tests.iter().filter(|test| test.operation.is_empty());
        let strays = Vec::from_iter(strays.map(|test| format!("{} {}", test.method, test.target)));
        for wanted in [
            "PATCH /v1/items",
            "TRACE /v1/items",
            "POST /v1",
            "GET /no-such-path",
        ] {
            assert!(
                strays.contains(&wanted.to_owned()),
                "{wanted} in {strays:?}"
            );
        }
        assert!(!strays.contains(&"POST /v1/items".to_owned()));
        let ids = HashSet::<_>::from_iter(suite.tests.iter().map(|test| &test.id));
        assert_eq!(ids.len() as u64, suite.manifest.tests);
    }
}
