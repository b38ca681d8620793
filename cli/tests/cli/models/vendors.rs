//! The refusals of particular backends, in their words.

use std::time::Duration;

use serde_json::{Value, json};

use super::server::{Response, Server, fails, ok, says};
use super::shop::{Shop, has};
use crate::binary::exits;

fn error(status: u16, error: &Value) -> Response {
    Response::Whole(status, Vec::new(), json!({"error": error}).to_string())
}

#[test]
fn any_further_field_can_be_sent_but_not_one_that_tecton_relies_on() {
    let server = Server::willing();
    exits(
        0,
        &mut Shop::with("extra_body.thinking.type = 'disabled'").ask(&server, "--profile deepseek"),
    );
    assert_eq!(
        server.requests()[0].body["thinking"],
        json!({"type": "disabled"})
    );
    has(
        &exits(
            2,
            &mut Shop::with("extra_body.stream = true").ask(&server, ""),
        )
        .stderr,
        "`extra_body` must be free of",
    );
}

#[test]
fn geminis_wait_is_read_from_the_body() {
    let server = Server::start(|number, request| {
        let details = json!([{"violations": []}, {"retryDelay": "1.2s"}]);
        let body =
            json!([{"error": {"message": "You exceeded your current quota", "details": details}}]);
        match number {
            0 => Response::Whole(429, Vec::new(), body.to_string()),
            _ => says(&request.answer()),
        }
    });
    exits(0, &mut Shop::new().ask(&server, "--profile gemini"));
    let requests = server.requests();
    assert!(requests[1].arrived - requests[0].arrived >= Duration::from_millis(1200));
}

#[test]
fn a_filtered_prompt_falls_back_alone() {
    let azure = json!({"code": "content_filter", "message": "The response was filtered"});
    let openrouter =
        json!({"message": "Your input was flagged", "metadata": {"flagged_input": "api key"}});
    let deepseek = json!({"message": "Content Exists Risk"});
    let inside = json!({"code": 403, "message": "Your input was flagged"});
    for (status, refusal) in [
        (400, azure),
        (403, openrouter),
        (400, deepseek),
        (200, inside),
    ] {
        let server = Server::start(move |_, request| match request.inputs()[..] {
            ["sku"] => error(status, &refusal),
            _ => says(&request.answer()),
        });
        has(
            &exits(0, &mut Shop::new().ask(&server, "")).stdout,
            "20.0% of components fell back",
        );
    }
}

#[test]
fn openrouters_passing_failures_are_retried() {
    let server = Server::start(|number, request| match number {
        0 => Response::Whole(
            402,
            vec![("retry-after", "0".into())],
            "requests in flight hold your credit".into(),
        ),
        1 => ok(
            json!({"choices": [{"message": {"content": "{"}, "finish_reason": "error", "error": {"message": "Provider disconnected"}}]}),
        ),
        _ => says(&request.answer()),
    });
    let printed = exits(0, &mut Shop::new().ask(&server, "--profile openrouter"));
    has(&printed.stderr, "Provider disconnected; trying again");
    has(&printed.stdout, "2 requests");
}

#[test]
fn a_limit_that_does_not_fit_the_context_is_lowered_once() {
    for wording in [
        "This model's maximum context length is 4096 tokens. However, you requested 4382 tokens (286 in the messages, 4096 in the completion).",
        "'max_tokens' or 'max_completion_tokens' is too large: 4096. This model's maximum context length is 4096 tokens and your request has 286 input tokens",
        "You passed 286 input tokens and requested 4096 output tokens. However, the model's context length is only 4096 tokens",
        "max_tokens=4096 cannot be greater than max_model_len=4000. Please request fewer output tokens.",
        "input length and `max_tokens` exceed context limit: 286 + 4096 > 4096",
        "`inputs` tokens + `max_new_tokens` must be <= 4096",
    ] {
        let server = Server::start(
            move |_, request| match request.body["max_tokens"].as_u64() {
                Some(4096) => fails(400, wording),
                _ => says(&request.answer()),
            },
        );
        has(
            &exits(0, &mut Shop::new().ask(&server, "--profile vllm")).stdout,
            "2 requests",
        );
        let limits = Vec::from_iter(
            server
                .requests()
                .into_iter()
                .map(|it| it.body["max_tokens"].clone()),
        );
        assert_eq!(limits, [4096, 2048, 2048], "{wording}");
    }
}

#[test]
fn a_prompt_that_fits_under_no_limit_lowers_that_of_no_other() {
    let server = Server::start(|_, request| match request.inputs().len() {
        4 => fails(
            400,
            "'max_tokens' is too large. This model's maximum context length is 9",
        ),
        _ => says(&request.answer()),
    });
    exits(0, &mut Shop::new().ask(&server, ""));
    let limits = Vec::from_iter(
        server
            .requests()
            .into_iter()
            .map(|it| it.body["max_tokens"].clone()),
    );
    assert_eq!(limits, [4096, 2048, 1024, 512, 256, 128, 4096, 4096, 4096]);
}

#[test]
fn azures_key_goes_to_the_host_in_azures_variable_and_no_key_into_a_body() {
    let (shop, server) = (Shop::new(), Server::willing());
    let mut command = shop.run("generate shop.yaml --out suite --model azure/ours");
    command.env(
        "AZURE_OPENAI_ENDPOINT",
        server
            .url
            .replace("v1", "openai/deployments/ours?api-version=1"),
    );
    exits(0, command.env("AZURE_OPENAI_API_KEY", "a-key"));
    let request = &server.requests()[0];
    assert_eq!(
        (&*request.path, &*request.headers["authorization"]),
        ("/openai/v1/chat/completions", "Bearer a-key")
    );
    has(
        &exits(
            2,
            &mut Shop::with("extra_body.auth.api_key = 'a-key'").ask(&server, ""),
        )
        .stderr,
        "free of credentials",
    );
}

#[test]
fn a_gateways_429_that_names_no_wait_outlasts_the_retries() {
    let server = Server::start(|number, request| match number {
        0..4 => fails(429, "slow down"),
        4 => error(429, &json!({"message": "Model rate limit exceeded"})),
        _ => says(&request.answer()),
    });
    exits(0, &mut Shop::new().ask(&server, ""));
    assert_eq!(server.requests().len(), 7);
}
