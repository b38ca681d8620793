//! Placeholders, such as `{{notes.id}}`, and filling them in.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::Test;

/// `{{unique}}` is a few letters that differ each time that a request is sent.
pub const UNIQUE: &str = "unique";

const RESERVED: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// The names in the placeholders of `text`.
pub fn placeholders(text: &str) -> impl Iterator<Item = &str> {
    let is_name = |name: &&str| {
        !name.is_empty()
            && name
                .bytes()
                .all(|it| it.is_ascii_alphanumeric() || b"-_.".contains(&it))
    };
    let ends = text.match_indices("}}").map(|(end, _)| &text[..end]);
    ends.filter_map(|before| Some(before.rsplit_once("{{")?.1))
        .filter(is_name)
}

/// `text` with each placeholder replaced by its `value`. One that has none stays as it is.
pub fn fill(text: &str, mut value: impl FnMut(&str) -> Option<String>) -> String {
    let (mut filled, mut rest) = (String::new(), text);
    for name in placeholders(text) {
        let placeholder = format!("{{{{{name}}}}}");
        if let Some((before, after)) = rest.split_once(&placeholder) {
            filled.extend([before, &value(name).unwrap_or(placeholder)]);
            rest = after;
        }
    }
    filled + rest
}

/// `test` with its placeholders filled in. Each value is escaped for its place, so that text from
/// a service can change no other part of the request.
pub fn fill_test(test: &Test, value: impl Fn(&str) -> Option<String>) -> Test {
    let in_url: fn(String) -> String = |text| utf8_percent_encode(&text, RESERVED).to_string();
    let media_type = test.headers.get("content-type").map_or("", String::as_str);
    let in_body: fn(String) -> String = match media_type.to_lowercase() {
        it if it.contains("json") => |text| {
            let quoted = serde_json::Value::from(text).to_string();
            quoted[1..quoted.len() - 1].to_owned()
        },
        it if it.contains("urlencoded") => in_url,
        it if it.contains("xml") => |text| {
            text.replace('&', "&amp;")
                .replace('<', "&lt;")
                .replace('"', "&quot;")
        },
        _ => |text| text,
    };
    let mut filled = test.clone();
    filled.target = fill(&test.target, |name| value(name).map(in_url));
    filled.body = (test.body.as_ref()).map(|body| fill(body, |name| value(name).map(in_body)));
    filled
        .headers
        .values_mut()
        .for_each(|text| *text = fill(text, &value));
    filled
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_value_is_escaped_for_its_place_and_is_not_read_again() -> serde_json::Result<()> {
        let test: Test = serde_json::from_value(json!({
            "id": "1", "operation": "o", "method": "PUT", "valid": true, "target": "/a/{{n.id}}?{{other}}",
            "headers": {"content-type": "application/json"}, "body": r#"{"a":{"n":{{n.size}}},"b":"{{n.id}}"}"#,
        }))?;
        let filled = fill_test(&test, |name| match name {
            "n.id" => Some("/\"{{n.size}}".to_owned()),
            "n.size" => Some("7".to_owned()),
            _ => None,
        });
        assert_eq!(filled.target, "/a/%2F%22%7B%7Bn.size%7D%7D?{{other}}");
        assert_eq!(
            filled.body.as_deref(),
            Some(r#"{"a":{"n":7},"b":"/\"{{n.size}}"}"#)
        );
        Ok(())
    }
}
