//! The providers' invalid values, one at a time, in a request that is otherwise valid.
//!
//! A service stops at the first thing that is wrong, so a second invalid value would go untested.

use std::collections::HashSet;

use super::{Context, Proposal, Strategy, by_rank};
use crate::plan::Builder;
use crate::{Class, Options};

pub(super) struct InvalidValues;

impl Strategy for InvalidValues {
    fn name(&self) -> &'static str {
        "invalid_values"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        options.isolate_invalid.then_some(1)
    }

    fn propose(&self, builder: &mut Builder, _: &Context) -> Vec<Proposal> {
        let (space, mut seen, mut changes) = (&builder.space, HashSet::new(), Vec::new());
        let components = space.operation.components.iter().enumerate();
        for (index, component) in components.filter(|(_, it)| !it.is_link()) {
            let domain = &space.domains[index];
            for (at, choice) in domain.choices[..domain.provided].iter().enumerate() {
                // The items of an array are one family, and one of them does for all.
                if choice.class == Class::Invalid && seen.insert((&component.family, &choice.value))
                {
                    changes.push((choice.rank, (index, at)));
                }
            }
        }
        by_rank(changes).map(Proposal::flaw).collect()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::fixture::*;

    #[test]
    fn invalid_values_come_one_at_a_time() {
        let file = json!({"*": {"a": [1, 2, 99], "b": [1, 2, 99]}});
        let masked = listed(&query("ab", true), file.clone(), &plain());
        assert!(targets(&masked).contains(&"/a?a=99&b=99"));
        let suite = listed(
            &query("ab", true),
            file,
            &with(|options| options.isolate_invalid = true),
        );
        let invalid = Vec::from_iter(
            suite
                .tests
                .iter()
                .filter(|test| !test.valid)
                .map(|test| &test.target),
        );
        assert_eq!(invalid, ["/a?a=99&b=1", "/a?a=1&b=99"]);
        assert_eq!(suite.tests.len(), 6);
    }
}
