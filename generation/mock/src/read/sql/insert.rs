//! `INSERT`, `REPLACE`, H2's `MERGE`, and PostgreSQL's `COPY`.

use serde_json::Value;

use super::database::{Cell, Database};
use super::error::{Outcome, StatementError};
use super::literal;
use super::token::{Cursor, Token, commas, names};
use crate::read::walk::File;

const MODIFIERS: &[&str] = &[
    "INTO",
    "IGNORE",
    "OR IGNORE",
    "OR REPLACE",
    "OR ABORT",
    "LOW_PRIORITY",
    "HIGH_PRIORITY",
    "DELAYED",
];

pub(super) fn insert(mut cursor: Cursor, file: &File, database: &mut Database) -> Outcome {
    while cursor.eat_any(MODIFIERS) {}
    let table = database.resolve(&cursor.table_name()?);
    let mut columns = cursor.group().map(names);
    if cursor.eat("KEY") {
        cursor.group();
    }
    cursor.eat_any(&["OVERRIDING SYSTEM VALUE", "OVERRIDING USER VALUE"]);
    let mut rows: Vec<Vec<&[Token]>> = Vec::new();
    if cursor.eat_any(&["VALUES", "VALUE"]) {
        while let Some(row) = {
            cursor.eat("ROW");
            cursor.group()
        } {
            rows.push(commas(row).collect());
            cursor.eat(",");
        }
        if rows.is_empty() {
            return Err(StatementError::Missing("a row after VALUES"));
        }
    } else if cursor.eat("SET") {
        let list = before(cursor.rest, &["ON"]);
        let values = commas(list).map(|part| part.get(2..).unwrap_or_default());
        rows.push(values.collect());
        columns = Some(names(list));
    } else if cursor.eat("SELECT") {
        // Only a row of constants is known without running the query.
        let list = before(cursor.rest, &["FROM", "WHERE", "UNION"]);
        let reads_table = matches!(&cursor.rest[list.len()..], [from, table, ..] if from.is("FROM") && !table.is("DUAL"));
        rows.extend((!reads_table).then(|| commas(list).collect()));
    } else if !cursor.eat_any(&["DEFAULT VALUES", "USING", "WITH", "AS"]) && !cursor.rest.is_empty()
    {
        return Err(StatementError::Missing("VALUES"));
    }
    for row in rows {
        let cells = row.into_iter().map(|it| cell(it, database)).collect();
        database.insert(&table, columns.as_deref(), cells, file)?;
    }
    Ok(())
}

fn before<'a>(tokens: &'a [Token], ends: &[&str]) -> &'a [Token] {
    let is_end = |token: &Token| ends.iter().any(|end| token.is(end));
    tokens.split(is_end).next().unwrap_or_default()
}

fn cell(tokens: &[Token], database: &mut Database) -> Cell {
    match tokens {
        [first, ..] if first.is("DEFAULT") || first.is("NEXTVAL") || first.is("NEXT") => None,
        [Token::Group(query)] if query.first().is_some_and(|first| first.is("SELECT")) => {
            Some(look_up(query, database).unwrap_or_default())
        }
        _ => Some(literal::value(tokens)),
    }
}

/// Answers `SELECT id FROM roles WHERE name = 'ADMIN'`, which is how seeds avoid fixed ids.
fn look_up(query: &[Token], database: &mut Database) -> Option<Value> {
    let mut cursor = Cursor::new(query.get(1..)?);
    let wanted = cursor.name()?.bare;
    let table = database.resolve(&cursor.eat("FROM").then(|| cursor.name())??);
    while !cursor.eat("WHERE") {
        cursor.advance()?;
    }
    let known = cursor.name()?.bare;
    cursor.eat("=").then_some(())?;
    let value = literal::value(before(cursor.rest, &["LIMIT"]));
    let table = database.get(&table)?;
    let mut cells = table.cells(table.column(&known)?);
    let (row, _) = cells.find(|(_, cell)| **cell == value)?;
    Some(table.rows[row][table.column(&wanted)?].clone())
}

/// Reads `COPY table (columns) FROM stdin`, whose rows are the tab-separated lines of `data`.
pub(super) fn copy(
    mut cursor: Cursor,
    data: &str,
    file: &File,
    database: &mut Database,
) -> Outcome {
    let table = database.resolve(&cursor.table_name()?);
    let columns = cursor.group().map(names);
    for line in data.lines().filter(|line| !line.is_empty()) {
        let cells = line
            .split('\t')
            .map(|cell| Some((cell != "\\N").then(|| unescape(cell)).into()));
        database.insert(&table, columns.as_deref(), cells.collect(), file)?;
    }
    Ok(())
}

fn unescape(cell: &str) -> String {
    let parts = cell.split("\\\\").map(|part| {
        part.replace("\\t", "\t")
            .replace("\\n", "\n")
            .replace("\\r", "\r")
    });
    Vec::from_iter(parts).join("\\")
}
