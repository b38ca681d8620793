//! Shrinks a fault's request to the parts that matter, by leaving out one after another.

use serde_json::Value;
use tecton_suite::check::CheckName;
use tecton_suite::setup::fill;
use tecton_suite::{Annotations, Test};
use tokio_util::sync::CancellationToken;

use super::{Live, LiveError};

/// The most smaller requests that are tried for one fault.
const MAX_TRIES: usize = 100;
/// Marks a placeholder that stands for a number, while the body is read as JSON.
const NUMBER: &str = "\u{E000}";

impl Live {
    /// Shrinks the requests that got a 500 or a trace. It stops quietly when it can send no more.
    pub(super) async fn shrink(&mut self, stop: &CancellationToken) -> Result<(), LiveError> {
        let mut delivery = self.delivery()?;
        let mut findings = self.checker.findings();
        findings.retain(|it| matches!(it.check, CheckName::ServerError | CheckName::LeakedTrace));
        findings.retain(|it| !self.shrunk.contains_key(&it.fault.id));
        'faults: for fault in findings.into_iter().map(|it| it.fault) {
            let Some(sent) = self.sent.iter().find(|it| it.round == fault.shard) else {
                continue;
            };
            let (mut best, mut annotations) = (
                sent.written.test(&fault.test).clone(),
                Annotations::default(),
            );
            annotations.setup = sent.written.setup().clone();
            let mut next = 0;
            for _ in 0..MAX_TRIES {
                let Some(test) = smaller(&best).into_iter().nth(next) else {
                    break;
                };
                let tests = std::slice::from_ref(&test);
                if delivery
                    .send_annotated(tests, &annotations, stop, |_, _| {})
                    .await
                    .is_err()
                {
                    break 'faults;
                }
                match delivery
                    .exchanges()
                    .last()
                    .filter(|it| self.checker.shows(it, &fault.id))
                {
                    Some(exchange) => {
                        let shrunk = (fault.shard, exchange.test.clone(), test.clone());
                        self.shrunk.insert(fault.id.clone(), shrunk);
                        best = test;
                    }
                    None => next += 1,
                }
            }
        }
        self.held_up += delivery.held_up();
        self.shrinking.extend(delivery.into_exchanges());
        Ok(())
    }
}

/// The test without one of its parts, for each part. Outer ones come first.
fn smaller(test: &Test) -> Vec<Test> {
    let (mut tests, with_body) = (Vec::new(), |body| Test {
        body: Some(body),
        ..test.clone()
    });
    if let Some((path, query)) = test.target.split_once('?') {
        tests.extend(without_each_pair(query).map(|query| Test {
            target: format!("{path}?{query}").trim_end_matches('?').to_owned(),
            ..test.clone()
        }));
    }
    for name in test.headers.keys().filter(|it| *it != "content-type") {
        tests.push_mut(test.clone()).headers.shift_remove(name);
    }
    match (test.headers.get("content-type"), &test.body) {
        (Some(kind), Some(body)) if kind.contains("urlencoded") && !body.is_empty() => {
            tests.extend(without_each_pair(body).map(with_body));
        }
        (Some(kind), Some(body)) if kind.contains("json") => {
            let parts = json(body)
                .iter()
                .flat_map(without_each_part)
                .collect::<Vec<_>>();
            let unmarked = |it: Value| {
                it.to_string()
                    .replace(&format!("\"{NUMBER}"), "")
                    .replace(&format!("{NUMBER}\""), "")
            };
            tests.extend(parts.into_iter().map(unmarked).map(with_body));
        }
        _ => {}
    }
    tests
}

fn without_each_pair(text: &str) -> impl Iterator<Item = String> {
    let pairs = Vec::from_iter(text.split('&'));
    (0..pairs.len()).map(move |at| [&pairs[..at], &pairs[at + 1..]].concat().join("&"))
}

/// A body as JSON, in which a placeholder outside any string has become a marked one.
fn json(body: &str) -> Option<Value> {
    let marked = fill(body, |name| Some(format!("\0{name}\0")));
    let (mut text, mut is_in_string, mut is_escaped) = (String::new(), false, false);
    for (index, piece) in marked.split('\0').enumerate() {
        if index % 2 == 0 {
            for letter in piece.chars() {
                is_in_string ^= letter == '"' && !is_escaped;
                is_escaped = letter == '\\' && !is_escaped;
            }
            text += piece;
        } else if is_in_string {
            text += &format!("{{{{{piece}}}}}");
        } else {
            text += &format!("\"{NUMBER}{{{{{piece}}}}}{NUMBER}\"");
        }
    }
    serde_json::from_str(&text).ok()
}

fn without_each_part(value: &Value) -> Vec<Value> {
    let (mut outer, mut inner) = (Vec::new(), Vec::new());
    for (key, field) in value.as_object().into_iter().flatten().take(MAX_TRIES) {
        outer
            .push_mut(value.clone())
            .as_object_mut()
            .map(|it| it.shift_remove(key));
        for smaller in without_each_part(field) {
            inner.push_mut(value.clone())[key] = smaller;
        }
    }
    for (at, item) in value
        .as_array()
        .into_iter()
        .flatten()
        .enumerate()
        .take(MAX_TRIES)
    {
        outer
            .push_mut(value.clone())
            .as_array_mut()
            .map(|it| it.remove(at));
        for smaller in without_each_part(item) {
            inner.push_mut(value.clone())[at] = smaller;
        }
    }
    outer.extend(inner.into_iter().take(MAX_TRIES));
    outer
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn each_smaller_request_lacks_one_part_and_keeps_its_placeholders() -> serde_json::Result<()> {
        let test: Test = serde_json::from_value(json!({
            "id": "1", "operation": "o", "method": "PUT", "valid": true, "target": "/a?b=1",
            "headers": {"content-type": "application/json"}, "body": r#"{"n":{{s.id}},"l":["\"{{unique}}"]}"#,
        }))?;
        let all = smaller(&test)
            .into_iter()
            .map(|it| format!("{} {}", it.target, it.body.unwrap_or_default()));
        let expected = [
            r#"/a {"n":{{s.id}},"l":["\"{{unique}}"]}"#,
            r#"/a?b=1 {"l":["\"{{unique}}"]}"#,
            r#"/a?b=1 {"n":{{s.id}}}"#,
            r#"/a?b=1 {"n":{{s.id}},"l":[]}"#,
        ];
        assert_eq!(Vec::from_iter(all), expected);
        Ok(())
    }
}
