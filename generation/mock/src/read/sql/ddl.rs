//! `CREATE`, `ALTER` and `DROP`.

use std::collections::HashSet;

use super::column::{self, references};
use super::database::Database;
use super::error::{Outcome, StatementError};
use super::token::{Cursor, Name, Token, commas, names};
use super::{check, literal};
use crate::read::walk::File;
use crate::table::{Declaration, Fill, Table};

pub(super) fn create(mut cursor: Cursor, file: &File, database: &mut Database) -> Outcome {
    while cursor.eat_any(&["OR REPLACE", "CACHED", "MEMORY", "UNLOGGED"]) {}
    if cursor.eat("TABLE") {
        let name = cursor.table_name()?;
        // `CREATE TABLE ... AS SELECT` and `LIKE` have no list.
        if let Some(items) = cursor.group() {
            create_table(name, items, cursor, file, database);
        }
    } else if cursor.eat("UNIQUE") {
        while !cursor.eat("ON") && cursor.advance().is_some() {}
        let name = cursor.table_name()?;
        if let (Some(table), Some(columns)) =
            (database.get(&database.resolve(&name)), cursor.seek_group())
        {
            // An index on `lower(email)` asks no less than one on `email`.
            let inner = commas(columns).flat_map(|part| match part {
                [_, Token::Group(inner)] if matches!(inner[..], [Token::Word(..)]) => names(inner),
                _ => names(part),
            });
            table.unique.push(inner.collect());
        }
    } else if cursor.eat("TYPE")
        && let Some(name) = cursor.name()
        && cursor.eat("AS ENUM")
    {
        let labels = commas(cursor.group().unwrap_or_default()).map(literal::value);
        database
            .enums
            .insert(name.bare.to_uppercase(), labels.collect());
    }
    Ok(())
}

fn create_table(
    name: Name,
    items: &[Token],
    mut options: Cursor,
    file: &File,
    database: &mut Database,
) {
    database.declare(&name, file);
    let own_name = database.resolve(&name);
    let (table, enums) = database.with_enums(&own_name);
    table.spelling.get_or_insert(name.spelling);
    table.add_file(&file.name);
    let (constraints, columns): (Vec<_>, Vec<_>) =
        commas(items).partition(|item| is_constraint(item));
    for item in &columns {
        column::define(Cursor::new(item), table, enums);
    }
    for item in constraints {
        constrain(Cursor::new(item), table);
    }
    while !options.eat("AUTO_INCREMENT =") && options.advance().is_some() {}
    if let Some(start) = literal::value(options.rest.get(..1).unwrap_or_default()).as_i64() {
        let columns = table.columns.iter_mut();
        for column in columns.filter_map(|column| column.declaration.as_mut()) {
            if column.fill == Fill::AutoIncrement(1) {
                column.fill = Fill::AutoIncrement(start);
            }
        }
    }
    drop_repeats(table);
    let order = columns
        .iter()
        .filter_map(|item| Some(Cursor::new(item).name()?.bare));
    database.set_order(&own_name, order.collect());
    database.resolve_references();
}

pub(super) fn alter(mut cursor: Cursor, database: &mut Database) -> Outcome {
    if !cursor.eat("TABLE") {
        return Ok(());
    }
    let name = database.resolve(&cursor.table_name()?);
    if database.get(&name).is_none() {
        return Ok(());
    }
    for action in commas(cursor.rest) {
        let done = act(Cursor::new(action), &name, database);
        database.resolve_references();
        done.ok_or(StatementError::Missing("a column's name"))?;
    }
    database.get(&name).into_iter().for_each(drop_repeats);
    Ok(())
}

