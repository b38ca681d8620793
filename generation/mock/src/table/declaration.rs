//! What `CREATE TABLE` says of a column.

use serde_json::Value;

use super::cell::{text, typed};

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Boolean,
    Integer,
    /// With this many digits after the point.
    Decimal(u32),
    Text,
    Date,
    Time,
    Timestamp,
    Uuid,
    Json,
    /// A type that no value is made for, such as `geometry`.
    Other,
}

/// How the database fills a column that an insert leaves out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fill {
    Nothing,
    Default(Value),
    /// A counter from this number on, which moves past the values that are inserted.
    AutoIncrement(i64),
    /// A counter from this number on, which knows only of the values that it gave.
    Sequence(i64),
    /// An expression of other columns. It cannot be inserted into.
    Computed,
}

/// What DDL says of a column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Declaration {
    pub(crate) spelling: String,
    pub(crate) domain: Domain,
    pub(crate) not_null: bool,
    pub(crate) fill: Fill,
    pub(crate) length: Option<usize>,
    pub(crate) minimum: Option<f64>,
    pub(crate) maximum: Option<f64>,
    pub(crate) choices: Vec<Value>,
}

impl Declaration {
    /// `value` as the column would hold it: `'5'` in an integer column is `5`.
    pub(crate) fn stored(&self, value: Value) -> Value {
        match (self.domain, &value) {
            (Domain::Integer | Domain::Decimal(_), Value::String(text)) => typed(text),
            (Domain::Boolean, _) => match text(&value).to_lowercase().as_str() {
                "1" | "t" | "true" => true.into(),
                "0" | "f" | "false" => false.into(),
                _ => value,
            },
            _ => value,
        }
    }
}
