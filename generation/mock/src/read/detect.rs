//! A file's format, going by its content before its name.

use std::io::Read;

use super::document::csv;
use super::walk::File;
use crate::lazy_regex::LazyRegex;
use crate::table::Format;

/// Extensions that name no format, under which people still save data.
const GENERIC_EXTENSIONS: &[&str] = &[
    "", "bak", "dat", "data", "db", "db3", "dump", "sqlite", "sqlite3", "text", "txt", "xls",
];
const HEAD_BYTES: u64 = 4096;

static SQL: LazyRegex = LazyRegex::new(
    r"(?im-u)^[ \t]*(insert\s+into|(create|alter)\s+table|drop\s+table\s+if)\s|^-- \w+ (database )?dump",
);
static JSON: LazyRegex = LazyRegex::new(r#"(?-u)^(\[\s*)?\{\s*""#);
static XML: LazyRegex = LazyRegex::new(r"(?-u)^<(\?xml|!--|[\w:]+[\s>])");
static YAML: LazyRegex = LazyRegex::new(r"(?-u)^(---\s+)?(\w+:\s+)?- \w+: ");

pub(crate) fn format(file: &File) -> Option<Format> {
    let by_extension = match file.extension().as_str() {
        "java" => return Some(Format::Java),
        "sql" | "ddl" | "dml" | "mysql" | "pgsql" | "psql" => Some(Format::Sql),
        "json" | "jsonl" | "ndjson" => Some(Format::Json),
        "yaml" | "yml" => Some(Format::Yaml),
        "csv" | "tsv" | "tab" => Some(Format::Csv),
        "xml" | "xsd" => Some(Format::Xml),
        other if file.is_named || GENERIC_EXTENSIONS.contains(&other) => None,
        _ => return None,
    };
    let mut bytes = Vec::new();
    let opened = std::fs::File::open(&file.path);
    let read = opened.and_then(|opened| opened.take(HEAD_BYTES).read_to_end(&mut bytes));
    if read.is_err() {
        return by_extension;
    }
    if bytes.starts_with(b"SQLite format 3\0") {
        return Some(Format::Sqlite);
    }
    // Every format is told by ASCII, which is left of any encoding once the rest is dropped.
    let ascii = bytes.iter().filter(|byte| (1..0x80).contains(*byte));
    let head = String::from_iter(ascii.map(|&byte| char::from(byte))).replace('\r', "\n");
    by_content(head.trim_start(), by_extension, file.is_named)
}

fn by_content(head: &str, by_extension: Option<Format>, is_named: bool) -> Option<Format> {
    // YAML may hold SQL as text, which is then indented.
    let is_own = |found: regex::Match| {
        by_extension != Some(Format::Yaml) || !found.as_str().starts_with([' ', '\t'])
    };
    let is_sql = !head.starts_with('#') && SQL.find_iter(head).any(is_own);
    if JSON.is_match(head) {
        Some(Format::Json)
    } else if head.starts_with("<?xml")
        || (by_extension.is_some() || is_named) && XML.is_match(head)
    {
        Some(Format::Xml)
    } else if YAML.is_match(head) {
        Some(Format::Yaml)
    } else if is_sql {
        Some(Format::Sql)
    } else if csv::has_plain_header(head) {
        Some(Format::Csv)
    } else {
        by_extension.or(is_named.then_some(Format::Csv))
    }
}