fn act(mut action: Cursor, name: &str, database: &mut Database) -> Option<()> {
    let verb = action.word().unwrap_or_default();
    if verb == "RENAME" && action.eat_any(&["TO", "AS"]) {
        database.rename_table(name, action.name()?);
        return Some(());
    }
    if is_constraint(action.rest) {
        if verb == "ADD" {
            constrain(action, database.get(name)?);
        }
        return Some(());
    }
    while action.eat_any(&["COLUMN", "IF NOT EXISTS", "IF EXISTS"]) {}
    match verb.as_str() {
        "ADD" | "MODIFY" | "CHANGE" => {
            if verb == "CHANGE" {
                database.rename_column(name, &action.name()?.bare, action.clone().name()?);
            }
            for item in commas(action.clone().group().unwrap_or(action.rest)) {
                let (table, enums) = database.with_enums(name);
                column::define(Cursor::new(item), table, enums);
                database.append_to_order(name, Cursor::new(item).name()?.bare);
            }
        }
        "RENAME" => {
            let old = action.name()?.bare;
            action.eat("TO");
            database.rename_column(name, &old, action.name()?);
        }
        "DROP" => database.drop_column(name, &action.name()?.bare),
        "ALTER" => {
            let column = action.name()?.bare;
            if action.eat("RENAME TO") {
                database.rename_column(name, &column, action.name()?);
            } else {
                alter_column(action, &column, database.get(name)?);
            }
        }
        _ => {}
    }
    Some(())
}

fn alter_column(mut action: Cursor, name: &str, table: &mut Table) -> Option<()> {
    let column = table.declaration_mut(name)?;
    if action.eat("SET NOT NULL") {
        column.not_null = true;
    } else if action.eat("DROP NOT NULL") {
        column.not_null = false;
    } else if action.eat_any(&["TYPE", "SET DATA TYPE"]) {
        let retyped = column::of_type(&mut action, column.spelling.clone(), &column::Enums::new());
        *column = Declaration {
            not_null: column.not_null,
            fill: column.fill.clone(),
            ..retyped
        };
    } else if action.eat_any(&["SET", "ADD"]) {
        while column.option(&mut action) || action.advance().is_some() {}
    }
    Some(())
}

pub(super) fn drop(mut cursor: Cursor, database: &mut Database) -> Outcome {
    if cursor.eat("TABLE") {
        for name in commas(cursor.rest) {
            let name = database.resolve(&Cursor::new(name).table_name()?);
            database.drop_table(&name);
        }
    }
    Ok(())
}

/// `key VARCHAR(10)` is a column, and `KEY by_name (name)` is not.
fn is_constraint(item: &[Token]) -> bool {
    let mut cursor = Cursor::new(item);
    let names_columns = |group: &[Token]| matches!(group.first(), Some(Token::Word(..)));
    cursor.eat_any(&[
        "CONSTRAINT",
        "PRIMARY KEY",
        "FOREIGN KEY",
        "UNIQUE",
        "CHECK",
        "FULLTEXT",
        "SPATIAL",
        "EXCLUDE USING",
    ]) || (cursor.eat_any(&["KEY", "INDEX"])
        && cursor.seek_group().map_or(
            item.len() == 2 && !item[1].is("TEXT") && !item[1].is("INT"),
            names_columns,
        ))
}

fn constrain(mut cursor: Cursor, table: &mut Table) {
    while !cursor.rest.is_empty() {
        let columns = |cursor: &mut Cursor| names(cursor.seek_group().unwrap_or_default());
        if cursor.eat("PRIMARY KEY") {
            table.primary_key = columns(&mut cursor);
        } else if cursor.eat("UNIQUE") {
            table.unique.push(columns(&mut cursor));
        } else if cursor.eat("FOREIGN KEY") {
            let columns = columns(&mut cursor);
            cursor.eat("REFERENCES");
            table.foreign_keys.extend(references(&mut cursor, columns));
        } else if cursor.eat("CHECK")
            && let Some(condition) = cursor.group()
        {
            check::apply(condition, table);
        } else {
            cursor.advance();
        }
    }
}

/// A tree often holds one schema twice, as migrations and as a dump.
fn drop_repeats(table: &mut Table) {
    let mut seen = HashSet::new();
    let mut is_new = |kind, key: &[String]| seen.insert((kind, key.join(",").to_lowercase()));
    table.foreign_keys.retain(|it| is_new("fk", &it.columns));
    table.unique.retain(|key| is_new("unique", key));
}
