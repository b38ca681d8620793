use serde::Deserialize;
use serde_json::json;
use tecton_input::{Document, InputError, Source};

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
struct Plan {
    repeats: u32,
    #[serde(default)]
    arms: Vec<Plan>,
}

fn toml(text: &str) -> Document {
    Document::toml(Source::from_text("plan.toml", text)).unwrap()
}

fn yaml(text: &str) -> Result<Document, InputError> {
    Document::json_or_yaml(Source::from_text("plan", text))
}

#[track_caller]
fn assert_says(error: InputError, parts: &[&str]) {
    let message = error.to_string();
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn an_unknown_key_gets_its_place_and_the_right_spelling() {
    assert_eq!(
        toml("# Ten times.\nrepeat = 10\n")
            .typed::<Plan>()
            .unwrap_err()
            .to_string(),
        "unknown key `repeat`
 --> plan.toml:2:1
  |
2 | repeat = 10
  | ^^^^^^ did you mean `repeats`?"
    );
}

#[test]
fn a_nested_key_is_found_in_every_syntax() {
    let documents = [
        toml("repeats = 1\n[[arms]]\nrepeats = 2\n[[arms]]\nRepeats = 3\n"),
        yaml("repeats: 1\narms:\n- repeats: 2\n-\n  Repeats: 3\n").unwrap(),
        yaml("{\"repeats\": 1,\n\"arms\": [\n{\"repeats\": 2},\n{\n\"Repeats\": 3}]}").unwrap(),
    ];
    for document in documents {
        assert_says(
            document.typed::<Plan>().unwrap_err(),
            &[":5:", "^^^^^^^ did you mean `repeats`?"],
        );
    }
}

#[test]
fn a_wrong_type_and_a_missing_key_are_named() {
    assert_says(
        toml("\nrepeats = 'ten'").typed::<Plan>().unwrap_err(),
        &["`repeats`", "plan.toml:2"],
    );
    assert_says(
        toml("repeats = 1\n[[arms]]\n").typed::<Plan>().unwrap_err(),
        &["`repeats` is missing", "plan.toml:2"],
    );
}

#[test]
fn a_repeated_key_is_refused_so_that_nothing_is_lost() {
    assert_says(
        yaml("{\"a\": 1,\n\"a\": 2}").unwrap_err(),
        &["`a` is given twice", "plan:2"],
    );
    assert_says(yaml("a: 1\na: 2").unwrap_err(), &["plan:2"]);
}

#[test]
fn tabs_in_yaml_are_named() {
    assert_says(yaml("a:\n\tb: 1\n").unwrap_err(), &["tabs", "plan:2"]);
}

#[test]
fn yaml_keys_are_text_and_only_true_and_false_are_booleans() {
    let value = yaml("200: no\nzip: 01234\nid: 9007199254740993\non: true")
        .unwrap()
        .into_value();
    assert_eq!(
        value,
        json!({"200": "no", "zip": "01234", "id": 9007199254740993_u64, "on": true})
    );
}

#[test]
fn variables_are_expanded_and_an_unset_one_is_placed() {
    let lookup = |name: &str| (name == "ROOT").then(|| "/data".to_owned());
    let expanded =
        toml("a = ['${ROOT}/x', '${PORT:-80}', '$${ROOT}']").expand_variables_with(&lookup);
    assert_eq!(
        expanded.unwrap().into_value(),
        json!({"a": ["/data/x", "80", "${ROOT}"]})
    );
    let error = toml("a = 1\njar = '${WFD}/a.jar'")
        .expand_variables_with(&lookup)
        .unwrap_err();
    assert_says(error, &["`WFD` is not set", "plan.toml:2"]);
}
