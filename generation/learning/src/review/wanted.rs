//! The values that one clause of a refusal asks for: `must be one of: Mr, Ms` asks for `Mr` and `Ms`.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::{Value, json};
use tecton_generator::Spec;
use tecton_input::name::folded;

use super::refusal::pattern;
use super::values::is_harmless;
use crate::form::Slot;
use crate::propose::shapes::{DATES, UUID};
use crate::request::{Request, made_unique};

/// A longer clause is a dump, in which any word may occur.
const MAX_MESSAGE: usize = 700;

/// Formats that validation libraries check, by the words that name them, each with a value that is
/// set aside for tests or examples. No search would hit on one, since most have a checksum or a registry.
const FORMATS: [(&[&str], &str); 12] = [
    (&["uuid", "guid"], UUID),
    (&[" url", " uri "], "http://example.com/a"),
    (&["credit card", "card number", "luhn"], "4111111111111111"),
    (&["iban"], "GB82WEST12345698765432"),
    (&["isbn", " ean"], "9780306406157"),
    (&["phone"], "+12025550103"),
    (&["ip address", "ipv4"], "192.0.2.1"),
    (&["currency"], "EUR"),
    (&["country code", "3166"], "PT"),
    (&["time zone", "timezone", "iana"], "Europe/Lisbon"),
    (&["locale", "language code", "language tag"], "en-US"),
    (&["color", "colour"], "#336699"),
];

static LIST: LazyLock<Regex> = LazyLock::new(|| {
    let item = r#"['"`]?[\w./+-]+['"`]?"#;
    pattern(&format!(
        r"(?i)(?:[\[({{]|one of|values?|allowed|supported|expected|must be|are)[:\s]*({item}(?:(?:\s*[,|]\s*(?:or |and )?| or ){item})+)"
    ))
});
static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?i)(?:between|and|than|least|most|to|min\w*|max\w*|exactly|be|have|of|[<>=])[:\s]+(-?\d{1,9})\b",
    )
});
static DATE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\b(?:yyyy|YYYY|dd|DD|MM|HH)(?:[-/.:_ T']{0,3}(?:yyyy|YYYY|dd|DD|MM|HH|hh|mm|ss|S+))+")
});
static REGEX: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?i)(?:match|pattern|regexp?)\w*[:\s]*(?:the )?(?:required )?(?:pattern|regular expression)?[:\s]*["'/]?(\S*[\[\\^$|]\S*?)["'/]?\]?\.?(?:\s|$)"#,
    )
});

