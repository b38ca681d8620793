//! Reading an answer: its JSON, and what kind of answer it is.

use std::collections::BTreeSet;

use serde_json::Value;
use tecton_suite::Test;
use tecton_suite::exchange::Response;

use crate::request::{fields, parts};

/// The most words of an error that tell it from another.
const MAX_WORDS: usize = 40;
/// How deep in an answer a field still counts for its shape.
const MAX_DEPTH: usize = 2;
/// Fields of an error that say where and when, and not what.
pub(super) const CIRCUMSTANCES: [&str; 9] = [
    "timestamp",
    "path",
    "trace",
    "stacktrace",
    "stackTrace",
    "instance",
    "url",
    "requestId",
    "traceId",
];

/// The body as JSON. An exchange keeps only the start of a long one, so what is open is closed.
pub(crate) fn json(body: &str) -> Option<Value> {
    if let Ok(whole) = serde_json::from_str(body) {
        return Some(whole);
    }
    body.trim_start().strip_prefix(['[', '{'])?;
    let (mut open, mut in_text, mut escaped, mut cut) = (String::new(), false, false, None);
    for (at, letter) in body.char_indices() {
        match letter {
            _ if escaped => escaped = false,
            '\\' => escaped = true,
            '"' => in_text = !in_text,
            _ if in_text => {}
            '[' => open.push(']'),
            '{' => open.push('}'),
            ']' | '}' => drop(open.pop()),
            // A list is cut between its items where it can be, so that the last one is whole.
            ',' if cut.as_ref().is_none_or(|(_, outer): &(_, String)| {
                open.len() <= outer.len()
                    || !outer.contains(']')
                    || open.ends_with(']') && !outer.ends_with(']')
            }) =>
            {
                cut = Some((at, open.clone()));
            }
            _ => {}
        }
    }
    let (end, open) = cut?;
    serde_json::from_str(
        &body[..end]
            .chars()
            .chain(open.chars().rev())
            .collect::<String>(),
    )
    .ok()
}

/// Whether the answer says that the user may not do this.
pub(super) fn is_denial(response: &Response) -> bool {
    let to_login = |it: &String| {
        ["login", "signin", "sign-in"]
            .iter()
            .any(|word| it.to_lowercase().contains(word))
    };
    matches!(response.status, 401 | 403)
        || (300..400).contains(&response.status)
            && response.headers.get("location").is_some_and(to_login)
}

/// What kind of answer it is: its status, with the shape of a success or the words of an error.
pub(super) fn behaviour(test: &Test, response: &Response) -> String {
    let (status, json) = (response.status, json(&response.body));
    let parts = json.as_ref().map(parts).unwrap_or_default();
    if status < 300 {
        let filled = parts.iter().filter(|(_, value)| !value.is_null());
        let shape = filled
            .map(|(pointer, _)| fields(pointer))
            .filter(|it| it.len() <= MAX_DEPTH);
        return format!(
            "{status} {} {:?}",
            response.body.is_empty(),
            BTreeSet::from_iter(shape)
        );
    }
    let is_message = |pointer: &str| {
        !fields(pointer)
            .iter()
            .any(|it| CIRCUMSTANCES.contains(&it.as_str()))
    };
    let texts = parts.iter().filter(|(pointer, _)| is_message(pointer));
    let text = match &json {
        Some(Value::Array(_) | Value::Object(_)) => Vec::from_iter(texts.filter_map(|(at, it)| {
            Some(format!(
                "{} {}",
                fields(at).pop().unwrap_or_default(),
                it.as_str()?
            ))
        }))
        .join(" "),
        _ => response.body.clone(),
    };
    // Ids, times and the values that were sent differ from one answer to the next.
    let sent = format!(
        "{} {}",
        test.target,
        test.body.as_deref().unwrap_or_default()
    );
    let is_sent = |word: &str| {
        sent.match_indices(word).any(|(at, _)| {
            !sent[at + word.len()..].starts_with(['='])
                && !sent[at + word.len()..].starts_with("\":")
        })
    };
    let words = text.split(|it: char| !it.is_alphanumeric() && it != '-');
    let words = words.filter(|it| it.len() > 2 && it.bytes().all(|it| it.is_ascii_alphabetic()));
    let words = BTreeSet::from_iter(words.take(4 * MAX_WORDS).filter(|it| !is_sent(it)));
    format!(
        "{status} {:?}",
        Vec::from_iter(words.into_iter().take(MAX_WORDS))
    )
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    #[test]
    fn a_body_that_was_cut_short_gives_its_whole_items() {
        let list = r#"{"page": 1, "items": [{"id": 1, "tags": ["a,\"]", "b"]}, {"id": 2, "tags": ["c", "d"#;
        assert_eq!(
            super::json(list),
            Some(json!({"page": 1, "items": [{"id": 1, "tags": ["a,\"]", "b"]}]}))
        );
        assert_eq!(super::json("<html>a, b"), None);
    }
}
