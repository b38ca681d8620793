//! Removes from a message what the request put there.

use std::cmp::Reverse;

use percent_encoding::percent_decode_str;
use serde_json::Value;
use tecton_suite::Test;

/// What stands where something was removed.
pub(crate) const GAP: &str = "…";

/// From this length on, a value is also found in capitals or without. A shorter one, such as `json`,
/// would be found in messages that do not repeat it.
const RECASED: usize = 5;

/// Words that error messages use by themselves, so that an input which equals one proves nothing.
const MESSAGE_WORDS: &[&str] = &[
    "argument",
    "cannot",
    "could",
    "data",
    "empty",
    "error",
    "exception",
    "failed",
    "false",
    "field",
    "found",
    "from",
    "input",
    "internal",
    "invalid",
    "message",
    "missing",
    "must",
    "name",
    "none",
    "null",
    "number",
    "object",
    "request",
    "required",
    "server",
    "status",
    "string",
    "test",
    "text",
    "that",
    "this",
    "true",
    "type",
    "unknown",
    "user",
    "valid",
    "value",
    "with",
];

/// The texts that a request holds, longest first.
pub(crate) struct Echoes {
    /// The path as it was sent and as it reads, each with and without the query.
    addresses: Vec<String>,
    values: Vec<String>,
}

impl Echoes {
    pub fn of(test: &Test) -> Self {
        let (path, query) = test.target.split_once('?').unwrap_or((&test.target, ""));
        let mut addresses = Vec::new();
        for address in [&test.target, path] {
            addresses.extend([address.to_owned(), decoded(address)]);
        }
        addresses.retain(|address| address.len() > 1);

        let template = test.operation.split_once(' ').map_or("", |(_, path)| path);
        let fixed: Vec<&str> = template.split('/').collect();
        let mut values = Vec::new();
        for segment in path.split('/').filter(|segment| !fixed.contains(segment)) {
            values.extend([segment.to_owned(), decoded(segment)]);
        }
        form_values(query, &mut values);
        for (name, value) in &test.headers {
            values.push(value.clone());
            if name == "cookie" {
                form_values(&value.replace("; ", "&"), &mut values);
            }
        }
        if let Some(body) = &test.body {
            body_values(body, &mut values);
        }
        let mut values: Vec<String> = values.iter().map(|value| value.trim().to_owned()).collect();
        values.retain(|value| !value.is_empty());
        let long = values.iter().filter(|value| value.len() >= RECASED);
        let recased = Vec::from_iter(long.flat_map(|it| [it.to_uppercase(), it.to_lowercase()]));
        values.extend(recased);
        values.sort_unstable_by(|a, b| (Reverse(a.len()), a).cmp(&(Reverse(b.len()), b)));
        values.dedup();
        Self { addresses, values }
    }

    /// The text with a gap for each echo.
    pub fn removed(&self, text: &str) -> String {
        let mut text = text.to_owned();
        for address in &self.addresses {
            text = replace(&text, address, |before, _| {
                // The host and the base path go with it.
                let part_of_url = |c: char| c.is_ascii_alphanumeric() || "/:.-_".contains(c);
                Some(before.trim_end_matches(part_of_url).len())
            });
        }
        for value in &self.values {
            let ordinary = is_ordinary(value);
            text = replace(&text, value, |before, after| {
                let echo = match ordinary {
                    true => is_set_off(before, after),
                    false => is_whole(before, value, after),
                };
                echo.then_some(before.len())
            });
        }
        text
    }
}

/// Puts a gap for each occurrence that `start` accepts. It is given the text on both sides, and
/// says where the gap begins.
fn replace(text: &str, value: &str, start: impl Fn(&str, &str) -> Option<usize>) -> String {
    let (mut kept, mut done) = (String::new(), 0);
    for (at, _) in text.match_indices(value) {
        let end = at + value.len();
        if let Some(start) = start(&text[..at], &text[end..]) {
            kept.extend([&text[done..start.max(done)], GAP]);
            done = end;
        }
    }
    kept + &text[done..]
}

fn is_ordinary(value: &str) -> bool {
    let listed = MESSAGE_WORDS
        .iter()
        .any(|word| word.eq_ignore_ascii_case(value));
    listed || (value.len() <= 3 && value.chars().all(|c| c.is_ascii_alphabetic()))
}

/// Whether a value between these texts does not cut a word.
fn is_whole(before: &str, value: &str, after: &str) -> bool {
    let joined = |left: &str, right: &str| {
        left.ends_with(char::is_alphanumeric) && right.starts_with(char::is_alphanumeric)
    };
    value.len() >= 8 && !is_word(value) || !joined(before, value) && !joined(value, after)
}

fn is_word(value: &str) -> bool {
    value.chars().all(|c| c.is_ascii_alphabetic())
}

/// Whether a word between these texts is quoted or assigned, and so is not part of the sentence.
fn is_set_off(before: &str, after: &str) -> bool {
    let quoted = before.ends_with(['"', '\'', '`', '[', '(', '<', '#', '/', '=']);
    let ends =
        after.is_empty() || after.starts_with(['"', '\'', '`', ']', ')', '>', ',', ';', '.', '\n']);
    (quoted || before.ends_with(": ")) && ends
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

fn form_values(form: &str, values: &mut Vec<String>) {
    for (_, value) in form.split('&').filter_map(|pair| pair.split_once('=')) {
        let text = decoded(&value.replace('+', " "));
        values.extend(text.split(',').map(str::to_owned));
        values.extend([value.to_owned(), text]);
    }
}

fn body_values(body: &str, values: &mut Vec<String>) {
    values.push(body.to_owned());
    if let Ok(json) = serde_json::from_str(body) {
        return json_values(&json, values);
    }
    form_values(body, values);
    // The parts of a multipart body lie on lines of their own, and those of XML between tags.
    values.extend(body.lines().map(str::to_owned));
    let texts = body
        .split('<')
        .filter_map(|tag| Some(tag.split_once('>')?.1));
    values.extend(texts.map(str::to_owned));
}

fn json_values(json: &Value, values: &mut Vec<String>) {
    match json {
        Value::String(text) => values.push(text.clone()),
        Value::Array(items) => items.iter().for_each(|item| json_values(item, values)),
        Value::Object(fields) => fields.values().for_each(|value| json_values(value, values)),
        other => values.push(other.to_string()),
    }
}
