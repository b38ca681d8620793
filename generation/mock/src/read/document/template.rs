//! Cells that a framework computes when it loads a fixture. Their text is no value to send.

use indexmap::IndexSet;
use serde_json::Value;
use tecton_input::Source;

use crate::lazy_regex::LazyRegex;
use crate::read::findings::{Findings, Row};
use crate::read::walk::File;
use crate::table::{Format, values};

/// What stands in the place of ERB's `<%= code %>`.
const ERB_RESULT: &str = "<erb()>";

static ERB: LazyRegex = LazyRegex::new(r"(?s)<%(=?)(.*?)%>");
static IDENTIFY: LazyRegex = LazyRegex::new(r#"^\s*[\w:]+\.identify\(?\s*[:"'](\w+)["']?\)?\s*$"#);
static COMPUTED: LazyRegex = LazyRegex::new(
    r"(?x) <[\w:]*\(.*\)> | <\{[\w.]+\}> | ^[0-9]+(%\?|x\ @)      # Alice
    | ^(js|groovy|regex): | ^\[([A-Z]+,[A-Z_]+|(?i:now).*)\]$  # Database Rider and DbUnit
    | ^RAW= | ^\{\{.*\}\}$ | ^\$\{.*\}$                        # testfixtures, and any template",
);

/// The id that Rails gives the row of this label.
pub(super) fn rails_id(label: &str) -> u32 {
    crc32fast::hash(label.as_bytes()) % ((1 << 30) - 1)
}

/// YAML with Ruby in it, as plain YAML on the same lines. The body of a loop is read once.
pub(super) fn without_erb(source: Source, file: &File, findings: &mut Findings) -> Source {
    if !matches!(file.extension().as_str(), "yml" | "yaml") || !ERB.is_match(source.text()) {
        return source;
    }
    let mut has_logic = false;
    let text = ERB.replace_all(source.text(), |tag: &regex::Captures| {
        has_logic |= tag[1].is_empty() && !tag[2].starts_with('#');
        let result = match IDENTIFY.captures(&tag[2]) {
            _ if tag[1].is_empty() => String::new(),
            Some(label) => rails_id(&label[1]).to_string(),
            None => ERB_RESULT.to_owned(),
        };
        result + &"\n".repeat(tag[2].matches('\n').count())
    });
    if has_logic {
        findings.warn(file, "its Ruby code is not run, so rows may be missing");
    }
    Source::from_text(source.name(), &text)
}

/// Adds `rows` without their computed cells, with one warning for all of those.
pub(super) fn add_known(file: &File, format: Format, mut rows: Vec<Row>, findings: &mut Findings) {
    let is_computed = |it: &Value| it.as_str().is_some_and(|text| COMPUTED.is_match(text));
    let mut columns = IndexSet::new();
    for (column, cell) in rows.iter_mut().flat_map(|row| &mut row.record) {
        if values(cell).any(is_computed) {
            columns.insert(column.clone());
            *cell = Value::Null;
        } else if *cell == "[null]" || *cell == "[NULL]" {
            *cell = Value::Null;
        }
    }
    if !columns.is_empty() {
        let columns = Vec::from_iter(columns).join("`, `");
        let problem =
            format!("cells under `{columns}` are computed on loading, so they are left out");
        findings.warn(file, problem);
    }
    findings.add(file, format, rows);
}
