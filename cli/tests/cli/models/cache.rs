//! What asking costs, and how it is not paid twice.

use serde_json::json;

use super::server::{Server, ok};
use super::shop::{Shop, has, lacks};
use crate::binary::exits;

#[test]
fn tokens_cost_and_latency_are_reported() {
    let printed = exits(
        0,
        &mut Shop::new().ask(&Server::willing(), "--prices 10,100,1"),
    );
    // Twice 600 fresh tokens at $10, 400 cached at $1 and 100 received at $100 a million.
    has(
        &printed.stdout,
        "shopper: 2 requests (0 from the cache), 2200 tokens, $0.0328, median ",
    );
}

#[test]
fn without_usage_tokens_are_estimates_and_without_prices_there_is_no_cost() {
    let server = Server::start(|_, request| {
        ok(json!({"choices": [{"message": {"content": request.answer()}}]}))
    });
    let printed = exits(0, &mut Shop::new().ask(&server, ""));
    has(&printed.stdout, ", about ");
    lacks(&printed.stdout, "$");
}

#[test]
fn a_rerun_is_free_and_gives_the_same_suite() {
    let (shop, server) = (Shop::new(), Server::willing());
    has(
        &exits(3, &mut shop.ask(&server, "--offline")).stderr,
        "the cache has no answer",
    );
    exits(0, &mut shop.ask(&server, ""));
    let first = shop.read("suite/suite.jsonl");
    has(
        &exits(0, &mut shop.ask(&server, "--offline")).stdout,
        "2 requests (2 from the cache)",
    );
    assert_eq!(shop.read("suite/suite.jsonl"), first);
    exits(
        0,
        &mut shop.ask(
            &server,
            "--seed 9 -k 3 --sampler kway --prices 1,1 --max-cost 0",
        ),
    );
    assert_eq!(server.requests().len(), 2);
}

#[test]
fn endpoint_model_settings_prompt_and_repeat_are_each_part_of_the_key() {
    let (shop, server) = (Shop::new(), Server::willing());
    exits(0, &mut shop.ask(&server, ""));
    exits(3, &mut shop.ask(&Server::willing(), "--offline"));
    for flags in ["--max-tokens 99", "--context local", "--repeat 2"] {
        exits(3, &mut shop.ask(&server, &format!("--offline {flags}")));
    }
    for settings in ["id = 'another'", "temperature = 0"] {
        shop.write("model.toml", settings);
        exits(3, &mut shop.ask(&server, "--offline"));
    }
}

#[test]
fn a_damaged_entry_is_asked_again() {
    let (shop, server) = (Shop::new(), Server::willing());
    exits(0, &mut shop.ask(&server, ""));
    let first =
        |folder: std::path::PathBuf| folder.read_dir().unwrap().next().unwrap().unwrap().path();
    std::fs::write(first(first(shop.path("cache/answers"))), "{\"text\":").unwrap();
    has(
        &exits(0, &mut shop.ask(&server, "")).stdout,
        "2 requests (1 from the cache)",
    );
}

#[test]
fn a_dry_run_estimates_and_asks_nothing() {
    let (shop, server) = (Shop::new(), Server::willing());
    let printed = exits(0, &mut shop.ask(&server, "--dry-run --prices 1,2"));
    has(&printed.stdout, "2 prompts, about ");
    has(&printed.stdout, "about $0.00");
    assert!(server.requests().is_empty() && !shop.path("suite").exists());
    exits(0, &mut shop.ask(&server, ""));
    has(
        &exits(0, &mut shop.ask(&server, "--dry-run")).stdout,
        "0 prompts, about 0 tokens",
    );
}

#[test]
fn the_spending_cap_is_never_passed_and_a_higher_one_goes_on() {
    let (shop, server) = (Shop::new(), Server::willing());
    shop.write("model.toml", "concurrency = 8");
    // Each answer costs one dollar, and may cost two.
    let flags = "--granularity component --prices 0,10000 --max-tokens 200 --max-cost";
    let printed = exits(3, &mut shop.ask(&server, &format!("{flags} 5.5")));
    has(&printed.stderr, "spending cap of $5.5 ($4.0000 is spent)");
    assert_eq!(server.requests().len(), 4);
    assert!(!shop.path("suite").exists());
    exits(0, &mut shop.ask(&server, &format!("{flags} 100")));
    assert_eq!(server.requests().len(), 10);
}
