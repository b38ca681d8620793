//! Finds the columns of dates, and whether they have the day or the month first.

use super::Table;
use super::date::{self, Date};
use crate::lazy_regex::LazyRegex;

static SHORT: LazyRegex = LazyRegex::new(r"^\d\d[-./]\d\d?[-./]\d\d(\D|$)");

/// How many of a column's values show whether it holds dates.
const TRIED_VALUES: usize = 20;

/// Notes the order of day and month in each column of dates, and returns a warning for each guess.
/// One `31/01/2024` decides for its column, and for columns of its table that have no such date.
pub(crate) fn settle(table: &mut Table) -> Vec<String> {
    let is_date = |text: &&str| Date::parse(text, Some(true)).is_some();
    let columns = Vec::from_iter((0..table.columns.len()).filter(|&column| {
        let tried = Vec::from_iter(texts(table, column).take(TRIED_VALUES));
        let is_sure = tried.iter().any(|it| Date::parse(it, None).is_some());
        is_sure && 2 * tried.iter().copied().filter(is_date).count() > tried.len()
    }));
    let shared = date::order(columns.iter().flat_map(|&column| texts(table, column)));
    let mut warnings = Vec::new();
    for column in columns {
        let order = date::order(texts(table, column)).or(shared);
        table.columns[column].day_first = order;
        let is_ambiguous =
            |text: &&str| Date::parse(text, Some(true)) != Date::parse(text, Some(false));
        let ambiguous = texts(table, column)
            .find(|it| order.is_none() && is_ambiguous(it) && Date::parse(it, None).is_some());
        // `24-01-31` may start with its year, unless another date of that shape cannot.
        let year_first = |text: &str| Date::parse(&format!("20{text}"), None);
        let short = || texts(table, column).filter(|it| SHORT.is_match(it));
        let may_be = short().all(|it| year_first(it).is_some());
        let reversed = short().find(|it| may_be && year_first(it) != Date::parse(it, order));
        for (part, text) in [("month", ambiguous), ("year", reversed)] {
            let Some((text, date)) = text.and_then(|it| Some((it, Date::parse(it, order)?))) else {
                continue;
            };
            warnings.push(format!(
                "{}: day and {part} cannot be told apart in `{text}` under `{}`, so it is read as {}; write dates as YYYY-MM-DD",
                table.files.join(", "),
                table.columns[column].name,
                date.local.date()
            ));
        }
    }
    warnings
}

fn texts(table: &Table, column: usize) -> impl Iterator<Item = &str> {
    table.cells(column).filter_map(|(_, value)| value.as_str())
}
