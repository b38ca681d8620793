//! Each valid value once, in a baseline request.
//!
//! A service may refuse a value that the spec allows. In a row of the array, that hides all the
//! other values of the row.

use super::{Context, Proposal, Strategy, by_rank, pace, rereads};
use crate::plan::{Builder, Change, Source, Stage};
use crate::{Class, Options};

pub(super) struct Sweep;

impl Strategy for Sweep {
    fn name(&self) -> &'static str {
        "sweep"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        options.sweep.then_some(2)
    }

    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        let (space, mut changes) = (&builder.space, Vec::new());
        for (index, component) in space.inputs() {
            // Required enums are left to the array, and so are the values in a values file.
            let domain = &space.domains[index];
            if domain.is_pinned || !component.is_open() && component.guard.is_none() {
                continue;
            }
            let mut valid = Vec::from_iter(0..domain.provided);
            valid.retain(|&it| domain.choices[it].class != Class::Invalid);
            valid.sort_by_key(|&it| domain.choices[it].rank);
            let ranks = (0..).step_by(pace(component));
            changes.extend(
                ranks
                    .zip(valid)
                    .map(|(rank, choice)| (rank, (index, choice))),
            );
        }
        // A read of something that the suite creates has to wait for the writes.
        let may_wait = builder.options.rounds && rereads::applies(builder, context);
        let stage = |(index, choice): Change| match space.domains[index].choices[choice].source {
            Source::Created if may_wait => Stage::AfterWrites,
            _ => Stage::Likely,
        };
        let changes = by_rank(changes).zip([false, true].into_iter().cycle());
        Vec::from_iter(changes.map(|(change, on_flat)| swept(stage(change), change, on_flat)))
    }
}

/// Values go on the typical and the flat request by turns, since the service may refuse either.
fn swept(stage: Stage, (component, choice): Change, on_flat: bool) -> Proposal {
    Proposal::new(stage, move |builder, context| {
        let (typical, flat) = (&context.baselines.typical, &context.baselines.flat);
        if builder.space.sent(typical)[component] && typical[component] == choice {
            return None;
        }
        let on_flat = on_flat && builder.space.sent(flat)[component];
        let mut row = builder.sending(if on_flat { flat } else { typical }, component)?;
        row[component] = choice;
        builder.build(&mut row)
    })
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::fixture::*;

    #[test]
    fn values_that_the_array_leaves_out_are_swept_one_at_a_time() {
        let file = json!({"*": {"a": Vec::from_iter(1..=20), "b": [1, 2, 3], "c": [1, 2]}});
        let suite = |sweep| {
            let options = with(|options| (options.array_values, options.sweep) = (2, sweep));
            provided(&numbers("abc"), "llm", file.clone(), &options)
        };
        assert_eq!(suite(false).tests.len(), 4);
        let swept = suite(true);
        let further = (3..=20).map(|a| format!("/a?a={a}&b=1&c=1"));
        for wanted in further.chain(["/a?a=1&b=3&c=1".to_owned()]) {
            assert!(targets(&swept).contains(&&*wanted), "{wanted}");
        }
    }
}
