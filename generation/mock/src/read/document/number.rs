//! Numbers as spreadsheets spell them.

use std::net::Ipv4Addr;

use regex::Regex;
use serde_json::{Number, Value};

use crate::lazy_regex::LazyRegex;
use crate::table::{text, typed};

static WITH_POINT: LazyRegex = LazyRegex::new(
    r"^-?([1-9][0-9]{0,2}([, \u{A0}\u{202F}][0-9]{3})+|0|[1-9][0-9]*)(\.[0-9]+(E[+-][0-9]+)?)?$",
);
static WITH_COMMA: LazyRegex = LazyRegex::new(
    r"^-?([1-9][0-9]{0,2}([. \u{A0}\u{202F}][0-9]{3})+|0|[1-9][0-9]*)(,[0-9]+(E[+-][0-9]+)?)?$",
);

const SEPARATOR: &str =
    "could be a decimal or thousands, so it stays text; write it without the comma";
const NO_NUMBER: &str = "is kept as text, though most of the column is numbers";

/// A column's cells as values. All of them together say which mark is the decimal one.
/// If a cell stays text among numbers, its row comes back with the reason.
pub(super) fn column(cells: &[&str], delimiter: u8) -> (Vec<Value>, Option<(usize, &'static str)>) {
    let is_null = |cell: &str| matches!(cell, "" | "NULL" | "null" | "[NULL]" | "[null]" | "\\N");
    let filled = || cells.iter().enumerate().filter(|(_, cell)| !is_null(cell));
    let fits = |spelling: &Regex| filled().all(|(_, cell)| spelling.is_match(cell));
    // Points alone mark thousands only where the delimiter suggests a decimal comma.
    let may_be_comma = || {
        cells.iter().any(|cell| cell.contains(','))
            || (delimiter != b',' && !filled().all(|(_, cell)| cell.parse::<Ipv4Addr>().is_ok()))
    };
    let mark = match (fits(&WITH_POINT), fits(&WITH_COMMA)) {
        (true, false) => Some('.'),
        (false, true) if may_be_comma() => Some(','),
        _ => None,
    };
    let value = |cell: &&str| match mark {
        _ if is_null(cell) => Value::Null,
        Some(mark) => number(cell, mark),
        None => typed(cell),
    };
    let mut values = Vec::from_iter(cells.iter().map(value));
    let texts = Vec::from_iter(filled().filter(|&(row, _)| values[row].is_string()));
    let numbers = values.iter().filter(|value| value.is_number()).count();
    let doubt = texts.iter().find_map(|&(row, cell)| {
        match cell.bytes().all(|byte| byte.is_ascii_digit()) {
            // A code with leading zeros is text on purpose.
            true => None,
            false if cell.contains(',') && fits(&WITH_POINT) => Some((row, SEPARATOR)),
            false => (numbers > texts.len()).then_some((row, NO_NUMBER)),
        }
    });
    // `1.10` may be a version or a price. As text it serves both: binding converts it for a number.
    for (value, &cell) in values.iter_mut().zip(cells) {
        if value.is_f64() && mark != Some(',') && typed(cell) == *value && text(value) != cell {
            *value = cell.into();
        }
    }
    (values, doubt)
}

fn number(cell: &str, mark: char) -> Value {
    let kept = cell.chars().filter(|&letter| {
        letter == mark || letter.is_ascii_alphanumeric() || "+-".contains(letter)
    });
    let plain = String::from_iter(kept).replace(mark, ".");
    match plain.parse().ok().and_then(Number::from_f64) {
        Some(number) if plain.contains('E') => number.into(),
        _ => typed(&plain),
    }
}
