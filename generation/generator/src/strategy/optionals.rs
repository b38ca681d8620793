//! Optional parts: all, none, each alone, and each left out.
//!
//! Optional parameters often exclude one another, and a row of the array has about half of them.

use std::collections::HashSet;

use super::{Context, Proposal, Strategy};
use crate::plan::{Builder, Change, Row, Space, Stage};
use crate::{Kind, Location, Options};

pub(super) struct Optionals;

impl Strategy for Optionals {
    fn name(&self) -> &'static str {
        "optionals"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        options.optionals.then_some(1)
    }

    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        let (space, baselines) = (&builder.space, &context.baselines);
        if space
            .operation
            .components
            .iter()
            .all(|it| it.guard.is_none())
        {
            return Vec::new();
        }
        let whole = [
            &baselines.typical,
            &baselines.flat,
            &baselines.minimal,
            &baselines.full,
        ];
        let mut proposals = Vec::from(whole.map(|row| Proposal::row(row.clone())));
        let mut singles = singles(space, &baselines.typical).into_iter().map(alone);
        for omission in omissions(space, &baselines.typical) {
            proposals.push(left_out(omission));
            proposals.extend(singles.next());
        }
        proposals.extend(singles);
        proposals
    }
}

/// A parameter is added to the typical request, and a field to the minimal one.
fn alone((component, choice): Change) -> Proposal {
    Proposal::new(Stage::Likely, move |builder, context| {
        let mut row = match builder.space.operation.components[component].location {
            Location::Body => context.baselines.minimal.clone(),
            _ => context.baselines.typical.clone(),
        };
        row[component] = choice;
        builder.space.enable(&mut row, component).then_some(())?;
        builder.build(&mut row)
    })
}

fn left_out((presence, absent): Change) -> Proposal {
    Proposal::new(Stage::Unlikely, move |builder, context| {
        let mut row = builder.with_unique_names(&context.baselines.typical);
        row[presence] = absent;
        builder.build(&mut row)
    })
}

/// Each optional part, the outermost first, and then each further value of an optional parameter.
fn singles(space: &Space, typical: &Row) -> Vec<Change> {
    let (mut first, mut further, mut families) = (Vec::new(), Vec::new(), HashSet::new());
    for (index, it) in space.operation.components.iter().enumerate() {
        let is_in_link = it.primitive().is_some() && it.is_link() && it.depth() > 1;
        if it.guard.is_none()
            || !families.insert(&it.family)
            || it.kind == Kind::Presence
            || is_in_link
        {
            continue;
        }
        first.push((index, typical[index]));
        if it.primitive().is_some() && it.location != Location::Body {
            let others = space.domains[index]
                .levels
                .iter()
                .filter(|&&it| it != typical[index]);
            further.extend(others.map(|&choice| (index, choice)));
        }
    }
    first.sort_by_key(|&(index, _)| space.operation.components[index].depth());
    [first, further].concat()
}

/// Each optional field of the typical request left out, the outermost first.
fn omissions(space: &Space, typical: &Row) -> Vec<Change> {
    let sent = space.sent(typical);
    let present = (0..sent.len()).filter(|&it| sent[it] && space.choice(typical, it).value == true);
    let mut changes = Vec::from_iter(present.filter_map(|index| space.omission(index)));
    changes.sort_by_key(|&(index, _)| space.operation.components[index].depth());
    changes
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use crate::fixture::*;

    #[test]
    fn optionals_come_alone_all_together_and_not_at_all() {
        let file = json!({"*": Value::from_iter("abcdef".chars().map(|name| (name.to_string(), json!([1]))))});
        let suite = listed(
            &query("abcdef", false),
            file,
            &with(|options| options.optionals = true),
        );
        let singles = "abcdef".chars().map(|name| format!("/a?{name}=1"));
        for wanted in singles.chain(["/a".to_owned(), "/a?a=1&b=1&c=1&d=1&e=1&f=1".to_owned()]) {
            assert!(targets(&suite).contains(&&*wanted), "{wanted}");
        }
    }
}
