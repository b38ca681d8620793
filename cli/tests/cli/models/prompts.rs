//! What prompts carry.

use super::server::inputs;
use super::shop::{Shop, has, lacks};
use crate::binary::exits;

fn export(shop: &Shop, flags: &str) -> Vec<String> {
    exits(
        0,
        &mut shop.run(&format!(
            "prompts export shop.yaml --out batch.jsonl {flags}"
        )),
    );
    let prompt = |line: &serde_json::Value| {
        line["body"]["messages"][1]["content"]
            .as_str()
            .unwrap()
            .to_owned()
    };
    shop.lines("batch.jsonl").iter().map(prompt).collect()
}

#[test]
fn each_level_of_context_adds_its_part_and_no_more() {
    let local = ["stock", "of Item", "Pieces", ">= 0"];
    let global = [
        "POST /items",
        "@body",
        "Adds an item",
        "Something for sale",
        "Shown on the shelf",
    ];
    for (context, levels) in [("none", 0), ("local", 1), ("global", 2)] {
        let prompt = &export(&Shop::new(), &format!("--context {context}"))[0];
        has(prompt, ": integer");
        for (level, parts) in [&local[..], &global].iter().enumerate() {
            let check = if level < levels { has } else { lacks };
            parts.iter().for_each(|part| check(prompt, part));
        }
    }
}

#[test]
fn a_property_is_asked_once_unless_each_component_has_its_own_prompt() {
    let asked = |flags| {
        Vec::from_iter(
            export(&Shop::new(), flags)
                .iter()
                .map(|prompt| inputs(prompt).join(" ")),
        )
    };
    assert_eq!(asked(""), ["label stock supplier note", "sku"]);
    let single = [
        "label", "stock", "supplier", "note", "sku", "sku", "label", "stock", "supplier", "note",
    ];
    assert_eq!(asked("--granularity component"), single);
}

#[test]
fn mock_data_is_sampled_within_its_budget() {
    let shop = Shop::new();
    lacks(&export(&shop, "")[1], "QX-7731");
    has(&export(&shop, "--source src")[1], "QX-7731");
    let rows =
        Vec::from_iter((0..2000).map(|row| format!("('ZZ-{row}', 'Thing {row}')"))).join(",");
    shop.write(
        "src/data.sql",
        &format!("INSERT INTO item (sku, label) VALUES {rows};"),
    );
    let shown = |flags| export(&shop, flags)[1].matches("ZZ-").count();
    let (few, more) = (
        shown("--source src --mock-tokens 60"),
        shown("--source src"),
    );
    assert!(
        (1..30).contains(&few) && few < more && more < 500,
        "{few} {more}"
    );
}

#[test]
fn templates_can_be_replaced_and_are_checked() {
    let shop = Shop::new();
    exits(0, &mut shop.run("prompts templates --out words"));
    assert_eq!(export(&shop, "--templates words"), export(&shop, ""));
    shop.write(
        "words/prompt.txt",
        "\u{feff}Bitte für {{ operation }}:\r\n{{inputs}}\r\n",
    );
    has(
        &export(&shop, "--templates words")[0],
        "Bitte für POST /items:\n- label",
    );
    has(
        &exits(2, &mut shop.run("prompts templates --out words")).stderr,
        "may have been edited",
    );
    for (text, expected) in [
        ("{{inputs}}\n{{signatur}}", "did you mean `signature`?"),
        ("{{#mock}}{{inputs}}", "never closed"),
        ("{{operation}}", "has no `{{inputs}}`"),
    ] {
        shop.write("words/prompt.txt", text);
        let printed = exits(
            2,
            &mut shop.run("prompts export shop.yaml --out b --templates words"),
        );
        has(&printed.stderr, expected);
        has(&printed.stderr, "prompt.txt");
    }
}
