//! A file's format, going by its content before its name.

use std::fmt;
use std::io::Read;
use std::sync::LazyLock;

use regex::Regex;
use serde::Serialize;

use super::{File, pattern};
use crate::document::csv;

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

/// Extensions that promise nothing, and under which data is saved all the same.
const VAGUE: &[&str] = &[
    "", "bak", "dat", "data", "db", "db3", "dump", "sqlite", "sqlite3", "text", "txt", "xls",
];
const HEAD_BYTES: u64 = 4096;

static SQL: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"(?im-u)^[ \t]*(insert\s+into|(create|alter)\s+table|drop\s+table\s+if)\s|^-- \w+ (database )?dump",
    )
});
static JSON: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?-u)^(\[\s*)?\{\s*""#));
static XML: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?-u)^<(\?xml|!--|[\w:]+[\s>])"));
static YAML: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?-u)^(---\s+)?(\w+:\s+)?- \w+: "));

pub(crate) fn detect(file: &File) -> Option<Format> {
    let promised = match file.extension().as_str() {
        "java" => return Some(Format::Java),
        "sql" | "ddl" | "dml" | "mysql" | "pgsql" | "psql" => Some(Format::Sql),
        "json" | "jsonl" | "ndjson" => Some(Format::Json),
        "yaml" | "yml" => Some(Format::Yaml),
        "csv" | "tsv" | "tab" => Some(Format::Csv),
        "xml" | "xsd" => Some(Format::Xml),
        other if file.is_named || VAGUE.contains(&other) => None,
        _ => return None,
    };
    let mut bytes = Vec::new();
    let opened = std::fs::File::open(&file.path);
    if opened
        .and_then(|opened| opened.take(HEAD_BYTES).read_to_end(&mut bytes))
        .is_err()
    {
        return promised;
    }
    if bytes.starts_with(b"SQLite format 3\0") {
        return Some(Format::Sqlite);
    }
    // Every format is told by ASCII, which is left of any encoding once the rest is dropped.
    let ascii = bytes.iter().filter(|byte| (1..0x80).contains(*byte));
    let head = String::from_iter(ascii.map(|&byte| char::from(byte))).replace('\r', "\n");
    by_content(head.trim_start(), promised, file.is_named)
}

fn by_content(head: &str, promised: Option<Format>, is_named: bool) -> Option<Format> {
    // YAML may hold SQL as text, which is then indented.
    let is_own = |found: regex::Match| {
        promised != Some(Format::Yaml) || !found.as_str().starts_with([' ', '\t'])
    };
    let is_sql = !head.starts_with('#') && SQL.find_iter(head).any(is_own);
    if JSON.is_match(head) {
        Some(Format::Json)
    } else if head.starts_with("<?xml") || (promised.is_some() || is_named) && XML.is_match(head) {
        Some(Format::Xml)
    } else if YAML.is_match(head) {
        Some(Format::Yaml)
    } else if is_sql {
        Some(Format::Sql)
    } else if csv::has_plain_header(head) {
        Some(Format::Csv)
    } else {
        promised.or(is_named.then_some(Format::Csv))
    }
}
