//! A first round: each operation's likeliest writes and deletions, ahead of all its other tests.
//!
//! Hundreds of odd writes leave a service's data in a state that later operations trip over. So
//! every operation gets a few good requests in before any operation sends its odd ones.

use rand::seq::IndexedRandom;
use tecton_suite::Method;

use super::{Context, Proposal, Strategy};
use crate::plan::{Builder, Row, Source, Stage};
use crate::{Class, Location, Options};

/// How many stored things, and how many created ones, the round deletes.
const DELETIONS: usize = 2;

pub(super) struct FirstRound;

impl Strategy for FirstRound {
    fn name(&self) -> &'static str {
        "first_round"
    }

    /// Its few requests all come before the other strategies' turns.
    fn share(&self, options: &Options) -> Option<usize> {
        options.rounds.then_some(usize::MAX)
    }

    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        let (typical, flat) = (&context.baselines.typical, &context.baselines.flat);
        let mut rows = match builder.space.operation.http_method {
            method if method.is_read() => Vec::new(),
            Method::Delete => deletions(builder, typical),
            _ => {
                let mut rows = vec![flat.clone()];
                rows.extend(builder.with_leading_rows(flat));
                rows.push(typical.clone());
                rows.dedup();
                Vec::from_iter(rows.iter().map(|row| builder.with_unique_names(row)))
            }
        };
        rows.truncate(
            context
                .budget
                .map_or(usize::MAX, |budget| budget - context.array_size),
        );
        let stage = Stage::FirstRound;
        Vec::from_iter(rows.into_iter().map(|row| Proposal {
            stage,
            ..Proposal::row(row)
        }))
    }
}

/// Deletions of things other than the one that the typical request names, which other tests need.
/// They are drawn at random, so that two operations on one kind of thing each find some left.
fn deletions(builder: &mut Builder, typical: &Row) -> Vec<Row> {
    let space = &mut builder.space;
    let Some((key, _)) = space
        .inputs()
        .filter(|(_, it)| it.location == Location::Path)
        .last()
    else {
        return Vec::new();
    };
    let joined = builder.joined_rows.iter();
    let mut stored = Vec::from_iter(joined.map(|it| space.join(typical.clone(), it, true)));
    let naming = |source| {
        let choices = space.domains[key].choices.iter().enumerate();
        let choices = choices.filter(|(_, it)| it.source == source && it.class == Class::Typical);
        Vec::from_iter(choices.map(|(choice, _)| {
            let mut row = typical.clone();
            row[key] = choice;
            row
        }))
    };
    if stored.is_empty() {
        stored = naming(Source::Stored);
    }
    let mut deletions = Vec::new();
    for mut rows in [stored, naming(Source::Created)] {
        rows.retain(|row| row[key] != typical[key]);
        deletions.extend(rows.sample(&mut builder.rng, DELETIONS).cloned());
    }
    deletions
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::Options;
    use crate::fixture::*;

    #[test]
    fn the_first_round_spares_the_typical_row_and_created_ids_are_read_after_the_writes() {
        let given = json!({"*": {"id": [10, 11, 12]}});
        let suite = provided(&shop(), "mock", given, &Options::best());
        let rounds = Vec::from_iter(suite.tests.chunk_by(|a, b| a.operation == b.operation));
        let methods = Vec::from_iter(rounds.iter().map(|round| &*round[0].method));
        let expected = "GET POST PUT DELETE POST PUT GET DELETE";
        assert_eq!(methods[..8].join(" "), expected);
        let names = |round: usize, id| {
            rounds[round]
                .iter()
                .any(|it| it.target == format!("/v1/items/{id}"))
        };
        assert!(!names(3, 10) && names(3, 11) && names(3, 12) && rounds[3].len() == 4);
        assert!(names(7, 10) && names(6, 15) && !names(0, 15));
    }
}
