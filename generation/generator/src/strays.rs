//! Requests beside the spec, which reach a service's handlers for unknown paths and methods.

use indexmap::{IndexMap, IndexSet};
use tecton_suite::{Test, User};

use crate::plan::{Plan, id_of};
use crate::{Operation, Spec};

/// A framework treats all its paths alike, so a few of each kind do.
const MAX_PATHS: usize = 2;
const MAX_PARENTS: usize = 6;
/// Two that frameworks know, one that servers forbid, and one that is newer than most.
const METHODS: [&str; 4] = ["OPTIONS", "PATCH", "TRACE", "QUERY"];
const UNKNOWN: &str = "no-such-path";

/// Undeclared methods on declared paths, the undeclared parents of those paths, the root, and a
/// path that is none. None has a body, and none is a DELETE or a PUT.
pub(crate) fn tests(spec: &Spec, plans: &[(&Operation, Plan)]) -> Vec<Test> {
    let declared = |path: &str| {
        let alike = (spec.operations().iter()).filter(|it| fits(&it.path, path));
        Vec::from_iter(alike.map(|operation| operation.method.as_str()))
    };
    let targets = plans.iter().filter_map(|(_, plan)| plan.tests.first());
    let paths = IndexSet::<_>::from_iter(targets.filter_map(|it| it.target.split('?').next()));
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
        requests.extend(["GET", "POST"].map(|method| (method, path.to_owned())));
    }
    requests.extend(["", UNKNOWN].map(|name| ("GET", format!("/{name}"))));
    requests.retain(|(method, path)| !declared(path).contains(method));
    requests.into_iter().map(test).collect()
}

/// It has no operation, so its answer counts for none.
fn test((method, target): (&str, String)) -> Test {
    let test = Test {
        id: String::new(),
        operation: method.to_owned(),
        method: method.to_owned(),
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