/// The values that a clause about `slot` asks for.
pub(super) fn wanted(clause: &str, slot: &Slot, request: &Request, is_flawed: bool) -> Vec<Value> {
    let (sent, lower) = (
        request.get(&slot.pointer).unwrap_or(&slot.values[0]),
        clause.to_lowercase(),
    );
    // To a request that is wrong on purpose, a service names the type that the spec has too.
    let says = |words: &[&str]| {
        !is_flawed && clause.len() <= MAX_MESSAGE && words.iter().any(|it| lower.contains(it))
    };
    let (is_text, mut values) = (slot.values[0].is_string(), Vec::<Value>::new());
    let lists = LIST
        .captures_iter(clause)
        .map(|it| it[1].replace(" or ", ",").replace(" and ", ","));
    for list in lists.take(2) {
        let items = list
            .split([',', '|'])
            .map(|it| it.trim_matches([' ', '\'', '"', '`', '.']));
        let items =
            items.filter(|it| is_harmless(it) && !folded(it).ends_with(&folded(&slot.key())));
        values.extend(items.take(8).map(|it| {
            it.parse::<i64>()
                .ok()
                .filter(|_| !is_text)
                .map_or(it.into(), Value::from)
        }));
    }
    if let Some(format) = DATE.find(clause).filter(|_| is_text) {
        let parts = [
            ("'", ""),
            ("yyyy", "2024"),
            ("YYYY", "2024"),
            ("MM", "01"),
            ("dd", "02"),
            ("DD", "02"),
            ("HH", "03"),
            ("hh", "03"),
            ("mm", "04"),
            ("ss", "05"),
            ("S", "0"),
        ];
        values.push(
            parts
                .iter()
                .fold(format.as_str().to_owned(), |text, (from, to)| {
                    text.replace(from, to)
                })
                .into(),
        );
    } else if is_text
        && says(&["date", "time", "instant"])
        && says(&["pars", "format", "valid", "deserial", "future", "past"])
    {
        values.extend([0, 1, 2, 9].map(|at| DATES[at].into()));
    }
    values.extend(
        REGEX
            .captures(clause)
            .filter(|_| is_text)
            .map(|it| matching(&it[1]))
            .unwrap_or_default(),
    );
    for number in NUMBER
        .captures_iter(clause)
        .filter_map(|it| it[1].parse::<i64>().ok())
        .take(3)
    {
        let length = usize::try_from(number)
            .ok()
            .filter(|it| (1..=2000).contains(it));
        match &slot.values[0] {
            Value::Number(_) => values.extend([number, number + 1, number - 1].map(Value::from)),
            Value::String(_) if says(&["digit"]) => values.extend(
                length.map(|it| String::from_iter("1234567890".chars().cycle().take(it)).into()),
            ),
            Value::String(_) => values.extend(length.map(|it| {
                String::from_iter(
                    "Abc1def!"
                        .chars()
                        .filter(|it| it.is_alphabetic() || slot.name.is_secret())
                        .cycle()
                        .take(it),
                )
                .into()
            })),
            Value::Array(items) => values.extend(
                length
                    .filter(|it| *it <= 20)
                    .map(|it| Value::from_iter(items.iter().cycle().take(it).cloned())),
            ),
            _ => {}
        }
    }
    let named = FORMATS.iter().filter(|(words, _)| is_text && says(words));
    values.splice(..0, named.map(|&(_, value)| value.into()));
    let in_body = slot.pointer.starts_with("/body");
    let by_word: [(&[&str], bool, Value); 6] = [
        (
            &["email", "e-mail"],
            is_text && slot.name.field.concat().contains("mail")
                || says(&["valid email", "formed email"]),
            json!("ada{{unique}}@example.com"),
        ),
        (
            &["array", "list", "collection"],
            in_body && !sent.is_array(),
            json!([sent]),
        ),
        (
            &["array", "list", "collection"],
            in_body && !sent.is_array(),
            json!([]),
        ),
        (
            &["object", "construct instance", "dictionary"],
            in_body && !sent.is_object() && !says(&["error in object"]),
            json!({}),
        ),
        (&["json"], is_text && !in_body, json!(r#"{"name":"value"}"#)),
        (
            &["number", "numeric", "integer", "positive"],
            !sent.is_number(),
            json!("1"),
        ),
    ];
    values.extend(
        by_word
            .into_iter()
            .filter(|(words, fits, _)| *fits && says(words))
            .map(|(_, _, it)| it),
    );
    values.extend(
        made_unique(sent).filter(|_| says(&["already", "duplicate", "unique", "taken", "in use"])),
    );
    values.retain(|it| {
        it != sent && !it.to_string().contains("{{")
            || it.as_str().is_some_and(|it| it.contains("{{unique}}"))
    });
    values
}

/// Texts that a regular expression matches, drawn as for a spec's `pattern`.
fn matching(pattern: &str) -> Vec<Value> {
    let spec = Spec::from_schemas(&[("text", json!({"type": "string", "pattern": pattern}))]).ok();
    let operation = spec.as_ref().and_then(|it| it.operations().first());
    let values = operation.and_then(|it| Some(it.random_values(it.components.first()?, 2, 0)));
    Vec::from_iter(
        values
            .into_iter()
            .flatten()
            .filter(|it| it.as_str().is_some_and(is_harmless)),
    )
}
