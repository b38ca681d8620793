//! An exchange: a test as it was sent, and what came back.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::Test;

/// A request and its outcome. Credentials are never part of it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Exchange {
    /// The request. One of a peer's that matches no operation has an empty `operation`.
    pub test: Test,
    /// When it was sent, in microseconds after the shard's first request.
    pub start_us: u64,
    /// How long the whole answer took, in microseconds.
    pub latency_us: u64,
    /// The answer, if one came.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub response: Option<Response>,
    /// Why no answer came, or why it ended early.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// What the service logged meanwhile. Kept, up to a cap, for a 500 only.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub log: Option<String>,
}

/// How the `error` starts of a test that was not sent, because its set-up failed.
pub const NOT_RUN: &str = "not run: ";

impl Exchange {
    /// False for a test that was left out because its set-up failed.
    pub fn was_sent(&self) -> bool {
        !self
            .error
            .as_ref()
            .is_some_and(|it| it.starts_with(NOT_RUN))
    }

    /// The response's status, if there was a response.
    pub fn status(&self) -> Option<u16> {
        self.response.as_ref().map(|response| response.status)
    }

    /// Whether it got a 2xx.
    pub fn is_success(&self) -> bool {
        matches!(self.status(), Some(200..300))
    }
}

/// What a service answered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Response {
    /// The status code.
    pub status: u16,
    /// Headers, with lower-case names. Those that carry credentials are masked.
    pub headers: IndexMap<String, String>,
    /// The start of the body, as text.
    pub body: String,
    /// The number of body bytes read, which exceeds what `body` holds when it was capped.
    pub body_size: u64,
}
