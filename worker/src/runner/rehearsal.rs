//! The tests of a suite on which a reset is first checked.

use std::collections::HashMap;

use tecton_suite::Test;

/// The most tests that are sent in the suite's order.
const MAX_FORWARDS: usize = 2000;
/// How many of each operation's first tests are sent in reverse.
const EACH_BACKWARDS: usize = 4;

/// The whole suite, or tests spread evenly over a long one.
pub(super) fn forwards(tests: &[Test]) -> Vec<Test> {
    let step = tests.len().div_ceil(MAX_FORWARDS).max(1);
    tests.iter().step_by(step).cloned().collect()
}

/// A few tests of each operation, in reverse.
///
/// What one test leaves in memory shows only in a test that was sent before it. So if `POST /cart`
/// comes before `POST /checkout` in the suite, only the other order shows that the cart survives.
pub(super) fn backwards(tests: &[Test]) -> Vec<Test> {
    let mut counts = HashMap::<_, usize>::new();
    let mut first = Vec::new();
    for test in tests {
        let count = counts.entry(&test.operation).or_default();
        *count += 1;
        first.extend((*count <= EACH_BACKWARDS).then(|| test.clone()));
    }
    first.reverse();
    first
}
