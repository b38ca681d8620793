//! Finds the JSON in a reply, however it is wrapped, broken or cut off.

use serde_json::{Map, Value};

/// Deeper nesting is no answer, and would overflow the stack.
const MAX_DEPTH: usize = 32;

/// Every object and array in `reply`, outside its inline reasoning. A value that was cut off, or
/// is an expression such as `"a".repeat(9)`, is left out and its neighbours are kept.
pub(crate) fn documents(reply: &str) -> Vec<Value> {
    let mut scanner = Scanner(without_reasoning(reply));
    let mut found = Vec::new();
    while let Some(start) = scanner.0.find(['{', '[']) {
        scanner.0 = &scanner.0[start..];
        found.extend(scanner.value(0));
    }
    found
}

/// Some servers leave out the opening tag, and a reply that was cut off lacks the closing one.
fn without_reasoning(reply: &str) -> &str {
    let reply = reply.trim_start();
    match reply.split_once("</think>") {
        Some((_, answer)) if !reply.starts_with(['{', '`']) => answer,
        _ if reply.starts_with("<think>") => "",
        _ => reply,
    }
}

/// The text that is still to be read.
struct Scanner<'a>(&'a str);

impl Scanner<'_> {
    /// Reads at least one character, unless the next one ends a value.
    fn value(&mut self, depth: usize) -> Option<Value> {
        let first = self.peek()?;
        if !matches!(first, '{' | '[') {
            return self.scalar();
        }
        self.0 = &self.0[1..];
        match first {
            _ if depth >= MAX_DEPTH => None,
            '{' => Some(self.object(depth)),
            _ => Some(self.array(depth)),
        }
    }

    fn array(&mut self, depth: usize) -> Value {
        let mut items = Vec::new();
        while self.has_more(']') {
            items.extend(self.value(depth + 1));
        }
        items.into()
    }

    fn object(&mut self, depth: usize) -> Value {
        let mut fields = Map::new();
        while self.has_more('}') {
            let key = match self.peek() {
                Some('{' | '[') => break,
                Some(quote @ ('"' | '\'')) => self.string(quote),
                _ => Some(self.word(&[':', ',', '}', ']', '{', '[']).to_owned()),
            };
            if self.peek() == Some(':') {
                self.0 = &self.0[1..];
                fields.extend(key.zip(self.value(depth + 1)));
            }
        }
        fields.into()
    }

    /// Skips commas. The wrong bracket also ends a list, and is left for the one around it.
    fn has_more(&mut self, end: char) -> bool {
        while self.peek() == Some(',') {
            self.0 = &self.0[1..];
        }
        let next = self.peek();
        if next == Some(end) {
            self.0 = &self.0[1..];
        }
        !matches!(next, None | Some(']' | '}' | '`'))
    }

    fn scalar(&mut self) -> Option<Value> {
        if let Some(quote @ ('"' | '\'')) = self.peek() {
            let text = self.string(quote)?;
            let is_expression = matches!(self.peek(), Some('.' | '*' | '+'));
            if is_expression {
                self.word(&[',', ']', '}', '\n']);
            }
            return (!is_expression).then(|| text.into());
        }
        let word = self.word(&[',', ']', '}', '\n', '/', '`']).to_lowercase();
        if self.0.starts_with('/') && !self.0.starts_with("//") && !self.0.starts_with("/*") {
            self.word(&[',', ']', '}', '\n']);
            return None;
        }
        match word.as_str() {
            // The reply ended here, so `12` may have been the start of `1234`.
            _ if self.0.is_empty() => None,
            "none" => Some(Value::Null),
            word => serde_json::from_str(word.trim_start_matches('+')).ok(),
        }
    }

    fn word(&mut self, ends: &[char]) -> &str {
        let (word, rest) = self.0.split_at(self.0.find(ends).unwrap_or(self.0.len()));
        self.0 = rest;
        word.trim()
    }

    /// Allows raw line breaks and tabs, and keeps an unknown escape as it is written.
    fn string(&mut self, quote: char) -> Option<String> {
        let mut units = Vec::<u16>::new();
        let mut rest = self.0[1..].chars();
        self.0 = "";
        loop {
            let character = match rest.next()? {
                end if end == quote => break,
                '\\' => match rest.next()? {
                    'n' => '\n',
                    'r' => '\r',
                    't' => '\t',
                    'b' => '\u{8}',
                    'f' => '\u{c}',
                    plain @ ('"' | '\'' | '\\' | '/') => plain,
                    other => {
                        let digits = rest.as_str().get(..4).filter(|_| other == 'u');
                        if let Some(unit) = digits.and_then(|hex| u16::from_str_radix(hex, 16).ok())
                        {
                            units.push(unit);
                            rest = rest.as_str()[4..].chars();
                            continue;
                        }
                        units.push(b'\\'.into());
                        other
                    }
                },
                plain => plain,
            };
            units.extend(&*character.encode_utf16(&mut [0; 2]));
        }
        self.0 = rest.as_str();
        Some(String::from_utf16_lossy(&units))
    }

    /// The next character that is neither space nor part of a comment.
    fn peek(&mut self) -> Option<char> {
        loop {
            self.0 = self.0.trim_start();
            let end = match self.0.get(..2) {
                Some("//") => "\n",
                Some("/*") => "*/",
                _ => return self.0.chars().next(),
            };
            self.0 = self.0.split_once(end).map_or("", |(_, rest)| rest);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};
    use serde_json::json;

    use super::*;

    #[test]
    fn usable_values_survive_each_kind_of_damage() {
        for (reply, expected) in [
            (
                "Sure!\n```json\n{\"a\": [1, 2]}\n```\nAnything else?",
                json!({"a": [1, 2]}),
            ),
            ("<think>{\"a\": [9]}</think>{\"a\": [1]}", json!({"a": [1]})),
            ("maybe [9]?</think>\n[1]", json!([1])),
            ("{\"a\": [\"</think>\"]}", json!({"a": ["</think>"]})),
            ("{\"a\": [\"x\", \"cut o", json!({"a": ["x"]})),
            ("{\"a\": [10, 12", json!({"a": [10]})),
            (
                "[\"two\nlines\", \"\\d+\", \"\\ud83d\\ude00\"]",
                json!(["two\nlines", "\\d+", "😀"]),
            ),
            ("{a: ['x', True, None,],}", json!({"a": ["x", true, null]})),
            ("[1, // one\n 2 /* two */, ..., NaN, 1/3]", json!([1, 2])),
            ("[\"a\".repeat(300), \"b\" * 9, \"c\"]", json!(["c"])),
            ("{\"a\": [1, 2}", json!({"a": [1, 2]})),
        ] {
            assert_eq!(documents(reply), [expected], "{reply}");
        }
        assert!(documents("<think>so far [1, 2] and").is_empty());
    }

    #[test]
    fn endless_nesting_is_survived() {
        assert!(documents(&"[{\"a\":".repeat(100_000)).len() <= 200_000);
    }

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn a_cut_reply_gives_a_prefix_of_its_values(
            texts in prop::collection::vec("\\PC{0,8}|[\"\\\\\n\\]/,]{0,4}", 0..5),
            numbers in prop::collection::vec(any::<i64>(), 0..5),
            cut in 1..120_usize,
        ) {
            let items = Vec::from_iter(texts.into_iter().map(Value::from).chain(numbers.into_iter().map(Value::from)));
            let whole = Value::from(items.clone()).to_string();
            prop_assert_eq!(documents(&whole), [Value::from(items.clone())]);
            let found = documents(&whole[..whole.floor_char_boundary(cut)]);
            prop_assert!(items.starts_with(found[0].as_array().unwrap()));
        }

        #[test]
        fn any_text_is_read_to_its_end(reply in "[\\[\\]{}\"':,/*\\\\`u1é \n.]{0,40}") {
            prop_assert!(documents(&reply).iter().all(|found| found.is_array() || found.is_object()));
        }
    }
}
