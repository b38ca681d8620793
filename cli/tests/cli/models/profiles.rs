//! What each kind of backend is sent.

use serde_json::{Value, json};

use super::server::{Response, Server, fails, says};
use super::shop::{Shop, has};
use crate::binary::exits;

fn fields(body: &Value) -> String {
    let keys = body.as_object().unwrap().keys().map(String::as_str);
    Vec::from_iter(keys.filter(|key| !["model", "messages", "response_format"].contains(key)))
        .join(" ")
}

fn modes(server: &Server) -> Vec<Value> {
    server
        .requests()
        .iter()
        .map(|request| request.body["response_format"]["type"].clone())
        .collect()
}

#[test]
fn each_profile_sends_only_the_fields_that_its_backend_accepts() {
    for (profile, expected, mode) in [
        ("deepseek", "max_tokens temperature", "json_object"),
        ("openai", "max_completion_tokens seed", "json_schema"),
        ("gemini", "max_tokens temperature", "json_schema"),
        ("ollama", "max_tokens temperature seed", "json_schema"),
        (
            "vllm",
            "max_tokens temperature seed chat_template_kwargs",
            "json_schema",
        ),
        ("llama.cpp", "max_tokens temperature seed", "json_schema"),
        ("generic", "max_tokens temperature seed", "json_schema"),
    ] {
        let (shop, server) = (Shop::new(), Server::willing());
        exits(0, &mut shop.ask(&server, &format!("--profile {profile}")));
        let request = &server.requests()[0];
        assert_eq!(fields(&request.body), expected, "{profile}");
        assert_eq!(modes(&server), [mode, mode], "{profile}");
        assert_eq!(
            (&*request.path, &request.body["model"]),
            ("/v1/chat/completions", &json!("shopper"))
        );
        assert!(!request.headers.contains_key("authorization"));
        // DeepSeek's JSON mode needs the word and an example.
        has(
            request.body["messages"][0]["content"].as_str().unwrap(),
            "JSON only, in this form:\n{",
        );
    }
}

#[test]
fn the_schema_is_nested_and_within_the_strict_subset() {
    fn check(schema: &Value) {
        if let Some(properties) = schema["properties"].as_object() {
            assert_eq!(schema["additionalProperties"], false);
            assert_eq!(schema["required"], json!(Vec::from_iter(properties.keys())));
            properties.values().for_each(check);
        }
        schema.get("items").into_iter().for_each(check);
    }
    let (shop, server) = (Shop::new(), Server::willing());
    exits(0, &mut shop.ask(&server, "--profile openai"));
    let format = &server.requests()[0].body["response_format"]["json_schema"];
    assert_eq!(
        (&format["strict"], &format["schema"]["type"]),
        (&json!(true), &json!("object"))
    );
    check(&format["schema"]);
}

#[test]
fn a_base_url_is_taken_as_given() {
    let (shop, mut server) = (Shop::with("reasoning_effort = 'low'"), Server::willing());
    server.url += "beta/openai/";
    exits(0, &mut shop.ask(&server, "--profile gemini"));
    assert_eq!(server.requests()[0].path, "/v1beta/openai/chat/completions");
    assert_eq!(server.requests()[0].body["reasoning_effort"], "low");
}

#[test]
fn json_modes_fall_back_once_and_stay_so() {
    let server = Server::start(|_, request| match request.body.get("response_format") {
        Some(_) => fails(400, "This response_format type is unavailable now"),
        None => says(&request.answer()),
    });
    exits(0, &mut Shop::new().ask(&server, ""));
    assert_eq!(
        modes(&server),
        [
            json!("json_schema"),
            json!("json_object"),
            Value::Null,
            Value::Null
        ]
    );
}

#[test]
fn a_bare_500_for_the_schema_falls_back_too() {
    let server =
        Server::start(
            |_, request| match request.body["response_format"]["type"].as_str() {
                Some("json_schema") => fails(500, "Internal Server Error"),
                _ => says(&request.answer()),
            },
        );
    exits(0, &mut Shop::new().ask(&server, "--profile llama.cpp"));
    assert_eq!(
        modes(&server),
        ["json_schema", "json_schema", "json_object", "json_object"]
    );
    let schema = &server.requests()[3].body["response_format"]["schema"];
    let input = &schema["properties"]["values"]["items"]["properties"]["input"];
    assert_eq!(input["enum"], json!(["sku"]));
}

#[test]
fn refused_fields_are_replaced_or_left_out() {
    let server = Server::start(|_, request| match fields(&request.body) {
        sent if sent.contains("max_tokens") => fails(
            400,
            "'max_tokens' is not supported with this model. Use 'max_completion_tokens'.",
        ),
        sent if sent.contains("temperature") => fails(400, "'temperature' does not support 0.7"),
        sent if sent.contains("seed") => Response::Whole(
            400,
            Vec::new(),
            json!([{"error": {"message": "Unknown name \"seed\""}}]).to_string(),
        ),
        _ => says(&request.answer()),
    });
    exits(0, &mut Shop::new().ask(&server, ""));
    assert_eq!(server.requests().len(), 5);
    assert_eq!(fields(&server.requests()[4].body), "max_completion_tokens");
}

#[test]
fn the_papers_five_models_are_ready_made() {
    let shop = Shop::new();
    for (name, id, expected) in [
        ("deepseek-chat", "deepseek-chat", "max_tokens temperature"),
        ("gpt-5", "gpt-5", "max_completion_tokens"),
        ("gpt-4o", "gpt-4o", "max_completion_tokens"),
        (
            "gemini-2.0-flash",
            "gemini-2.0-flash",
            "max_tokens temperature",
        ),
        ("gpt-oss-20b", "gpt-oss:20b", "max_tokens temperature"),
    ] {
        exits(
            0,
            &mut shop.run(&format!(
                "prompts export shop.yaml --model {name} --out batch.jsonl"
            )),
        );
        let body = &shop.lines("batch.jsonl")[0]["body"];
        assert_eq!(
            (body["model"].as_str(), &*fields(body)),
            (Some(id), expected)
        );
    }
    let printed = exits(
        2,
        &mut shop.run("generate shop.yaml --dry-run --model gpt4o"),
    );
    has(&printed.stderr, "did you mean `gpt-4o`?");
}
