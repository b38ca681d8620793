use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde_json::{Value, json};
use tecton_providers::{Model, Policy, Recipe, Session};

pub fn recipe(keys: Value) -> Recipe {
    serde_json::from_value(keys).unwrap()
}

#[test]
fn an_axis_that_does_not_apply_makes_no_new_arm() {
    let axes = [
        ("model", json!("gpt-5"), "llm"),
        ("context", json!("none"), "llm"),
        ("granularity", json!("component"), "llm"),
        ("values", json!("v.json"), "values"),
        ("bind_mock", json!(false), "llm+mock"),
    ];
    for provider in ["random", "values", "mock+mined", "llm", "llm+mock"] {
        for (key, value, applies_to) in &axes {
            let plain = recipe(json!({"provider": provider})).normalised();
            let varied = recipe(json!({"provider": provider, *key: value})).normalised();
            assert_eq!(
                plain != varied,
                provider.contains(applies_to),
                "{key} under {provider}"
            );
        }
    }
}

#[test]
fn the_order_of_providers_makes_no_new_arm() {
    let shuffled = recipe(json!({"provider": "random + Mock+llm+mined+mock"}));
    assert_eq!(shuffled.provider, Recipe::best().provider);
    assert_eq!(shuffled.provider.to_string(), "llm+mock+mined+random");
}

#[test]
fn a_recipe_survives_storage_and_refuses_unknown_keys() {
    let mut paper = Recipe {
        model: recipe(json!({"model": "gpt-oss-20b"})).model,
        ..Recipe::paper()
    };
    paper.resolve_model(&IndexMap::new()).unwrap();
    assert_eq!(json!(paper)["model"]["profile"], "ollama");
    assert_eq!(recipe(json!(paper)), paper);
    assert!(serde_json::from_value::<Recipe>(json!({"samplers": "kway"})).is_err());
}

#[test]
fn paths_are_rooted_and_filled_for_each_trial() {
    let declared: Model = serde_json::from_value(json!({"recordings": "sets/{service}"})).unwrap();
    let mut recipe = recipe(
        json!({"provider": "values+llm", "values": "{service}-{repeat}.json", "model": "m"}),
    );
    recipe
        .resolve_model(&IndexMap::from([("m".to_owned(), declared)]))
        .unwrap();
    recipe.resolve_paths(Path::new("/nowhere"));
    assert_eq!(
        recipe.files("shop", 3),
        [PathBuf::from("/nowhere/shop-3.json")]
    );
    let lacks = recipe.lacks("shop", &Session::new(Policy::default()));
    assert!(
        lacks[0].contains("shop-1.json") && lacks[1].contains("sets/shop"),
        "{lacks:?}"
    );
}

#[test]
fn only_recordings_that_fit_count_and_none_is_a_lack() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../bench-suites/values");
    let model = json!({"name": "m", "recordings": folder.join("{service}")});
    let recipe = recipe(json!({"provider": "llm", "context": "local", "model": model}));
    let fitting = folder.join("market/llm-context-local.json");
    assert_eq!(recipe.files("market", 1), [fitting]);
    let lacks = |service| recipe.lacks(service, &Session::new(Policy::default()));
    assert!(lacks("market").is_empty());
    assert!(lacks("demo")[0].contains("context `local`"));
}

#[test]
fn a_missing_key_is_found_without_asking_unless_the_run_is_offline() {
    let model = json!({"name": "gpt-5", "profile": "openai", "key_variable": "TECTON_UNSET_KEY"});
    let recipe = recipe(json!({"provider": "llm", "model": model}));
    let lacks = |offline| {
        recipe.lacks(
            "shop",
            &Session::new(Policy {
                offline,
                ..Policy::default()
            }),
        )
    };
    assert_eq!(
        lacks(false),
        ["the model `gpt-5` needs a key: set TECTON_UNSET_KEY"]
    );
    assert!(lacks(true).is_empty());
}

#[test]
fn a_vendors_key_goes_only_to_that_vendor() {
    let variable = |settings: Value| {
        let model = Model::lookup(
            "deepseek-chat",
            Some(&serde_json::from_value(settings).unwrap()),
        );
        model.unwrap().key_variable().map(str::to_owned)
    };
    assert_eq!(variable(json!({})).as_deref(), Some("DEEPSEEK_API_KEY"));
    assert_eq!(
        variable(json!({"profile": "deepseek", "url": "http://127.0.0.1/v1"})),
        None
    );
}
