//! The settings that keep requests near one that works, and those of the arm `default` alone.

use std::collections::{BTreeSet, HashSet};

use serde_json::{Value, json};
use tecton_generator::{Options, Pool, Spec, generate};
use tecton_suite::Suite;

use crate::fixture::*;

/// The suite from values that a provider called `origin` gave.
fn provided(spec: &Spec, origin: &str, file: Value, options: &Options) -> Suite {
    let file = values(&file);
    let pool = Pool::collect(
        spec,
        &mut [&mut file.replay().recorded_from(origin)],
        options,
    );
    generate(spec, &pool.unwrap(), options).unwrap()
}

fn numbers(names: &str) -> Spec {
    let parameter = |name| format!("{{name: {name}, in: query, required: true, type: integer}}");
    let parameters = Vec::from_iter(names.chars().map(parameter)).join(",");
    swagger(&format!("{{/a: {{get: {{parameters: [{parameters}]}}}}}}"))
}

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

#[test]
fn an_array_that_fills_the_budget_leaves_room_for_other_requests() {
    let file = json!({"*": {"a": [1, 2, 3], "b": [1, 2, 3]}});
    let options = with(|options| (options.budget, options.malformed) = (9, true));
    let suite = provided(&numbers("ab"), "llm", file, &options);
    assert_eq!(suite.tests.iter().filter(|test| !test.valid).count(), 3);
    assert!((suite.manifest.tuple_share - 6.0 / 9.0).abs() < 1e-9);
}

#[test]
fn the_budget_follows_the_number_of_inputs() {
    let size = |operations: usize, names: &str| {
        let parameter = |name| json!({"name": name, "in": "query", "type": "string"});
        let get = json!({"get": {"parameters": Vec::from_iter(names.chars().map(parameter))}});
        let paths = Value::from_iter((0..operations).map(|it| (format!("/{it}"), get.clone())));
        let mut options = Options::best();
        options.tests_per_input = 1;
        random(&swagger(&paths.to_string()), &options)
            .manifest
            .operations[0]
            .tests
    };
    assert_eq!(
        [size(40, "a"), size(40, "abcde"), size(4, "abcde")],
        [9, 13, 30]
    );
}

#[test]
fn descriptions_give_values_companions_and_alternatives() {
    let field =
        |name, doc| json!({"name": name, "in": "formData", "type": "string", "description": doc});
    let fields = [
        field("note", "The text to file. This or 'scan' is required."),
        field("scan", "An image of it. This or 'note' is required."),
        field(
            "kind",
            "A kind such as memo, letter or bill. See 'https://example.com/kinds'.",
        ),
        field(
            "due",
            "A day, like `friday`. You must also set the kind parameter to bill.",
        ),
    ];
    let spec = swagger(&json!({"/a": {"post": {"parameters": fields}}}).to_string());
    let bodies = |doc_hints| {
        let options = with(|options| (options.sweep, options.doc_hints) = (true, doc_hints));
        let given = json!({"*": {"note": ["n"], "scan": ["s"]}});
        let suite = provided(&spec, "llm", given, &options);
        BTreeSet::from_iter(suite.tests.into_iter().filter_map(|test| test.body))
    };
    let hinted = bodies(true);
    for wanted in [
        "scan=s",
        "note=n&kind=letter",
        "note=n&kind=bill&due=friday",
    ] {
        assert!(hinted.contains(wanted), "{wanted} in {hinted:?}");
    }
    assert!(!hinted.iter().any(|body| body.contains("example.com")));
    assert!(!bodies(false).iter().any(|body| body.contains("letter")));
}

#[test]
fn a_creation_is_tried_with_new_names_and_without_what_the_service_assigns() {
    let text = json!({"type": "string"});
    let fields =
        json!({"id": text, "name": text, "size": text, "_links": {"type": "array", "items": text}});
    let spec = posting(json!({"Body": {"properties": fields}}));
    let given = json!({"*": {"name": ["kettle"], "size": ["1", "2", "3", "4", "5"]}});
    let suite = provided(&spec, "llm", given, &Options::best());
    let sized = |size| {
        let tests = suite.tests.iter().filter(|test| test.valid).map(body);
        let mut bodies = Vec::from_iter(tests.filter(|body| body["size"] == size));
        assert_eq!(bodies.len(), 1);
        bodies.remove(0)
    };
    let (one, other) = (sized("4"), sized("5"));
    assert_eq!(
        Vec::from_iter(one.as_object().unwrap().keys()),
        ["name", "size"]
    );
    assert!(one["name"].as_str().unwrap().starts_with("kettle"));
    assert_ne!(one["name"], other["name"]);
}

fn shop() -> Spec {
    let id = "parameters: [{name: id, in: path, type: integer}]";
    let name = "parameters: [{name: name, in: query, type: string, required: true}]";
    swagger(&format!(
        "{{/v1/items: {{post: {{{name}}}}}, '/v1/items/{{id}}': {{{id}, get: {{}}, put: {{}}, delete: {{}}}}}}"
    ))
}

#[test]
fn the_first_round_spares_the_usual_row_and_created_ids_are_read_after_the_writes() {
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

#[test]
fn strays_leave_the_spec_and_count_for_no_operation() {
    let suite = random(&shop(), &with(|options| options.strays = true));
    let strays = suite.tests.iter().filter(|test| test.operation.is_empty());
    let strays = Vec::from_iter(strays.map(|test| format!("{} {}", test.method, test.target)));
    for wanted in [
        "PATCH /v1/items",
        "TRACE /v1/items",
        "POST /v1",
        "GET /no-such-path",
    ] {
        assert!(
            strays.contains(&wanted.to_owned()),
            "{wanted} in {strays:?}"
        );
    }
    assert!(!strays.contains(&"POST /v1/items".to_owned()));
    let ids = HashSet::<_>::from_iter(suite.tests.iter().map(|test| &test.id));
    assert_eq!(ids.len() as u64, suite.manifest.tests);
}

#[test]
fn stress_adds_hard_values_and_an_odd_header() {
    let suite = random(&shop(), &with(|options| options.stress = true));
    let has = |text: &str| suite.tests.iter().any(|test| test.target.contains(text));
    assert!(has("name=a%00b") && has("/18446744073709551615"));
    assert!(
        suite
            .tests
            .iter()
            .any(|test| test.valid && test.target.len() > 300)
    );
    let odd = suite
        .tests
        .iter()
        .filter(|test| test.headers.contains_key("accept"));
    assert_eq!(odd.filter(|test| !test.valid).count(), 4);
}

#[test]
fn a_login_tries_the_accounts_that_the_first_round_wrote() {
    let text = json!({"type": "string"});
    let post = |names: &[&str]| {
        let fields = Value::from_iter(names.iter().map(|&name| (name, text.clone())));
        let schema = json!({"required": names, "properties": fields});
        json!({"post": {"parameters": [{"name": "body", "in": "body", "required": true, "schema": schema}]}})
    };
    let paths = json!({"/login": post(&["nameOrMail", "password"]), "/members": post(&["name", "password", "city"])});
    let spec = swagger(&paths.to_string());
    let logs_in = |shared_values| {
        let mut options = Options::best();
        options.shared_values = shared_values;
        let tests = random(&spec, &options).tests;
        let created = tests.iter().position(|it| it.target == "/members").unwrap();
        let member = body(&tests[created]);
        let login = json!({"nameOrMail": member["name"], "password": member["password"]});
        let mut later = tests[created..].iter().filter(|it| it.valid);
        later.any(|test| test.target == "/login" && body(test) == login)
    };
    assert!(logs_in(true) && !logs_in(false));
}
