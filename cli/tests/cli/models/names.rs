//! Models by vendor and name, their keys and their prices.

use serde_json::json;
use tecton_llm::Model;

use super::server::{Server, fails, says};
use super::shop::{Shop, has, lacks};
use crate::binary::exits;

#[test]
fn any_name_of_a_known_vendor_is_taken() {
    let shop = Shop::new();
    for (name, id, variable) in [
        ("openai/gpt-9", "gpt-9", Some("OPENAI_API_KEY")),
        ("anthropic/claude-x", "claude-x", Some("ANTHROPIC_API_KEY")),
        ("gemini/gemini-9", "gemini-9", Some("GEMINI_API_KEY")),
        (
            "deepseek/deepseek-9",
            "deepseek-9",
            Some("DEEPSEEK_API_KEY"),
        ),
        (
            "openrouter/qwen/qwen9:free",
            "qwen/qwen9:free",
            Some("OPENROUTER_API_KEY"),
        ),
        (
            "openrouter/auto",
            "openrouter/auto",
            Some("OPENROUTER_API_KEY"),
        ),
        ("azure/ours", "ours", Some("AZURE_OPENAI_API_KEY")),
        ("ollama/qwen3:8b", "qwen3:8b", None),
        ("vllm/Qwen/Qwen3-32B", "Qwen/Qwen3-32B", None),
        ("llama.cpp/any", "any", None),
    ] {
        exits(
            0,
            &mut shop.run(&format!(
                "prompts export shop.yaml --model {name} --out batch.jsonl"
            )),
        );
        assert_eq!(shop.lines("batch.jsonl")[0]["body"]["model"], id);
        let mut declared = Model::default();
        declared.url = name
            .starts_with("azure")
            .then(|| "https://example.openai.azure.com/openai/v1".to_owned());
        let model = Model::lookup(name, Some(&declared)).unwrap();
        assert_eq!(
            (model.id.as_deref(), model.key_variable()),
            (Some(id), variable)
        );
    }
}

#[test]
fn a_name_with_no_vendor_gets_a_hint_and_never_an_older_model() {
    for (name, hint) in [
        ("gpt-5.1", "did you mean `openai/gpt-5.1`?"),
        ("deepseek-flash", "did you mean `deepseek/deepseek-flash`?"),
        ("antropic/claude-x", "did you mean `anthropic/claude-x`?"),
        ("qwen3", "write it as VENDOR/NAME"),
        ("ollama/", "write it as VENDOR/NAME"),
        ("azure/ours", "set AZURE_OPENAI_ENDPOINT"),
    ] {
        let shop = Shop::new();
        let mut command = shop.run(&format!("generate shop.yaml --dry-run --model {name}"));
        has(
            &exits(2, command.env_remove("AZURE_OPENAI_ENDPOINT")).stderr,
            hint,
        );
    }
}

#[test]
fn at_ones_own_url_a_name_is_sent_whole_and_then_without_its_vendor() {
    let server = Server::start(|_, request| match request.body["model"].as_str() {
        Some("ollama/qwen3") => fails(404, "model not found"),
        _ => says(&request.answer()),
    });
    let shop = Shop::new();
    for name in ["openai/gpt-oss-20b", "ollama/qwen3", "vllm/Qwen/Qwen3"] {
        let flags = format!(
            "--model {name} --model-file model.toml --llm-url {}",
            server.url
        );
        exits(
            0,
            &mut shop.run(&format!("generate shop.yaml --out suite {flags}")),
        );
    }
    let mut sent = Vec::from_iter(
        server
            .requests()
            .into_iter()
            .map(|it| it.body["model"].clone()),
    );
    sent.dedup();
    assert_eq!(
        sent,
        ["openai/gpt-oss-20b", "ollama/qwen3", "qwen3", "Qwen/Qwen3"]
    );
}

#[test]
fn a_retired_model_is_called_so_when_its_backend_no_longer_knows_it() {
    let server = Server::start(|_, _| {
        fails(
            400,
            "The supported API model names are a, b, but you passed c.",
        )
    });
    let ask = |name| {
        let command = format!(
            "generate shop.yaml --out suite --model {name} --llm-url {}",
            server.url
        );
        exits(3, &mut Shop::new().run(&command)).stderr
    };
    has(
        &ask("deepseek-chat"),
        "was retired on 2026-07-24. Name a current model, such as `deepseek/",
    );
    lacks(&ask("deepseek-9"), "retired");
}

