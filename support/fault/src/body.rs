//! What a body says once echoed input, ids and times are gone.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;
use tecton_suite::Test;

use crate::echo::{Echoes, GAP};
use crate::trace::{pattern, without_markup};

/// Fields of a JSON error that tell where and when, and never why.
static INCIDENTAL_FIELD: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"^(?i-u:time|timestamp|date|datetime|path|uri|url|instance|method|id|uuid|logref|rejected_?value)$|[a-z](?:Id|ID|[_-]id)$",
    )
});

/// Dates with names in them, UUIDs, addresses of objects, and any word with a digit.
static VARYING: LazyLock<Regex> = LazyLock::new(|| {
    let month = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*";
    let day = "(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]*,? ";
    let date = format!("(?:{day})?(?:{month} +[0-9]+|[0-9]+ {month})");
    let time = "[0-9]+:[0-9]+(?::[0-9]+)?(?: [A-Z]{2,5})?";
    let uuid = "[0-9a-fA-F]{8}(?:-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}";
    let number = "-?[0-9A-Za-z]*[0-9][0-9A-Za-z]*";
    pattern(&format!(
        "{uuid}|{date}|{time}|@[0-9a-f]{{5,8}}(?-u:\\b)|{number}"
    ))
});

/// Gaps with nothing but punctuation between them, as in a time or a list.
static GAPS: LazyLock<Regex> = LazyLock::new(|| pattern(&format!("{GAP}(?:[-+:.,/ ]*{GAP})+")));

/// A body on one line, with gaps for what varies between responses of one cause.
pub(crate) fn message(test: &Test, body: &str) -> String {
    let echoes = Echoes::of(test);
    match serde_json::from_str(body) {
        Ok(json) => json_message(&json, &echoes),
        Err(_) => cleaned(&without_markup(body), &echoes),
    }
}

/// The words of a message. An empty input leaves no gap, so gaps and punctuation do not count.
pub(crate) fn words(message: &str) -> String {
    let words = message
        .split(|c: char| !c.is_alphabetic())
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

fn cleaned(text: &str, echoes: &Echoes) -> String {
    let text = echoes.removed(text);
    let text = VARYING.replace_all(&text, GAP);
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    GAPS.replace_all(&text, GAP).into_owned()
}

/// Sorted, because services often fill their lists and maps from a hash set.
fn json_message(json: &Value, echoes: &Echoes) -> String {
    let mut parts: Vec<String> = match json {
        Value::String(text) => return cleaned(text, echoes),
        Value::Array(items) => items
            .iter()
            .map(|item| json_message(item, echoes))
            .collect(),
        Value::Object(fields) => (fields.iter())
            .filter(|(name, _)| !INCIDENTAL_FIELD.is_match(name))
            .map(|(name, value)| (VARYING.replace_all(name, GAP), json_message(value, echoes)))
            .filter(|(_, text)| !words(text).is_empty())
            .map(|(name, text)| format!("{name}: {text}"))
            .collect(),
        _ => Vec::new(),
    };
    parts.sort_by_cached_key(|part| words(part));
    parts.dedup_by_key(|part| words(part));
    parts.join("; ")
}
