//! Values that belong together are sent together.
//!
//! `/products/{product}/features/{feature}` finds something only if the feature is that product's.
//! The array pairs the two freely, and a joined row of mock data has a pair that exists.

use super::{Context, Proposal, Strategy};
use crate::Options;
use crate::plan::Builder;

/// About as many tests as the other strategies add when each has had one turn.
const OTHERS: usize = 9;

pub(super) struct JoinedRows;

impl Strategy for JoinedRows {
    fn name(&self) -> &'static str {
        "joined_rows"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        (options.joint_share > 0.0).then(|| beside(OTHERS, options))
    }

    /// Each joined row on the typical request, and then on varied rows until they have their share.
    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        let (count, varied) = (builder.joined_rows.len(), context.varied_rows());
        let mut rows = builder.with_leading_rows(&context.baselines.flat);
        let wanted = beside(context.array_size, builder.options).max(count);
        for (index, joined) in builder.joined_rows.iter().cycle().take(wanted).enumerate() {
            let base = varied[if index < count {
                0
            } else {
                index % varied.len()
            }];
            rows.push(builder.space.join(base.clone(), joined, true));
        }
        rows.into_iter().map(Proposal::row).collect()
    }
}

/// How many tests make up `joint_share` of all, beside so many `others`.
fn beside(others: usize, options: &Options) -> usize {
    (others as f64 * options.joint_share / (1.0 - options.joint_share)).ceil() as usize
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::fixture::*;
    use crate::{Options, Pool, generate};

    #[test]
    fn values_that_belong_together_are_sent_together() {
        let spec = query("abc", false);
        let file = values(
            &json!({"*": {"a": [1, 2], "$together": [{"a": 41, "b": 42, "c.present": false}]}}),
        );
        let has_joint = |options: Options| {
            let pool = Pool::collect(
                &spec,
                &mut [&mut file.replay().recorded_from("mock")],
                &options,
            )
            .unwrap();
            targets(&generate(&spec, &pool, &options).unwrap()).contains(&"/a?a=41&b=42")
        };
        assert!(has_joint(with(|options| options.joint_share = 0.25)));
        assert!(!has_joint(plain()));
    }
}
