//! Which values a place in a request can hold.

use serde_json::Value;

use super::{encoding, xml};

/// How a primitive is written in a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Medium {
    /// In JSON, with its type.
    Json,
    /// As part of a path segment.
    Path,
    /// As text that may not be empty, such as most query values.
    Filled,
    Header,
    Xml,
    /// As any other text.
    Text,
}

impl Medium {
    pub(crate) fn is_json(self) -> bool {
        self == Self::Json
    }

    /// Whether `value` can be sent here at all. An empty path value cannot, since the request would
    /// reach another operation.
    pub(crate) fn carries(self, value: &Value) -> bool {
        match (self, value) {
            (Self::Json, _) | (_, Value::Bool(_) | Value::Number(_)) => true,
            (Self::Path, Value::String(text)) => !matches!(text.as_str(), "" | "." | ".."),
            (Self::Header, Value::String(text)) => encoding::is_header_value(text),
            (Self::Xml, Value::String(text)) => text.chars().all(xml::is_legal),
            (Self::Filled | Self::Text, Value::String(_)) => true,
            _ => false,
        }
    }

    /// Whether `value` may be sent here in a valid request.
    pub(crate) fn allows(self, value: &Value) -> bool {
        self.carries(value) && (self != Self::Filled || value != "")
    }
}
