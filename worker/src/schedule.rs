//! Thins out a suite that would not end in time, so that its last operations are tested too.

use std::collections::HashMap;
use std::time::Instant;

use tecton_suite::{Annotations, Test};

/// The shares of the time at which the first test and the last are due. The slack at the start
/// spares a suite that is only slow at first.
const FIRST_DUE: f64 = 0.15;
const LAST_DUE: f64 = 0.85;
/// The strategies whose few tests reach an operation or a check, and how many tests of any other
/// kind each operation gets however late it is.
const ESSENTIAL: [&str; 2] = ["accepted", "after_delete"];
const FEWEST: usize = 2;

pub(crate) struct Schedule {
    start: Instant,
    deadline: Instant,
    tests: usize,
    next: usize,
    /// How many tests of each operation were admitted.
    admitted: HashMap<String, usize>,
}

impl Schedule {
    pub(crate) fn new(start: Instant, deadline: Instant, tests: usize) -> Self {
        Self {
            start,
            deadline,
            tests,
            next: 0,
            admitted: HashMap::new(),
        }
    }

    /// Whether the next test is sent, if its turn comes `now`.
    pub(crate) fn admits(&mut self, test: &Test, annotations: &Annotations, now: Instant) -> bool {
        self.next += 1;
        let share = FIRST_DUE + (LAST_DUE - FIRST_DUE) * self.next as f64 / self.tests as f64;
        let due = self.start
            + self
                .deadline
                .saturating_duration_since(self.start)
                .mul_f64(share);
        let count = self.admitted.entry(test.operation.clone()).or_default();
        let is_essential = annotations
            .strategy(test)
            .is_some_and(|it| ESSENTIAL.contains(&it));
        let is_admitted = now <= due || is_essential || *count < FEWEST;
        *count += usize::from(is_admitted);
        is_admitted
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use serde_json::json;

    use super::*;

    #[test]
    fn a_slow_suite_is_thinned_evenly_and_a_quick_one_is_sent_whole() -> serde_json::Result<()> {
        for (millis, expected) in [(1, [100; 3]), (10, [38, 24, 23])] {
            let (start, mut sent) = (Instant::now(), [0; 3]);
            let (mut schedule, mut now) = (
                Schedule::new(start, start + Duration::from_millis(995), 300),
                start,
            );
            for operation in (0..300).map(|it| it / 100) {
                let test = json!({"id": "", "operation": operation.to_string(), "method": "GET", "target": "/", "valid": true});
                if schedule.admits(&serde_json::from_value(test)?, &Annotations::default(), now) {
                    sent[operation] += 1;
                    now += Duration::from_millis(millis);
                }
            }
            assert!(
                sent.iter()
                    .zip(expected)
                    .all(|(sent, expected): (&i32, i32)| (sent - expected).abs() <= 1),
                "{sent:?}"
            );
        }
        Ok(())
    }
}
