//! The order in which a suite's tests run.

use tecton_suite::Test;

use crate::Operation;
use crate::plan::Plan;

/// The paper's running order.
const METHODS: [&str; 5] = ["GET", "POST", "PATCH", "PUT", "DELETE"];

/// By method, with the first round of every write ahead of the rest of any. With `by_depth`,
/// parents are written before their children and deleted after them.
pub(crate) fn running(mut plans: Vec<(&Operation, Plan)>, by_depth: bool) -> Vec<Test> {
    plans.sort_by_key(|(operation, _)| {
        let segments = operation.path.split('/').filter(|it| !it.is_empty());
        let depth = (
            operation.path.matches('{').count() as isize,
            segments.count() as isize,
        );
        let depth = match operation.method.as_str() {
            "DELETE" if by_depth => (-depth.0, -depth.1),
            "POST" | "PATCH" | "PUT" if by_depth => depth,
            _ => (0, 0),
        };
        let method = METHODS.iter().position(|it| *it == operation.method);
        (method, depth)
    });
    let count = |(_, plan): &(_, Plan)| plan.tests.len() + plan.again.len();
    let mut tests = Vec::with_capacity(plans.iter().map(count).sum());
    for (operation, plan) in &mut plans {
        match operation.method.as_str() {
            "GET" => tests.extend(std::mem::take(&mut plan.tests)),
            _ => tests.extend(plan.tests.drain(..plan.first_round)),
        }
    }
    let mut again = Vec::new();
    for (operation, plan) in plans {
        if operation.method == "DELETE" {
            tests.append(&mut again);
        }
        tests.extend(plan.tests);
        again.extend(plan.again);
    }
    tests.append(&mut again);
    tests
}
