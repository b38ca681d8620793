//! Requests as each further user, and one with no login.
//!
//! The array is sent as the first user, so that a user who is refused hides none of its tuples.
//! The others may have rights that the first lacks.

use tecton_suite::{Test, User};

use super::{Context, Proposal, Strategy};
use crate::Options;
use crate::plan::{Builder, Row, Stage};

pub(super) struct Users;

impl Strategy for Users {
    fn name(&self) -> &'static str {
        "users"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        (options.vary_users && !options.users.is_empty()).then_some(1)
    }

    /// Each further user gets the likeliest requests, and then an array of strength k - 1.
    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        let (options, typical) = (builder.options, &context.baselines.typical);
        let others = &options.users[1..];
        let mut rows = vec![typical.clone(), context.baselines.flat.clone()];
        rows.extend(builder.with_leading_rows(typical));
        // The sampler has taken this space at strength k, so it has no cause to refuse k - 1.
        if options.k > 1
            && !others.is_empty()
            && let Ok((sample, _)) = builder.sample(options.k - 1, context.budget)
        {
            rows.extend(sample.rows.iter().map(|row| builder.space.row(row)));
        }
        let as_each = |row: Row| {
            others
                .iter()
                .map(move |it| sent_by(User::Named(it.clone()), row.clone()))
        };
        let mut proposals = Vec::from_iter(rows.into_iter().flat_map(as_each));
        proposals.insert(others.len().min(1), sent_by(User::Nobody, typical.clone()));
        proposals
    }
}

fn sent_by(user: User, mut row: Row) -> Proposal {
    Proposal::new(Stage::Likely, move |builder, _| {
        builder.build(&mut row).map(|test| Test { user, ..test })
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use tecton_suite::User;

    use crate::fixture::*;

    #[test]
    fn each_user_meets_each_value_and_nobody_tries_too() {
        let options = with(|options| {
            (options.vary_users, options.users) = (true, vec!["ada".into(), "finn".into()])
        });
        let suite = listed(
            &query("ab", true),
            json!({"*": {"a": [1, 2], "b": [3, 4]}}),
            &options,
        );
        let sent = |user: User| {
            Vec::from_iter(
                suite
                    .tests
                    .iter()
                    .filter(|test| test.user == user)
                    .map(|test| &*test.target),
            )
        };
        assert_eq!((sent(User::First).len(), sent(User::Nobody).len()), (4, 1));
        let second = sent(User::Named("finn".into())).join(" ");
        assert!(
            ["a=1", "a=2", "b=3", "b=4"]
                .iter()
                .all(|value| second.contains(value)),
            "{second}"
        );
    }
}
