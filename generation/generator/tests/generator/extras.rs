//! Each setting that goes beyond the paper, switched on alone.

use std::collections::{BTreeSet, HashSet};

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Spec, generate};
use tecton_suite::User;

use crate::fixture::*;

fn query(names: &str, required: bool) -> Spec {
    let parameter = |name| {
        format!(
            "{{name: {name}, in: query, required: {required}, schema: {{type: integer, maximum: 50}}}}"
        )
    };
    paths(&format!(
        "{{/a: {{get: {{parameters: [{}]}}}}}}",
        Vec::from_iter(names.chars().map(parameter)).join(",")
    ))
}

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

#[test]
fn malformed_requests_have_one_flaw_each() {
    let fields =
        json!({"n": {"type": "integer", "minimum": 1, "maximum": 1}, "b": {"const": true}});
    let spec =
        posting(json!({"Body": {"type": "object", "required": ["n", "b"], "properties": fields}}));
    let suite = random(&spec, &with(|options| options.malformed = true));
    assert_eq!(suite.tests.iter().filter(|test| test.valid).count(), 1);
    let invalid = || suite.tests.iter().filter(|test| !test.valid);
    for value in ["0", "2", "null", "\"text\""] {
        let wanted = format!(r#"{{"n":{value},"b":true}}"#);
        assert!(
            invalid().any(|test| test.body.as_ref() == Some(&wanted)),
            "{wanted}"
        );
    }
    for wanted in [
        Some(r#"{"b":true}"#),
        Some(r#"{"n":1}"#),
        Some(r#"{"n":1,""#),
        Some("[]"),
        None,
    ] {
        assert!(
            invalid().any(|test| test.body.as_deref() == wanted),
            "{wanted:?}"
        );
    }
    assert!(invalid().any(
        |test| test.body == suite.tests[0].body && test.headers["content-type"] == "text/plain"
    ));
    assert!(
        targets(&random(
            &query("ab", true),
            &with(|options| options.malformed = true)
        ))
        .contains(&"/a?b=1")
    );
}

#[test]
fn optionals_come_alone_all_together_and_not_at_all() {
    let file =
        json!({"*": Value::from_iter("abcdef".chars().map(|name| (name.to_string(), json!([1]))))});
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

#[test]
fn values_that_belong_together_are_sent_together() {
    let spec = query("abc", false);
    let file =
        values(&json!({"*": {"a": [1, 2], "$together": [{"a": 41, "b": 42, "c.present": false}]}}));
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

#[test]
fn parents_are_written_first_and_deleted_last_with_reads_in_between() {
    let spec = paths("{/a/b: {post: {}}, /a: {post: {}, get: {}, delete: {}}, /a/c: {delete: {}}}");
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
