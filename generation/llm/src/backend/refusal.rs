//! What an error response means, and how long it says to wait.

use std::time::{Duration, SystemTime};

use reqwest::header::HeaderMap;
use serde_json::Value;

const MAX_MESSAGE: usize = 600;
// Backends tell these refusals apart by their words alone, with spaces or underscores.
const FILTERED: &[&str] = &[
    "content filter",
    "content policy",
    "content exists risk",
    "contentpolicy",
    "moderation",
    "flagged",
];
const TOO_LONG: &[&str] = &[
    "context length",
    "context limit",
    "context size",
    "context window",
    "input token count",
    "max new tokens",
    "prompt is too long",
];
const UNKNOWN_MODEL: &[&str] = &[
    "model not found",
    "model not exist",
    "model name",
    "valid model",
    "no longer available",
];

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
    /// A content filter stopped this prompt, and may pass the next.
    Filtered,
    /// The backend has no model of this name.
    UnknownModel,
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
        let error = body
            .get("error")
            .or(body.pointer("/choices/0/error"))
            .unwrap_or(body);
        let message = [&error["message"], error, &error["detail"]]
            .into_iter()
            .find_map(Value::as_str);
        let message = message.unwrap_or(text);
        let said = text.to_lowercase().replace('_', " ");
        let says = |words: &[&str]| words.iter().any(|word| said.contains(word));
        // A gateway that has begun its answer can give the real status only inside it.
        let inner = error["code"]
            .as_u64()
            .filter(|it| status == 200 && (400..600).contains(it));
        let status = inner.map_or(status, |it| it as u16);
        let wait = wait(headers, error);
        let meaning = match (status, header(headers, "x-should-retry")) {
            (400 | 403, _) if says(FILTERED) => Meaning::Filtered,
            (401 | 403, _) => Meaning::BadKey,
            (400, _) if says(&["api key"]) => Meaning::BadKey,
            // OpenRouter sets credit aside for requests in flight, and frees it when they end.
            (402, _) if wait.is_some() => Meaning::Passing,
            (402, _) => Meaning::Billing,
            _ if says(&["insufficient quota", "credit balance"]) => Meaning::Billing,
            (413, _) => Meaning::TooLong,
            (400 | 422 | 500, _) if says(TOO_LONG) => Meaning::TooLong,
            (404 | 410, _) => Meaning::UnknownModel,
            (400, _) if says(UNKNOWN_MODEL) => Meaning::UnknownModel,
            (_, Some("false")) => Meaning::Lasting,
            (200 | 408 | 409 | 429 | 500.., _) | (_, Some("true")) => Meaning::Passing,
            _ => Meaning::Lasting,
        };
        Self {
            status,
            message: one_line(message),
            meaning,
            wait,
        }
    }

    /// Whether the request would have to allow fewer tokens than `limit` for its answer.
    pub(super) fn blames_limit(&self, limit: u32) -> bool {
        let mut numbers = self.message.split(|c: char| !c.is_ascii_digit());
        let names = |words: &[&str]| words.iter().any(|word| self.message.contains(word));
        let names_field = names(&["max_tokens", "max_completion_tokens", "max_new_tokens"]);
        match self.meaning {
            Meaning::TooLong => {
                names_field
                    || numbers.any(|it| it.parse() == Ok(limit)) && names(&["completion", "output"])
            }
            Meaning::Lasting => {
                names_field && names(&["large", "greater", "range", "maximum", "less than"])
            }
            _ => false,
        }
    }
}

fn header<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    Some(headers.get(name)?.to_str().ok()?.trim())
}

/// How long the backend says to wait: in a header, or as Gemini does in the error's details.
fn wait(headers: &HeaderMap, error: &Value) -> Option<Duration> {
    let seconds =
        |text: &str, unit: f64| Duration::try_from_secs_f64(text.parse::<f64>().ok()? * unit).ok();
    let until = |text| {
        let date = httpdate::parse_http_date(text).ok()?;
        Some(date.duration_since(SystemTime::now()).unwrap_or_default())
    };
    let after = |text| seconds(text, 1.0).or_else(|| until(text));
    // Gemini rounds down, so `0s` does not mean that the limit has lifted.
    let delay = |detail: &Value| {
        seconds(detail["retryDelay"].as_str()?.strip_suffix('s')?, 1.0).filter(|it| !it.is_zero())
    };
    (header(headers, "retry-after-ms").and_then(|text| seconds(text, 1e-3)))
        .or_else(|| header(headers, "retry-after").and_then(after))
        .or_else(|| error["details"].as_array()?.iter().find_map(delay))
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
