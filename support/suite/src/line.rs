//! One line of `suite.jsonl`: a test, and what is recorded beside it.

use std::borrow::Cow;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use crate::Test;

/// One complete HTTP request, which never depends on another test's response.
#[derive(Debug, Serialize, Deserialize, JsonSchema)]
#[schemars(title = "Test")]
#[non_exhaustive]
pub struct Line<'a> {
    /// The request.
    #[serde(flatten)]
    pub test: Cow<'a, Test>,
    /// The strategy that made it, such as `array` or `stress`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub strategy: Option<Cow<'a, str>>,
    /// What it has to do with set-up.
    #[serde(flatten)]
    pub setup: SetupKeys,
}

/// The keys of a line in a suite of version 2.
#[derive(Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
#[non_exhaustive]
pub struct SetupKeys {
    /// The steps that run before it. Placeholders are filled in only where a line has this key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub needs: Option<Vec<String>>,
    /// Whether the steps run anew for this test, so that it may change or delete what they make.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub fresh: bool,
    /// Makes the line a step. Each name has its source, such as `$response.body#/id`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub binds: Option<IndexMap<String, String>>,
    /// Whether the step can run only once on an instance, even for tests that are `fresh`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub once: bool,
    /// Whether the test is part of a round of learning, for which a worker observes more.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub observe: bool,
}

/// A line with no other keys. Reading one is quick, so only odd lines are read a second time.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Exact {
    id: String,
    operation: String,
    method: String,
    target: String,
    #[serde(default)]
    headers: IndexMap<String, String>,
    body: Option<String>,
    body_base64: Option<String>,
    #[serde(default)]
    user: crate::User,
    valid: bool,
    strategy: Option<String>,
}

const KEYS: [&str; 15] = [
    "id",
    "operation",
    "method",
    "target",
    "headers",
    "body",
    "body_base64",
    "user",
    "valid",
    "strategy",
    "needs",
    "fresh",
    "binds",
    "once",
    "observe",
];

impl Line<'_> {
    /// The line, and a warning for each key that a test does not have.
    pub(crate) fn parse(line: &[u8]) -> serde_json::Result<(Self, Vec<String>)> {
        if let Ok(it) = serde_json::from_slice::<Exact>(line) {
            let test = Cow::Owned(Test {
                id: it.id,
                operation: it.operation,
                method: it.method,
                target: it.target,
                headers: it.headers,
                body: it.body,
                body_base64: it.body_base64,
                user: it.user,
                valid: it.valid,
            });
            let strategy = it.strategy.map(Cow::Owned);
            let setup = SetupKeys::default();
            return Ok((
                Self {
                    test,
                    strategy,
                    setup,
                },
                Vec::new(),
            ));
        }
        let test = Cow::Owned(serde_json::from_slice(line)?);
        let keys: IndexMap<String, IgnoredAny> = serde_json::from_slice(line)?;
        let unknown = keys.keys().filter(|key| !KEYS.contains(&key.as_str()));
        let warnings = unknown.map(|key| match tecton_input::nearest(key, KEYS) {
            Some(right) => format!("unknown key `{key}` is ignored; did you mean `{right}`?"),
            None => format!("unknown key `{key}` is ignored"),
        });
        let strategy = serde_json::from_slice(line)
            .ok()
            .and_then(|it: Self| it.strategy);
        let setup = serde_json::from_slice(line)?;
        Ok((
            Self {
                test,
                strategy,
                setup,
            },
            warnings.collect(),
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misspelt_key_is_named_with_the_nearest() -> serde_json::Result<()> {
        let text = |key: &str| {
            format!(
                r#"{{"id":"1","operation":"o","method":"PUT","target":"/","valid":true,"user":null,"strategy":"sweep","{key}":"x"}}"#
            )
        };
        let (line, warnings) = Line::parse(text("body").as_bytes())?;
        assert_eq!(
            (line.test.into_owned(), warnings),
            (serde_json::from_str(&text("body"))?, vec![])
        );
        for (wrong, right) in [("bdy", "body"), ("header", "headers")] {
            let (line, warnings) = Line::parse(text(wrong).as_bytes())?;
            let warning = format!("unknown key `{wrong}` is ignored; did you mean `{right}`?");
            assert_eq!(
                (line.strategy.as_deref(), warnings),
                (Some("sweep"), vec![warning])
            );
        }
        Ok(())
    }
}
