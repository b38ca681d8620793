//! Creations whose names, emails and codes no other test uses.
//!
//! The array repeats a few values, so a service refuses most of its creations as duplicates.

use rand::RngExt;
use tecton_suite::Method;

use super::{Context, Proposal, Strategy};
use crate::Options;
use crate::plan::{Builder, unique};

/// The most such creations that an operation gets.
const MAX_CREATIONS: usize = 8;
/// Fields with these endings may be unique, but may as well refer to something or have a fixed
/// form. So only this strategy changes them.
const CODES: [&str; 3] = ["code", "key", "number"];

pub(super) struct FreshValues;

impl Strategy for FreshValues {
    fn name(&self) -> &'static str {
        "fresh_values"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        options.fresh_values.then_some(1)
    }

    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        if builder.space.operation.http_method != Method::Post {
            return Vec::new();
        }
        let (typical, endings) = (
            &context.baselines.typical,
            [&unique::NAMES[..], &CODES].concat(),
        );
        let rows = context.varied_rows().into_iter().take(MAX_CREATIONS);
        let renamed = |row| {
            unique::renamed(
                &mut builder.space,
                row,
                typical,
                &endings,
                builder.rng.random(),
            )
        };
        rows.filter_map(renamed).map(Proposal::row).collect()
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::Options;
    use crate::fixture::*;

    #[test]
    fn creations_get_fresh_names() {
        let fields =
            json!({"email": {"type": "string", "format": "email"}, "role": {"enum": [1, 2, 3]}});
        let spec = posting(json!({"Body": {"required": ["email", "role"], "properties": fields}}));
        let used_once = |options: Options| {
            let emails = Vec::from_iter(
                random(&spec, &options)
                    .tests
                    .iter()
                    .map(|test| body(test)["email"].take()),
            );
            emails
                .iter()
                .filter(|email| emails.iter().filter(|other| other == email).count() == 1)
                .count()
        };
        assert_eq!(used_once(plain()), 0);
        assert!(used_once(with(|options| options.fresh_values = true)) >= 3);
    }
}
