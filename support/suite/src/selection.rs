//! Which operations are tested: `--include 'GET /notes*' --exclude 'POST /logout'`.

use indexmap::IndexSet;

use crate::setup::Setup;
use crate::{Suite, Test};

/// Patterns for operations. In one, `*` stands for any text, and a path alone means every method.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Selection {
    include: Vec<String>,
    exclude: Vec<String>,
}

/// The patterns leave nothing to test.
#[derive(Debug, thiserror::Error)]
#[error(
    "`include` and `exclude` leave no operation. They are matched against names such as `{example}`"
)]
pub struct NothingSelected {
    example: String,
}

impl Selection {
    /// The operations that match one of `include`, or all if it is empty, and none of `exclude`.
    pub fn new(include: &[String], exclude: &[String]) -> Self {
        let (include, exclude) = (include.to_vec(), exclude.to_vec());
        Self { include, exclude }
    }

    /// Whether it has no pattern.
    pub fn is_all(&self) -> bool {
        self.include.is_empty() && self.exclude.is_empty()
    }

    /// Whether an operation, such as `GET /notes/{id}`, is to be tested.
    pub fn admits(&self, operation: &str) -> bool {
        let is_included = self.include.iter().any(|it| matches(it, operation));
        (self.include.is_empty() || is_included) && !self.excludes(operation)
    }

    /// Whether an operation must never be sent, even as set-up.
    pub fn excludes(&self, operation: &str) -> bool {
        self.exclude.iter().any(|it| matches(it, operation))
    }

    /// Warns of each pattern that matches none of `operations`, and fails if none is left.
    pub fn check(&self, operations: &[&str]) -> Result<(), NothingSelected> {
        for pattern in self.include.iter().chain(&self.exclude) {
            if !operations.iter().any(|it| matches(pattern, it)) {
                let nearest = tecton_input::nearest(pattern, operations.iter().copied());
                let hint = nearest.map(|it| format!("; did you mean `{it}`?"));
                tracing::warn!(
                    "`{pattern}` matches no operation{}",
                    hint.unwrap_or_default()
                );
            }
        }
        match operations.first() {
            Some(&example) if !operations.iter().any(|it| self.admits(it)) => {
                Err(NothingSelected {
                    example: example.to_owned(),
                })
            }
            _ => Ok(()),
        }
    }
}

impl Suite {
    /// Keeps the tests that `selection` admits, unless their set-up needs an excluded operation.
    pub fn select(&mut self, selection: &Selection, setup: &Setup) -> Result<(), NothingSelected> {
        if selection.is_all() {
            return Ok(());
        }
        let name = |test: &Test| match &*test.operation {
            "" => format!("{} {}", test.method, test.path()),
            operation => operation.to_owned(),
        };
        let steps = setup.steps.values().map(|it| &it.request);
        let names = IndexSet::<_>::from_iter(self.tests.iter().chain(steps).map(name));
        selection.check(&Vec::from_iter(names.iter().map(String::as_str)))?;
        self.tests.retain(|test| selection.admits(&name(test)));
        let admitted = self.tests.len();
        self.tests.retain(|test| {
            let steps = setup.before(&test.id);
            !steps
                .iter()
                .any(|it| selection.excludes(&it.request.operation))
        });
        if self.tests.len() < admitted {
            let lost = admitted - self.tests.len();
            tracing::warn!("tests left out because their set-up is excluded: {lost}");
        }
        Ok(())
    }
}

fn matches(pattern: &str, operation: &str) -> bool {
    let pattern = match pattern.trim().split_once(' ') {
        _ if pattern.starts_with('/') => format!("* {pattern}"),
        Some((method, path)) => format!("{} {}", method.to_uppercase(), path.trim()),
        None => pattern.to_owned(),
    };
    let mut pieces = pattern.split('*');
    let (first, last) = (pieces.next().unwrap_or_default(), pieces.next_back());
    let rest = operation.strip_prefix(first);
    let rest = pieces.fold(rest, |rest, piece| Some(rest?.split_once(piece)?.1));
    rest.is_some_and(|rest| last.map_or(rest.is_empty(), |last| rest.ends_with(last)))
}

#[cfg(test)]
mod tests {
    use super::matches;

    #[test]
    fn a_pattern_matches_the_whole_name() {
        for pattern in [
            "get /notes/{id}",
            "/notes/*",
            "* /notes*",
            "*",
            "*notes*{id}",
        ] {
            assert!(matches(pattern, "GET /notes/{id}"), "{pattern}");
        }
        for pattern in ["GET /notes", "PUT *", "/{id}", "GET /notes/{id}*}", ""] {
            assert!(!matches(pattern, "GET /notes/{id}"), "{pattern}");
        }
    }
}
