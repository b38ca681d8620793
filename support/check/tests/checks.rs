//! Each check, on answers that break it and on answers that only seem to.

use serde_json::{Value, json};
use tecton_check::Checker;
use tecton_suite::check::{CheckName, Finding};
use tecton_suite::{Exchange, User};

fn spec() -> Value {
    let content = json!({"application/json": {"schema": {"$ref": "#/components/schemas/Note"}}});
    let responses = json!({"200": {"content": content}, "404": {}});
    let fields = json!({
        "id": {"type": "integer", "readOnly": true},
        "pin": {"type": "string", "writeOnly": true},
        "size": {"type": "integer", "maximum": 9, "exclusiveMaximum": true},
        "kind": {"type": "string", "enum": ["memo"], "nullable": true},
        "next": {"$ref": "#/components/schemas/Note"},
    });
    let limit =
        json!({"name": "limit", "in": "query", "schema": {"type": "integer", "minimum": 1}});
    json!({
        "openapi": "3.0.3",
        "paths": {
            "/notes": {"post": {"requestBody": {"content": content}, "responses": responses, "security": [{"key": []}]}},
            "/notes/count": {"get": {"parameters": [limit], "responses": {"2XX": {}}}},
            "/notes/{id}": {"get": {"responses": responses}, "delete": {"responses": {"default": {}}}},
        },
        "components": {"schemas": {"Note": {"type": "object", "required": ["id", "pin"], "properties": fields}}},
    })
}

/// `request` is a method, a target and perhaps a body.
fn exchange(request: &str, status: u16, body: &str) -> Exchange {
    let words = Vec::from_iter(request.splitn(3, ' '));
    let is_fixed = |it: &&str| ["/notes", "/notes/count"].contains(it);
    let path = words[1]
        .split('?')
        .next()
        .filter(is_fixed)
        .unwrap_or("/notes/{id}");
    let headers = json!({"content-type": "application/json"});
    let test = json!({"id": "1", "operation": format!("{} {path}", words[0]), "method": words[0], "target": words[1], "headers": headers, "body": words.get(2), "valid": true});
    let response =
        json!({"status": status, "headers": headers, "body": body, "body_size": body.len()});
    serde_json::from_value(
        json!({"test": test, "response": response, "start_us": 0, "latency_us": 0}),
    )
    .expect("an exchange")
}

fn findings(exchanges: &[Exchange]) -> Vec<Finding> {
    let mut checker = Checker::new(CheckName::ALL, spec(), None, &["ann".to_owned()]);
    exchanges.iter().for_each(|it| drop(checker.add(0, it)));
    checker.findings()
}

fn found(exchanges: &[Exchange]) -> String {
    Vec::from_iter(findings(exchanges).iter().map(|it| it.check.as_str())).join(" ")
}

const NOTE: &str = r#"{"id": 1, "kind": null}"#;

