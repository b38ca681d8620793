//! What a primitive may be, with everything that the spec says of it merged.

use std::fmt;

use serde::Serialize;
use serde_json::{Number, Value};

/// A primitive's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Primitive {
    /// `true` or `false`.
    Boolean,
    /// A whole number.
    Integer,
    /// Any number.
    Number,
    /// Text.
    String,
    /// Any JSON value: the spec gives no type, or a reference that leads nowhere.
    Any,
}

impl fmt::Display for Primitive {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Boolean => "boolean",
            Self::Integer => "integer",
            Self::Number => "number",
            Self::String => "string",
            Self::Any => "any",
        })
    }
}

/// One end of a range of numbers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Bound {
    /// The end.
    pub value: Number,
    /// True if the end itself lies outside.
    pub exclusive: bool,
}

/// A primitive's constraints and sample values. It displays the constraints as one short line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Constraints {
    /// A format, such as `int32`, `date` or `uuid`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub format: Option<String>,
    /// The only values allowed, where the spec lists them.
    #[serde(rename = "enum", skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<Value>,
    /// The least number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub minimum: Option<Bound>,
    /// The greatest number.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub maximum: Option<Bound>,
    /// Numbers that must each divide the value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub multiple_of: Vec<Number>,
    /// The fewest characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_length: Option<usize>,
    /// The most characters.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_length: Option<usize>,
    /// Patterns that must each match.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub patterns: Vec<String>,
    /// The spec's defaults and examples.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub examples: Vec<Value>,
}

impl fmt::Display for Constraints {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::from_iter(self.format.clone());
        for (bound, sign) in [(&self.minimum, ">"), (&self.maximum, "<")] {
            if let Some(Bound { value, exclusive }) = bound {
                let or_equal = if *exclusive { "" } else { "=" };
                parts.push(format!("{sign}{or_equal} {value}"));
            }
        }
        parts.extend(self.multiple_of.iter().map(|n| format!("multiple of {n}")));
        parts.extend(match (self.min_length, self.max_length) {
            (Some(min), Some(max)) if min == max => Some(format!("length {min}")),
            (Some(min), Some(max)) => Some(format!("length {min} to {max}")),
            (Some(min), None) if min > 0 => Some(format!("length >= {min}")),
            (None, Some(max)) => Some(format!("length <= {max}")),
            _ => None,
        });
        parts.extend(self.patterns.iter().map(|text| format!("matches {text}")));
        if !self.choices.is_empty() {
            let choices = Vec::from_iter(self.choices.iter().map(Value::to_string));
            parts.push(format!("one of {}", choices.join(" | ")));
        }
        f.write_str(&parts.join(", "))
    }
}