/// A dry run sends nothing, so these hosts are never called.
#[test]
fn at_a_vendors_host_its_own_key_comes_first_and_openais_gets_a_warning() {
    let shop = Shop::new();
    let warning = |url: &str, variables: &[&str]| {
        let mut command = shop.run(&format!(
            "generate shop.yaml --dry-run --model m --llm-url {url}"
        ));
        exits(0, command.envs(variables.iter().map(|it| (it, "a-key")))).stderr
    };
    let url = "https://openrouter.ai/api/v1";
    has(
        &warning(url, &["OPENAI_API_KEY"]),
        "OPENAI_API_KEY will be sent to openrouter.ai; to avoid that, set OPENROUTER_API_KEY",
    );
    has(
        &warning("https://llm.example/v1", &["OPENAI_API_KEY"]),
        "will be sent to llm.example",
    );
    lacks(
        &warning(url, &["OPENAI_API_KEY", "OPENROUTER_API_KEY"]),
        "will be sent",
    );
    lacks(
        &warning("https://api.openai.com/v1", &["OPENAI_API_KEY"]),
        "will be sent",
    );
}

#[test]
fn prices_come_from_a_file_in_litellms_format() {
    let (shop, server) = (Shop::new(), Server::willing());
    let entry = |provider, input: f64| json!({"litellm_provider": provider, "input_cost_per_token": input, "output_cost_per_token": 1e-4, "cache_read_input_token_cost": 1e-6});
    let prices = json!({
        "sample_spec": {"input_cost_per_token": "what a token costs"},
        "shopper": entry("openai", 1e-5),
        "deepseek/shopper": entry("deepseek", 2e-5),
        "ollama/shopper": entry("ollama", -1.0),
    });
    shop.write("prices.json", &format!("{prices:#}"));
    let ask = |code, profile| {
        exits(
            code,
            &mut shop.ask(
                &server,
                &format!("--price-file prices.json --profile {profile}"),
            ),
        )
    };
    has(&ask(0, "openai").stdout, "$0.0328");
    has(&ask(0, "deepseek").stdout, "$0.0448");
    has(
        &ask(0, "gemini").stderr,
        "prices.json has no prices for `shopper`",
    );
    let refused = ask(2, "ollama").stderr;
    has(
        &refused,
        "needs `input_cost_per_token` as a number, 0 or more",
    );
    has(&refused, "prices.json:");
    let gateway = "generate shop.yaml --dry-run --price-file prices.json \
                   --model deepseek/shopper --llm-url https://openrouter.ai/api/v1";
    has(&exits(0, &mut shop.run(gateway)).stderr, "has no prices");
    shop.write("prices.json", "[]");
    has(&ask(2, "openai").stderr, "no prices in LiteLLM's format");
}

#[test]
fn the_doctor_asks_one_question_and_says_how_it_went() {
    let shop = Shop::new();
    let doctor = |code, server: &Server| {
        let mut command = shop.run(&format!("doctor --model m --llm-url {}", server.url));
        let printed = exits(code, command.env("OPENAI_API_KEY", "a-key")).stdout;
        Vec::from_iter(printed.split_whitespace()).join(" ")
    };
    let server =
        Server::start(
            |_, request| match request.body["response_format"]["type"].as_str() {
                Some("json_schema") => fails(400, "json_schema is not supported"),
                _ => says(r#"{"city": ["Oslo"], "days": [3]}"#),
            },
        );
    for asked in [2, 4] {
        let printed = doctor(0, &server);
        has(&printed, "ok m OPENAI_API_KEY json_object 0.");
        assert!(printed.ends_with("s usable"), "{printed}");
        assert_eq!(server.requests().len(), asked);
    }
    has(&doctor(2, &Server::willing()), "not usable");
    has(
        &doctor(2, &Server::start(|_, _| fails(401, "Who?"))),
        "refused the key in OPENAI_API_KEY",
    );
}
