use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use tecton_input::{Document, MAX_DEPTH, Source};

fn refusal(text: &str) -> String {
    Document::json_or_yaml(Source::from_text("f", text))
        .unwrap_err()
        .to_string()
}

#[test]
fn nesting_stops_at_the_limit() {
    let nested = |depth| "[".repeat(depth) + &"]".repeat(depth);
    assert!(Document::json_or_yaml(Source::from_text("f", &nested(MAX_DEPTH))).is_ok());
    assert!(refusal(&nested(100_000)).contains("limit of 128 levels"));
    assert!(refusal(&("- ".repeat(1000) + "x")).contains("limit of 128 levels"));
}

#[test]
fn aliases_cannot_blow_a_small_file_up() {
    let mut text = format!("a0: &a0 {}\n", "x".repeat(100_000));
    for level in 1..9 {
        let items = vec![format!("*a{}", level - 1); 9].join(", ");
        text += &format!("a{level}: &a{level} [{items}]\n");
    }
    let message = refusal(&text);
    assert!(message.contains("limit"), "{message}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_text_is_read_or_refused_with_the_file_named(text in "[\\[\\]{}:,\"'=&*#\n\t a1é🌧.-]{0,40}") {
        let source = Source::from_text("some.file", &text);
        for parsed in [Document::json_or_yaml(source.clone()), Document::toml(source)] {
            let message = match parsed {
                Ok(document) => document.error_at(&["a", "1"], "wrong", None).to_string(),
                Err(error) => error.to_string(),
            };
            prop_assert!(message.contains("some.file"), "{message}");
        }
    }
}
