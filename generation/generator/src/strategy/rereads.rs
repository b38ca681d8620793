//! Some reads once more, after the writes.
//!
//! Reads run first, when a service with no seed data has nothing to list or to find.

use tecton_suite::{Method, Test};

use super::{Context, Proposal, Strategy};
use crate::plan::{Builder, Stage};
use crate::{Operation, Options};

pub(super) struct Rereads;

impl Strategy for Rereads {
    fn name(&self) -> &'static str {
        "rereads"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        options.ordering.then_some(1)
    }

    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        let applies = applies(builder, context);
        let reads = context.varied.iter().filter(|_| applies);
        Vec::from_iter(reads.map(|(_, test)| {
            let id = format!("{}-again", test.id);
            Proposal::test(Stage::AfterWrites, Test { id, ..test.clone() })
        }))
    }
}

/// Whether the operation is a read that is also sent after some write.
pub(super) fn applies(builder: &Builder, context: &Context) -> bool {
    let writes = |it: &Operation| !it.http_method.is_read() && it.http_method != Method::Delete;
    builder.options.ordering
        && builder.space.operation.http_method == Method::Get
        && context.spec.operations().iter().any(writes)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use crate::fixture::*;

    #[test]
    fn parents_are_written_first_and_deleted_last_with_reads_in_between() {
        let spec =
            paths("{/a/b: {post: {}}, /a: {post: {}, get: {}, delete: {}}, /a/c: {delete: {}}}");
        let suite = random(&spec, &with(|options| options.ordering = true));
        let order = Vec::from_iter(suite.tests.iter().map(|test| &test.operation));
        assert_eq!(
            order,
            [
                "GET /a",
                "POST /a",
                "POST /a/b",
                "GET /a",
                "DELETE /a/c",
                "DELETE /a"
            ]
        );
        assert_eq!(
            HashSet::<&String>::from_iter(suite.tests.iter().map(|test| &test.id)).len(),
            6
        );
    }
}
