//! Export, import and replay.

use serde_json::{Value, json};

use super::server::{completion, inputs};
use super::shop::{Shop, has, lacks};
use crate::binary::exits;

/// Exports prompts, and writes a Batch output in which every input has `values`, last line first.
fn answer(shop: &Shop, flags: &str, values: Value) -> Vec<String> {
    exits(
        0,
        &mut shop.run(&format!("prompts export shop.yaml --out in.jsonl {flags}")),
    );
    let output = |line: &Value| {
        assert_eq!(
            (&line["method"], &line["url"]),
            (&json!("POST"), &json!("/v1/chat/completions"))
        );
        let names = inputs(line["body"]["messages"][1]["content"].as_str().unwrap());
        let list = |name: &&str| json!({"input": name, "typical": values.get(name).unwrap_or(&values["*"])});
        let content = json!({"values": Vec::from_iter(names.iter().map(list))}).to_string();
        let response =
            json!({"status_code": 200, "body": completion(json!({"content": content}), "stop")});
        json!({"custom_id": line["custom_id"], "response": response, "error": null}).to_string()
    };
    let lines = Vec::from_iter(shop.lines("in.jsonl").iter().rev().map(output));
    shop.write("out.jsonl", &lines.join("\n"));
    lines
}

fn record(shop: &Shop, file: &str, flags: &str, values: Value) {
    answer(shop, flags, values);
    exits(
        0,
        &mut shop.run(&format!(
            "prompts import shop.yaml --answers out.jsonl --out {file} {flags}"
        )),
    );
}

#[test]
fn a_replay_is_labelled_and_has_estimated_tokens_and_no_cost() {
    let shop = Shop::new();
    record(&shop, "kept.json", "", json!({"*": [41]}));
    has(&shop.read("kept.json"), "\"label\": \"model-written\"");
    let printed = exits(
        0,
        &mut shop
            .run("generate shop.yaml --out suite --recordings kept.json --model m --prices 5,5"),
    );
    has(
        &printed.stdout,
        "m: a replay of 2 recorded answers, about 2200 tokens, 100% of values usable",
    );
    has(&shop.read("suite/manifest.json"), "\"replay\": true");
    has(&shop.read("suite/suite.jsonl"), "/items/41");
    let printed = exits(
        0,
        &mut shop.run("generate shop.yaml --out plain --provider values --values kept.json"),
    );
    assert_eq!(printed.stderr, "");
    has(&shop.read("plain/suite.jsonl"), "/items/41");
}

#[test]
fn mock_data_is_recorded_by_reference_and_resolved_at_replay() {
    let shop = Shop::new();
    let values = json!({
        "sku": ["QX-9954"],
        "label": ["@item.label"],
        "supplier": ["desk@glassworks.example", "Mail orders@woodturners.example today"],
        "*": [41],
    });
    record(&shop, "kept.json", "--source src", values);
    let kept = shop.read("kept.json");
    has(&kept, r#"{"table":"item","column":"sku","row":1}"#);
    has(&kept, r#"{"table":"item","column":"label"}"#);
    ["QX-", "Walnut", "glassworks", "woodturners"]
        .iter()
        .for_each(|secret| lacks(&kept, secret));

    shop.write(
        "src/data.sql",
        &shop.read("src/data.sql").replace("QX-9954", "QX-0001"),
    );
    let replay = "generate shop.yaml --out suite --recordings kept.json --sampler kway --provider";
    exits(0, &mut shop.run(&format!("{replay} llm+mock --source src")));
    let suite = shop.read("suite/suite.jsonl");
    ["/items/QX-0001", "Walnut chess board", "Brass sand timer"]
        .iter()
        .for_each(|part| has(&suite, part));
    // Under the paper's method, mock data comes through the model's answers alone.
    lacks(&suite, "QX-7731");
    has(
        &exits(2, &mut shop.run(&format!("{replay} llm"))).stderr,
        "has no recording with",
    );
}

#[test]
fn the_recording_is_chosen_by_settings_and_repeat() {
    let shop = Shop::new();
    record(&shop, "sets/a.json", "", json!({"*": [1001]}));
    record(&shop, "sets/a-2.json", "", json!({"*": [1002]}));
    record(
        &shop,
        "sets/local.json",
        "--context local",
        json!({"*": [1003]}),
    );
    let replay = |flags| {
        shop.run(&format!(
            "generate shop.yaml --out suite --recordings sets {flags}"
        ))
    };
    for (flags, value) in [
        ("", 1001),
        ("--repeat 2", 1002),
        ("--repeat 3", 1001),
        ("--context local --repeat 2", 1003),
    ] {
        exits(0, &mut replay(flags));
        has(&shop.read("suite/suite.jsonl"), &format!("/items/{value}"));
    }
    let printed = exits(2, &mut replay("--granularity component"));
    has(
        &printed.stderr,
        "local.json has context `local`, granularity `operation` and no mock data",
    );

    shop.write("shop.yaml", &shop.read("shop.yaml").replace("Item", "Ware"));
    has(
        &exits(3, &mut replay("")).stderr,
        "recorded for another version of the spec",
    );
}

#[test]
fn failed_and_damaged_lines_are_reported_and_the_rest_is_kept() {
    let shop = Shop::new();
    let lines = answer(&shop, "", json!({"*": [41]}));
    let id = &shop.lines("in.jsonl")[1]["custom_id"];
    let failed = json!({"custom_id": id, "response": null, "error": {"code": "batch_expired", "message": "Too late"}});
    shop.write(
        "out.jsonl",
        &format!("\u{feff}{}\r\n\r\n{}", lines[1], &lines[0][..40]),
    );
    shop.write("errors.jsonl", &failed.to_string());
    let printed = exits(
        0,
        &mut shop.run("prompts import shop.yaml --answers out.jsonl errors.jsonl --out kept.json"),
    );
    has(&printed.stdout, "1 of 2 prompts");
    for part in [
        "out.jsonl:3: expected one JSON object",
        "errors.jsonl:1: ",
        "Too late",
        "no valid value for sku",
    ] {
        has(&printed.stderr, part);
    }
}

#[test]
fn the_wrong_file_or_options_write_nothing() {
    let shop = Shop::new();
    answer(&shop, "--context local", json!({"*": [41]}));
    for (file, expected) in [
        ("out.jsonl", "options that they were exported with"),
        ("in.jsonl", "this is a Batch input"),
    ] {
        let printed = exits(
            2,
            &mut shop.run(&format!(
                "prompts import shop.yaml --answers {file} --out kept.json"
            )),
        );
        has(&printed.stderr, expected);
    }
    assert!(!shop.path("kept.json").exists());
}

#[test]
fn personal_data_that_was_reworded_is_left_out() {
    let shop = Shop::new();
    let people =
        "INSERT INTO contact (last_name, phone) VALUES ('Quillfeather', '+1 555 010 7788');";
    shop.write("src/people.sql", people);
    let reworded = [
        "ms.QUILLFEATHER@mail.test",
        "+1 (555) 010-77-88",
        "Quill and Ink",
    ];
    record(
        &shop,
        "kept.json",
        "--source src",
        json!({"supplier": reworded, "*": [41]}),
    );
    let kept = shop.read("kept.json");
    has(&kept, "\"Item.supplier\": [\"Quill and Ink\"]");
    has(&kept, "\"withheld\": 2");
}
