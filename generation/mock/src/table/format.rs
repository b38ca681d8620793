//! The kinds of source that tables come from.

use std::fmt;

use serde::Serialize;

/// A kind of source of mock data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// SQL scripts, dumps and migrations.
    Sql,
    /// A SQLite database.
    Sqlite,
    /// Separated values.
    Csv,
    /// JSON, or one JSON object a line.
    Json,
    /// YAML.
    Yaml,
    /// XML.
    Xml,
    /// WireMock's stub mappings.
    WireMock,
    /// A Postman collection.
    Postman,
    /// Objects that Java code makes.
    Java,
}

impl Format {
    /// Tables of one family may refer to each other.
    pub(crate) fn family(self) -> Self {
        match self {
            Self::Sqlite | Self::Csv | Self::Json | Self::Yaml | Self::Xml => Self::Sql,
            other => other,
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}
