//! What an error response means, and how long it says to wait.

use std::time::{Duration, SystemTime};

use reqwest::header::HeaderMap;
use serde_json::Value;

const MAX_MESSAGE: usize = 600;

/// A response that is no chat completion.
pub(super) struct Refusal {
    pub(super) status: u16,
    /// The backend's own words.
    pub(super) message: String,
    pub(super) meaning: Meaning,
    pub(super) wait: Option<Duration>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    BadKey,
    Billing,
    /// The prompt does not fit the model's context.
    TooLong,
    /// The same request may succeed later.
    Passing,
    Lasting,
}

impl Refusal {
    /// `text` must already be free of the key.
    pub(super) fn read(status: u16, headers: &HeaderMap, text: &str) -> Self {
        let body: Value = serde_json::from_str(text).unwrap_or_default();
        // Gemini puts its error into an array.
        let body = body.get(0).unwrap_or(&body);
        let error = body.get("error").unwrap_or(body);
        let message = [&error["message"], error, &error["detail"]]
            .into_iter()
            .find_map(Value::as_str);
        let message = message.unwrap_or(text);
        let says = |words: &[&str]| words.iter().any(|word| text.to_lowercase().contains(word));
        let header = |name| {
            headers
                .get(name)
                .and_then(|value| value.to_str().ok())
                .map(str::trim)
        };
        let meaning = match (status, header("x-should-retry")) {
            (401 | 403, _) => Meaning::BadKey,
            (400, _) if says(&["api key", "api_key"]) => Meaning::BadKey,
            (402, _) => Meaning::Billing,
            _ if says(&["insufficient_quota"]) => Meaning::Billing,
            (413, _) => Meaning::TooLong,
            (400 | 422 | 500, _)
                if says(&[
                    "context_length",
                    "context length",
                    "context size",
                    "context window",
                ]) =>
            {
                Meaning::TooLong
            }
            (_, Some("false")) => Meaning::Lasting,
            (200 | 408 | 409 | 429 | 500.., _) | (_, Some("true")) => Meaning::Passing,
            _ => Meaning::Lasting,
        };
        let seconds = |text: &str, unit: f64| {
            Duration::try_from_secs_f64(text.parse::<f64>().ok()? * unit).ok()
        };
        let date = |text| {
            Some(
                httpdate::parse_http_date(text)
                    .ok()?
                    .duration_since(SystemTime::now())
                    .unwrap_or_default(),
            )
        };
        let wait = header("retry-after-ms").and_then(|text| seconds(text, 1e-3));
        Self {
            status,
            message: one_line(message),
            meaning,
            wait: wait.or_else(|| {
                header("retry-after").and_then(|text| seconds(text, 1.0).or_else(|| date(text)))
            }),
        }
    }
}

/// Fit for a terminal, whatever the backend sent.
fn one_line(message: &str) -> String {
    let words = message.split(|c: char| c.is_whitespace() || c.is_control());
    let line = Vec::from_iter(words.filter(|word| !word.is_empty())).join(" ");
    match line.char_indices().nth(MAX_MESSAGE) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None if line.is_empty() => "the response has no body".to_owned(),
        None => line,
    }
}
