//! Models that are too small for the usual prompt.

use serde_json::{Map, Value, json};

use super::server::{Request, Server, fails, says};
use super::shop::{Shop, has};
use crate::binary::exits;

fn schema(request: &Request) -> &Value {
    &request.body["response_format"]["json_schema"]["schema"]["properties"]
}

/// Answers one input of a prompt, unless a schema requires them all.
fn answer(request: &Request) -> String {
    let mut names = request.inputs();
    names.truncate(if schema(request).get("values").is_some() {
        1
    } else {
        usize::MAX
    });
    json!(Map::from_iter(
        names.into_iter().map(|it| (it.to_owned(), json!([41, 42])))
    ))
    .to_string()
}

#[test]
fn what_a_poor_answer_left_out_is_asked_with_a_type_for_each_input() {
    let (shop, server) = (
        Shop::new(),
        Server::start(|_, request| says(&answer(request))),
    );
    let printed = exits(0, &mut shop.ask(&server, "--profile llama.cpp")).stdout;
    has(&printed, "3 requests (0 from the cache), 3300 tokens");
    has(&printed, "0.0% of components fell back");
    has(
        &printed,
        "1 of those requests, with 1100 tokens, asked again",
    );
    let typed = &server.requests()[2];
    assert_eq!(typed.inputs(), ["stock", "supplier", "note"]);
    assert_eq!(
        schema(typed)["stock"]["items"],
        json!({"type": "integer", "minimum": 0, "maximum": i32::MAX})
    );
    assert_eq!(
        schema(typed)["note"]["items"],
        json!({"type": "string", "minLength": 1, "maxLength": 40})
    );
    assert_eq!(shop.answers("POST /items", "stock"), ["41", "42"]);
    has(
        &exits(0, &mut shop.ask(&server, "--profile llama.cpp --offline")).stdout,
        "3 from the cache",
    );
}

#[test]
fn a_backend_that_refuses_bounds_still_gets_the_types() {
    let server =
        Server::start(
            |_, request| match schema(request).to_string().contains("minItems") {
                true => fails(400, "'minItems' values other than 0 or 1 are not supported"),
                false => says(&answer(request)),
            },
        );
    exits(0, &mut Shop::new().ask(&server, "--profile anthropic"));
    assert_eq!(
        schema(&server.requests()[3])["stock"],
        json!({"type": "array", "items": {"type": "integer"}})
    );
}
