//! What is made of messy replies.

use serde_json::{Value, json};

use super::server::{Server, completion, fails, ok, says};
use super::shop::{Shop, has};
use crate::binary::exits;

/// A backend that gives `message` for `sku`, and answers everything else in full.
fn about_sku(message: Value) -> Server {
    Server::start(move |_, request| match request.inputs()[..] {
        ["sku"] => ok(completion(message.clone(), "stop")),
        _ => says(&request.answer()),
    })
}

#[test]
fn values_are_found_in_any_wrapping_and_shape() {
    let proper = r#"{"values":[{"input":"sku","typical":["A-1","B-2"]}]}"#;
    let contents = [
        &format!("Here are [2] values:\n```json\n{proper}\n```\nEnjoy!"),
        &format!("<think>Maybe {{\"values\":[\"no\"]}}</think>\n{proper}"),
        r#"{"values":["A-1","B-2","A-1"]}"#,
        r#"["A-1","B-2"]"#,
        r#"{"SKU":{"typical":["A-1","B-2"]}}"#,
        r#"{"values":{"path.sku":["A-1",{"value":"B-2"}]}}"#,
        r#"{"values":[{"input":"sku","typical":["A-1","B-2","C-"#,
    ];
    let reasoned = [
        json!({"content": proper, "reasoning": "[\"no\"]"}),
        json!({"content": null, "reasoning_content": format!("Let me see. {proper}")}),
        json!({"content": [{"type": "text", "text": proper}]}),
    ];
    for message in contents
        .iter()
        .map(|content| json!({"content": content}))
        .chain(reasoned)
    {
        let (shop, server) = (Shop::new(), about_sku(message.clone()));
        exits(0, &mut shop.ask(&server, ""));
        assert_eq!(
            shop.answers("GET /items/{sku}", "sku"),
            [r#""A-1""#, r#""B-2""#],
            "{message}"
        );
        assert_eq!(server.requests().len(), 2, "{message}");
    }
}

#[test]
fn a_value_that_breaks_a_constraint_is_classed_invalid() {
    let stock = json!({"input": "stock", "typical": ["7", -1, 1234567890123456_u64, "many"], "boundary": [0]});
    let server = Server::start(
        move |_, request| match request.inputs().contains(&"stock") {
            true => says(
                &request
                    .answer()
                    .replace(r#"{"input":"stock","typical":[41,42]}"#, &stock.to_string()),
            ),
            false => says(&request.answer()),
        },
    );
    let shop = Shop::new();
    let printed = exits(0, &mut shop.ask(&server, ""));
    let expected = [
        "7",
        "-1 invalid",
        "1234567890123456 invalid",
        "\"many\" invalid",
        "0 boundary",
    ];
    assert_eq!(shop.answers("POST /items", "stock"), expected);
    assert_eq!(shop.answers("PUT /items/{sku}", "stock"), expected);
    has(&printed.stdout, "77% of values usable");
}

#[test]
fn only_what_is_missing_is_asked_again() {
    let server = Server::start(|number, request| match number {
        0 => {
            let cut =
                r#"{"values":[{"input":"label","typical":["Lamp"]},{"input":"stock","typical":[1"#;
            ok(completion(json!({"content": cut}), "length"))
        }
        1 => says("   "),
        _ => says(&request.answer()),
    });
    let shop = Shop::new();
    let printed = exits(0, &mut shop.ask(&server, ""));
    let asked = Vec::from_iter(
        server
            .requests()
            .iter()
            .map(|request| request.inputs().join(" ")),
    );
    assert_eq!(asked[2..], ["stock supplier", "note", "sku"]);
    assert_eq!(shop.answers("POST /items", "label"), ["\"Lamp\""]);
    has(&printed.stdout, "0.0% of components fell back");
}

#[test]
fn a_prompt_that_overflows_the_context_is_halved() {
    let server = Server::start(|_, request| match request.inputs().len() {
        1 | 2 => says(&request.answer()),
        _ => fails(400, "This model's maximum context length is 512 tokens"),
    });
    has(
        &exits(0, &mut Shop::new().ask(&server, "")).stdout,
        "0.0% of components fell back",
    );
    assert_eq!(server.requests().len(), 4);
}

#[test]
fn an_unanswered_component_falls_back_to_random_up_to_a_limit() {
    let server = about_sku(json!({"content": null, "refusal": "I would rather not"}));
    let shop = Shop::new();
    has(
        &exits(0, &mut shop.ask(&server, "")).stdout,
        "20.0% of components fell back",
    );
    assert_eq!(server.requests().len(), 4);
    assert!(shop.answers("GET /items/{sku}", "sku").is_empty());
    has(&shop.read("suite/suite.jsonl"), "GET /items/{sku}");

    // Values from another provider must not hide the model's silence.
    let strict = Shop::with("max_fallback = 0.1");
    let printed = exits(
        3,
        &mut strict.ask(&server, "--provider llm+mock+random --source src"),
    );
    has(
        &printed.stderr,
        "left 20% of the components without a usable value",
    );
    has(&printed.stderr, "I would rather not");
    assert!(!strict.path("suite").exists());
}

#[test]
fn a_model_that_says_nothing_fails_under_any_limit_and_is_asked_afresh() {
    let server = Server::start(|number, request| {
        if number < 9 {
            says("")
        } else {
            says(&request.answer())
        }
    });
    let shop = Shop::with("max_fallback = 1");
    has(
        &exits(3, &mut shop.ask(&server, "")).stderr,
        "an answer was blank",
    );
    exits(0, &mut shop.ask(&server, ""));
}

#[test]
fn values_that_belong_together_are_sent_together() {
    let rows = json!({"inputs": ["label", "stock", "supplier", "note"], "rows": [["Kite", 777, "Windco", null]]});
    let server = Server::start(move |_, request| {
        says(&format!(
            "{}{}",
            request.answer(),
            json!({"together": rows})
        ))
    });
    let shop = Shop::new();
    exits(0, &mut shop.ask(&server, ""));
    for method in ["POST", "PUT"] {
        let body = json!({"label": "Kite", "stock": 777, "supplier": "Windco"}).to_string();
        let tests = shop.lines("suite/suite.jsonl");
        assert!(
            tests
                .iter()
                .any(|test| test["method"] == method && test["body"] == *body),
            "{method}"
        );
    }
}
