//! Finds the columns of dates, and whether they have the day or the month first.

use super::Table;
use super::date::{self, Date};

/// How many of a column's values show whether it holds dates.
const TRIED_VALUES: usize = 20;

/// Notes the order of day and month in each column of dates, and returns a warning for each guess.
/// One `31/01/2024` decides for its column, and for columns of its table that have no such date.
pub(crate) fn settle(table: &mut Table) -> Vec<String> {
    let is_date = |text: &&str| Date::parse(text, None).is_some();
    let columns = Vec::from_iter((0..table.columns.len()).filter(|&column| {
        let tried = Vec::from_iter(texts(table, column).take(TRIED_VALUES));
        2 * tried.iter().copied().filter(is_date).count() > tried.len()
    }));
    let shared = date::order(columns.iter().flat_map(|&column| texts(table, column)));
    let mut warnings = Vec::new();
    for column in columns {
        let order = date::order(texts(table, column)).or(shared);
        table.columns[column].day_first = order;
        let is_ambiguous =
            |text: &&str| Date::parse(text, Some(true)) != Date::parse(text, Some(false));
        let ambiguous = texts(table, column).find(|it| order.is_none() && is_ambiguous(it));
        if let Some((text, date)) = ambiguous.and_then(|it| Some((it, Date::parse(it, None)?))) {
            warnings.push(format!(
                "{}: day and month cannot be told apart in `{text}` under `{}`, so it is read as {}; write dates as YYYY-MM-DD",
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
