//! Values that operations share, and the budget. Each strategy has its tests in its own file.

use std::collections::BTreeSet;

use serde_json::json;
use tecton_generator::{Options, Spec};

use crate::fixture::*;

#[test]
fn what_a_post_creates_a_later_call_names() {
    let spec = paths(
        "{/products: {post: {requestBody: {required: true, content: {application/json: {schema: {required: [name], properties: {name: {type: string}}}}}}}},
          '/products/{productName}': {get: {parameters: [{name: productName, in: path, schema: {type: string}}]}}}",
    );
    let names_it = |options: Options| {
        targets(&listed(
            &spec,
            json!({"POST /products": {"name": ["kettle"]}}),
            &options,
        ))
        .contains(&"/products/kettle")
    };
    assert!(names_it(with(|options| options.shared_values = true)));
    assert!(!names_it(plain()));
}

#[test]
fn the_budget_caps_everything_and_the_manifest_says_what_is_covered() {
    let spec = Spec::load(in_repository("bench-suites/demo/openapi.yaml")).unwrap();
    for budget in [1, 7, 20] {
        for mut options in [Options::default(), Options::paper(), Options::best()] {
            (options.budget, options.users) = (budget, vec!["ada".into(), "finn".into()]);
            let suite = random(&spec, &options);
            assert!(suite.manifest.tuple_share < 1.0);
            assert_eq!(suite.manifest.operations.len(), spec.operations().len());
            for summary in &suite.manifest.operations {
                let count = suite
                    .tests
                    .iter()
                    .filter(|test| test.operation == summary.operation)
                    .count();
                assert!(
                    count <= budget && count as u64 == summary.tests,
                    "{summary:?}"
                );
            }
        }
    }
}

#[test]
fn the_share_of_tuples_is_that_of_the_tests() {
    let file = json!({"*": {"a": [1, 2, 3, 4], "b": [1, 2, 3, 4, 5]}});
    let suite = listed(
        &query("ab", true),
        file,
        &with(|options| options.budget = 10),
    );
    assert_eq!(
        (
            BTreeSet::from_iter(targets(&suite)).len(),
            suite.manifest.tuple_share
        ),
        (10, 0.5)
    );
}
