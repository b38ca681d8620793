//! Runs that ask several backends, of which some fail.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::server::{Response, Server, fails, says};
use super::shop::{Shop, has};
use crate::binary::exits;

/// A shop whose experiment has an arm for each model. Its service answers every request with a 200.
fn shop(models: &[(&str, &Server, &str)], more: &str) -> Shop {
    let shop = Shop::new();
    let script =
        "require(`http`).createServer((_, it) => it.end()).listen(process.argv[1], `127.0.0.1`)";
    shop.write(
        "shop.toml",
        &format!("spec = 'shop.yaml'\nstart.command = ['node', '-e', '{script}', '{{port}}']"),
    );
    let names = Vec::from_iter(models.iter().map(|it| it.0));
    let mut text = format!(
        "services = ['shop.toml']\nrepeats = 4\n{more}\n[defaults]\nprovider = 'llm'\nbudget = 2\n[matrix]\nmodel = {names:?}\n"
    );
    for (name, server, settings) in models {
        text += &format!("[models.{name}]\nurl = '{}'\n{settings}\n", server.url);
    }
    shop.write("models.toml", &text);
    shop
}

fn trials(shop: &Shop, model: &str, status: &str) -> usize {
    let is_it =
        |row: &&str| row.contains(&format!(",{model},")) && row.contains(&format!(",{status},"));
    shop.read("out/trials.csv").lines().filter(is_it).count()
}

#[test]
fn an_outage_costs_no_trial_and_a_dead_backend_is_given_up_once() {
    let shaky = Server::start(|number, request| match number {
        2..26 => fails(503, "down for a moment"),
        _ => says(&request.answer()),
    });
    let dead = Server::start(|_, _| Response::HangUp);
    let shop = shop(
        &[
            ("shaky", &shaky, ""),
            ("dead", &dead, "outage_s = 1\nretries = 1\nconcurrency = 1"),
        ],
        "",
    );
    exits(3, &mut shop.run("run models.toml --out out --workers 1"));
    assert_eq!(
        (
            trials(&shop, "shaky", "ok"),
            trials(&shop, "dead", "model_unavailable")
        ),
        (4, 4)
    );
    assert_eq!(shaky.requests().len(), 24 + 8);
    assert!(
        dead.requests().iter().all(|it| it.body["seed"] == 100),
        "only the first repeat asks"
    );
}

#[test]
fn a_model_that_stalls_holds_up_no_other_at_the_same_gateway() {
    let has_ended = Arc::new(AtomicBool::new(false));
    let gateway = Server::start(move |_, request| {
        let is_slow = request.body["model"] == "slow";
        has_ended.fetch_or(!is_slow && request.body["seed"] == 400, Ordering::SeqCst);
        while is_slow && !has_ended.load(Ordering::SeqCst) {
            std::thread::sleep(Duration::from_millis(5));
        }
        says(&request.answer())
    });
    let slow = "timeout_s = 60\nretries = 0";
    let shop = shop(
        &[("slow", &gateway, slow), ("quick", &gateway, "")],
        "price_file = 'prices.json'",
    );
    shop.write(
        "prices.json",
        r#"{"quick": {"input_cost_per_token": 0, "output_cost_per_token": 0.01}}"#,
    );
    exits(0, &mut shop.run("run models.toml --out out --workers 1"));
    assert_eq!(
        trials(&shop, "quick", "2200,2.000000"),
        4,
        "{}",
        shop.read("out/trials.csv")
    );
    let printed = exits(2, &mut shop.run("doctor models.toml --ask-models")).stdout;
    assert_eq!(printed.matches("not usable").count(), 2, "{printed}");
}

#[test]
fn arms_that_ask_at_once_pay_once_for_the_prompts_that_they_share() {
    let server = Server::start(|_, request| {
        std::thread::sleep(Duration::from_millis(100));
        says(&request.answer())
    });
    let shop = shop(&[("own", &server, "concurrency = 8")], "");
    shop.write(
        "models.toml",
        &shop
            .read("models.toml")
            .replace("[matrix]", "[matrix]\nk = [1, 2]"),
    );
    has(
        &exits(0, &mut shop.run("run models.toml --out out --workers 1")).stdout,
        "4/4",
    );
    assert_eq!(server.requests().len(), 8);
}

#[test]
fn neither_a_bad_prompt_nor_another_model_on_its_server_gives_a_model_up() {
    let server = Server::start(|_, request| {
        let is_bad = request.body["seed"] == 100 && request.inputs() == ["sku"];
        match is_bad || request.body["model"] == "big" {
            true => fails(503, "out of memory"),
            false => says(&request.answer()),
        }
    });
    let settings = "profile = 'ollama'\noutage_s = 1";
    let shop = shop(
        &[("big", &server, settings), ("small", &server, settings)],
        "",
    );
    exits(3, &mut shop.run("run models.toml --out out --workers 1"));
    assert_eq!(
        (trials(&shop, "big", "ok"), trials(&shop, "small", "ok")),
        (0, 3)
    );
    assert!(
        server.requests().len() < 60,
        "a wait of nothing is not obeyed for ever"
    );
}
