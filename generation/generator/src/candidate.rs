//! Candidate values, with where they came from.

use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;
use tecton_suite::ProviderKind;

/// What a value is for.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum Class {
    /// An ordinary value.
    #[default]
    Typical,
    /// A valid value at an edge.
    Boundary,
    /// A value that the service should refuse.
    Invalid,
}

/// A value that a component may take.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The value, before any encoding.
    pub value: Value,
    /// What it is for. The pool makes this `Invalid` if the value breaks a constraint.
    pub class: Class,
    /// The provider that gave it, or `spec` for a structural choice, an enum or an example.
    pub origin: String,
    /// The cell of mock data that it was read from, which is saved in place of the value.
    pub reference: Option<Reference>,
}

impl Candidate {
    /// A typical value from the provider named `origin`.
    pub fn new(value: impl Into<Value>, origin: impl Into<String>) -> Self {
        Self {
            value: value.into(),
            class: Class::Typical,
            origin: origin.into(),
            reference: None,
        }
    }

    /// The same value in another class.
    pub fn classed(self, class: Class) -> Self {
        Self { class, ..self }
    }

    /// The same value, remembering the cell that holds it.
    pub fn read_from(self, reference: Reference) -> Self {
        Self {
            reference: Some(reference),
            ..self
        }
    }

    /// The built-in provider that gave it, if one did.
    pub fn provider(&self) -> Option<ProviderKind> {
        ProviderKind::from_name(&self.origin)
    }

    /// Whether it comes from mock data, so that a running service may hold it.
    pub(crate) fn is_stored(&self) -> bool {
        self.reference.is_some() || self.provider() == Some(ProviderKind::Mock)
    }

    /// Whether its class is anything but `Invalid`.
    pub fn is_valid(&self) -> bool {
        self.class != Class::Invalid
    }
}

/// A cell, or a whole column, of mock data.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reference {
    /// The table's name.
    pub table: String,
    /// The column's name.
    pub column: String,
    /// The row, from 0, or `None` for every row.
    pub row: Option<usize>,
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.table, self.column)?;
        self.row.map_or(Ok(()), |row| write!(f, "[{row}]"))
    }
}

/// Values that belong together, such as the keys of one row. Each has its component's index.
pub type Joint = Vec<(usize, Candidate)>;