#[test]
fn a_wrong_schema_is_one_fault_on_all_operations_and_a_body_that_we_cut_is_none() {
    let wrong = r#"{"id": 1, "next": {"id": "x"}}"#;
    let all = findings(&[
        exchange("GET /notes/1", 200, wrong),
        exchange("POST /notes", 200, r#"{"id": "y"}"#),
    ]);
    assert_eq!((all.len(), all[0].fault.operations.len()), (1, 2));
    assert!(
        all[0]
            .fault
            .cause
            .ends_with(r#""y" at /id is not of type "integer""#),
        "{all:?}"
    );
    let mut cut = exchange("GET /notes/1", 200, r#"{"id": 1, "ki"#);
    assert_eq!(found(&[cut.clone()]), "response_schema");
    cut.response.as_mut().unwrap().body_size = 5000;
    assert_eq!(
        found(&[exchange("GET /notes/1", 200, "{}")]),
        "response_schema"
    );
    assert_eq!(
        found(&[exchange("GET /notes/1?_fields=kind", 200, "{}")]),
        ""
    );
    let mut other_route = exchange("GET /notes/count", 200, "3");
    other_route.test.operation = "GET /notes/{id}".to_owned();
    assert_eq!(
        found(&[cut, other_route, exchange("GET /notes/1", 200, NOTE)]),
        ""
    );
}

#[test]
fn a_status_must_be_declared_unless_a_framework_or_a_gateway_gave_it() {
    assert_eq!(
        found(&[exchange("GET /notes/1", 409, "")]),
        "undeclared_status"
    );
    let mut invalid = exchange("GET /notes/x", 400, "");
    invalid.test.valid = false;
    let others = [
        ("GET /notes/1", 503),
        ("GET /notes/a%2Fb", 400),
        ("GET /notes/count", 204),
        ("DELETE /notes/1", 409),
    ];
    assert_eq!(
        found(
            &[
                &others.map(|(it, status)| exchange(it, status, ""))[..],
                &[invalid]
            ]
            .concat()
        ),
        ""
    );
}

#[test]
fn a_request_is_invalid_only_if_no_fair_reading_makes_it_valid() {
    let accepted = |request: &str| {
        let mut exchange = exchange(request, 200, NOTE);
        exchange.test.valid = false;
        found(&[exchange])
    };
    let posting = |field: &str| format!(r#"POST /notes {{"pin": "1", {field}}}"#);
    for field in [
        r#""size": 9"#,
        r#""size": "big""#,
        r#""kind": "other""#,
        r#""next": {}"#,
        "",
    ] {
        assert_eq!(accepted(&posting(field)), "invalid_accepted", "{field}");
    }
    for field in [
        r#""size": "7""#,
        r#""size": 0.5"#,
        r#""size": null"#,
        r#""kind": "MEMO""#,
        r#""id": "x""#,
        r#""more": 1"#,
    ] {
        assert_eq!(accepted(&posting(field)), "", "{field}");
    }
    for (limit, expected) in [
        ("0", "invalid_accepted"),
        ("many", "invalid_accepted"),
        ("", ""),
        ("1.0", ""),
    ] {
        assert_eq!(
            accepted(&format!("GET /notes/count?limit={limit}")),
            expected,
            "{limit}"
        );
    }
}

#[test]
fn a_thing_must_be_gone_once_it_is_deleted() {
    let after = |status, target: &str| {
        found(&[
            exchange("DELETE /notes/1", status, ""),
            exchange(target, 200, NOTE),
        ])
    };
    assert_eq!(after(204, "GET /notes/1"), "use_after_delete");
    assert_eq!(
        [
            after(202, "GET /notes/1"),
            after(403, "GET /notes/1"),
            after(204, "GET /notes/2")
        ],
        ["", "", ""]
    );
}

#[test]
fn only_an_operation_with_security_needs_a_login() {
    for (request, expected) in [("POST /notes", "missing_login"), ("GET /notes/1", "")] {
        let mut anonymous = exchange(request, 200, NOTE);
        anonymous.test.user = tecton_suite::User::Nobody;
        assert_eq!(found(&[anonymous]), expected);
    }
}

#[test]
fn a_trace_is_a_leak_and_a_generic_page_is_a_fault_of_each_operation() {
    let errors = |body| {
        found(&[
            exchange("GET /notes/1", 500, body),
            exchange("POST /notes", 500, body),
        ])
    };
    assert_eq!(
        errors("java.lang.IllegalStateException\n\tat shop.Cart.add(Cart.java:1)"),
        "server_error leaked_trace"
    );
    assert_eq!(
        errors("Internal Server Error: it will be looked at soon"),
        "server_error server_error"
    );
    assert_eq!(errors("the table of notes is locked"), "server_error");
}

#[test]
fn a_schema_in_another_file_is_read() {
    let (folder, mut spec) = (tempfile::tempdir().unwrap(), spec());
    spec["components"]["schemas"]["Note"] = json!({"$ref": "parts.yaml#/Note"});
    let file = folder.path().join("spec.json");
    std::fs::write(&file, spec.to_string()).unwrap();
    std::fs::write(
        folder.path().join("parts.yaml"),
        "Note: {required: [title]}",
    )
    .unwrap();
    let mut checker = Checker::new(CheckName::ALL, spec, Some(&file), &[]);
    assert_eq!(
        checker.add(0, &exchange("GET /notes/1", 200, NOTE)).len(),
        1
    );
}

#[test]
fn json_is_text_too_where_the_whole_body_is_a_string() {
    let mut spec = spec();
    spec["components"]["schemas"]["Note"] = json!({"type": "string"});
    let mut sent = exchange("POST /notes {}", 200, NOTE);
    sent.test.valid = false;
    let mut checker = Checker::new(CheckName::ALL, spec, None, &[]);
    assert_eq!(checker.add(0, &sent), [""; 0]);
}

#[test]
fn a_field_that_one_part_requires_may_be_write_only_in_another() {
    let mut spec = spec();
    let schemas = &mut spec["components"]["schemas"];
    schemas["Base"] = json!({"properties": {"pin": {"writeOnly": true}}});
    schemas["Note"] =
        json!({"allOf": [{"$ref": "#/components/schemas/Base"}, {"required": ["id", "pin"]}]});
    let mut checker = Checker::new(CheckName::ALL, spec, None, &[]);
    let mut faults = |body| checker.add(0, &exchange("GET /notes/1", 200, body)).len();
    assert_eq!((faults(NOTE), faults("{}")), (0, 1));
}

#[test]
fn a_key_that_is_also_a_parameter_is_neither_missing_nor_no_login() {
    let mut spec = spec();
    let key = json!({"name": "k", "in": "query", "required": true, "schema": {"type": "string"}});
    spec["components"]["securitySchemes"]["key"] =
        json!({"type": "apiKey", "in": "query", "name": "k"});
    spec["paths"]["/notes"]["post"]["parameters"] = json!([key]);
    let mut checker = Checker::new(CheckName::ALL, spec, None, &["ann".to_owned()]);
    let mut faults = |request, user| {
        let mut sent = exchange(request, 200, NOTE);
        (sent.test.valid, sent.test.user) = (false, user);
        checker.add(0, &sent).len()
    };
    assert_eq!(faults("POST /notes", User::First), 0);
    assert_eq!(faults("POST /notes?k=1", User::Nobody), 0);
    assert_eq!(faults("POST /notes", User::Nobody), 1);
}
