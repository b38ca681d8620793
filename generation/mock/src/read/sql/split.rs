//! Cuts a script into statements, so that a bad one costs only itself.

use crate::lazy_regex::LazyRegex;

static MYSQL: LazyRegex =
    LazyRegex::new(r"(?i-u)\b(table|into|exists)\s+`|\bengine\s*=|/\*![0-9]{5}|\w\\'[a-z]");
static POSTGRES: LazyRegex = LazyRegex::new(r"(?-u)[\s(,]E'|\bFROM stdin\b");
static FROM_STDIN: LazyRegex = LazyRegex::new(r"(?is)^copy\s.*\sfrom\s+stdin");
static DOLLAR_TAG: LazyRegex = LazyRegex::new(r"^\$([A-Za-z_][A-Za-z_0-9]*)?\$");
/// Hibernate's `import.sql` and scripts for some clients end a statement with the line.
static NEXT_STATEMENT: LazyRegex =
    LazyRegex::new(r"(?i-u)^\n(insert\s+into|create\s+table|go[ \t]*\n)");

pub(super) struct Statement<'a> {
    pub(super) line: usize,
    pub(super) text: &'a str,
    /// The lines that follow `COPY ... FROM stdin`.
    pub(super) data: &'a str,
}

/// Whether a backslash escapes in the script's strings, and `#` starts a comment.
pub(super) fn is_mysql(text: &str) -> bool {
    MYSQL.is_match(text) && !POSTGRES.is_match(text)
}

pub(super) fn statements(script: &str, is_mysql: bool) -> Vec<Statement<'_>> {
    let (mut statements, mut rest, mut line, mut delimiter) = (Vec::new(), script, 1, ";");
    while !rest.is_empty() {
        let first_line = || &rest[..until(rest, 0, "\n")];
        let used = if let Some(blank) = blank(rest, is_mysql) {
            blank
        } else if rest.starts_with(['\\', '#']) {
            first_line().len()
        } else if rest
            .get(..10)
            .is_some_and(|start| start.eq_ignore_ascii_case("delimiter "))
        {
            delimiter = first_line()[10..].split_whitespace().next().unwrap_or(";");
            first_line().len()
        } else {
            let (length, mut used) = extent(rest, delimiter, is_mysql);
            let (text, mut data) = (&rest[..length], "");
            if FROM_STDIN.is_match(text) {
                let end = until(rest, used, "\n\\.");
                data = rest[used..end].trim_end_matches("\\.");
                used = end;
            }
            statements.push(Statement { line, text, data });
            used
        };
        line += rest[..used].matches('\n').count();
        rest = &rest[used..];
    }
    statements
}

/// The length of the white space or the comment that `text` starts with.
fn blank(text: &str, is_mysql: bool) -> Option<usize> {
    match text.chars().next()? {
        first if first.is_whitespace() => Some(first.len_utf8()),
        '-' if text.starts_with("--") => Some(text.find('\n').unwrap_or(text.len())),
        '#' if is_mysql => Some(text.find('\n').unwrap_or(text.len())),
        '/' if text.starts_with("/*") => Some(until(text, 2, "*/")),
        _ => None,
    }
}

/// The length of the statement that `text` starts with, without and with its delimiter.
fn extent(text: &str, delimiter: &str, is_mysql: bool) -> (usize, usize) {
    let mut at = 0;
    while let Some(letter) = text[at..].chars().next() {
        let rest = &text[at..];
        if rest.starts_with(delimiter) {
            return (at, at + delimiter.len());
        }
        // The inserts in a trigger's body run later, if ever.
        if letter == '\n'
            && delimiter == ";"
            && NEXT_STATEMENT.is_match(rest)
            && !ends_in_begin(&text[..at])
        {
            return (at, at + 1);
        }
        at += match letter {
            '\'' | '"' => {
                let is_escape_string = text[..at]
                    .strip_suffix(['E', 'e'])
                    .is_some_and(|before| !before.ends_with(char::is_alphanumeric));
                quoted(rest, is_mysql || is_escape_string)
            }
            '`' => quoted(rest, false),
            '$' if !is_mysql => DOLLAR_TAG
                .find(rest)
                .map_or(1, |tag| until(rest, tag.len(), tag.as_str())),
            _ => blank(rest, is_mysql).unwrap_or(letter.len_utf8()),
        };
    }
    (at, at)
}

fn ends_in_begin(text: &str) -> bool {
    text.split_whitespace()
        .next_back()
        .is_some_and(|word| word.eq_ignore_ascii_case("begin"))
}

/// The length of the quoted text at the start. A doubled quote reads as two strings side by side.
fn quoted(text: &str, backslash_escapes: bool) -> usize {
    let bytes = text.as_bytes();
    let mut at = 1;
    while let Some(&byte) = bytes.get(at) {
        if byte == bytes[0] {
            return at + 1;
        }
        at += 1 + usize::from(byte == b'\\' && backslash_escapes);
    }
    text.len()
}

/// The offset just past the first `end` from `from` on, or the length of the text.
fn until(text: &str, from: usize, end: &str) -> usize {
    text[from..]
        .find(end)
        .map_or(text.len(), |at| from + at + end.len())
}
