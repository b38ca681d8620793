use serde_json::json;
use tecton_suite::Exchange;

use crate::example::{failed, grouped, shop, test};

fn causes(exchanges: &[Exchange]) -> Vec<String> {
    let mut causes: Vec<_> = grouped(shop(), exchanges)
        .into_iter()
        .map(|fault| fault.cause)
        .collect();
    causes.sort();
    causes
}

fn answers(bodies: &[&str]) -> Vec<String> {
    causes(
        &bodies
            .iter()
            .map(|body| failed(test("GET /a", "/a"), body, ""))
            .collect::<Vec<_>>(),
    )
}

#[test]
fn echoed_paths_and_parameters_are_removed() {
    let exchange = |operation, target: &str, name: &str| {
        let message = format!("'{name}' is not a valid city");
        let path = format!("/api{}", target.split('?').next().unwrap_or_default());
        let body =
            json!({"timestamp": name.len(), "message": message, "detail": format!("uri={path}")});
        failed(test(operation, target), &body.to_string(), "")
    };
    let exchanges = [
        exchange(
            "GET /cities/{name}",
            "/cities/S%C3%A3o%20Paulo",
            "São Paulo",
        ),
        exchange("GET /cities/{name}", "/cities/a", "a"),
        exchange("GET /cities/{name}", "/cities/valid", "valid"),
        exchange("GET /search", "/search?q=New+York&n=1", "New York"),
        exchange("GET /search", "/search?q=", ""),
    ];
    assert_eq!(
        causes(&exchanges),
        ["detail: uri=…; message: '…' is not a valid city"]
    );
}

#[test]
fn echoed_fields_of_a_body_are_removed() {
    let exchange = |name: &str, shown: &str| {
        let mut test = test("POST /users", "/users");
        test.body = Some(json!({"user": {"names": [name]}}).to_string());
        failed(
            test,
            &format!("<html><p>No role for {shown} was found</p></html>"),
            "",
        )
    };
    let exchanges = [
        exchange("Anna", "Anna"),
        exchange("Bertha", "BERTHA"),
        exchange("<b>\"x\"", "&lt;b&gt;&quot;x&quot;"),
    ];
    assert_eq!(causes(&exchanges), ["No role for … was found"]);
}

#[test]
fn ids_and_times_are_removed() {
    let bodies = [
        "Order 17 (abcdefab-aaaa-4bbb-8ccc-ddddeeeeffff) of Cart@abcdef failed on Mon Jan 7 09:00:01 UTC 2030",
        "Order -4 (01234567-0123-4567-89ab-0123456789ab) of Cart@1b2c3d4 failed on 2030-02-01T10:00:00.5Z",
        "Order 5f3a9c (7) of Cart@77aa01 failed on Tue, 05 Mar 2030 11:00:00 GMT",
    ];
    assert_eq!(answers(&bodies).len(), 1);
    let bodies = [
        r#"{"traceId": "kQzx", "errors": ["too old", "too young"]}"#,
        r#"{"errors": ["too young", "too old"], "traceId": "Wmpa"}"#,
    ];
    assert_eq!(answers(&bodies), ["errors: too old; too young"]);
}

#[test]
fn different_messages_stay_apart() {
    assert_eq!(
        answers(&["disk is full", "queue is full", ""]),
        ["disk is full", "no trace and no message", "queue is full"]
    );
}
