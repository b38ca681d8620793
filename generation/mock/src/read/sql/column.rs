//! A column's definition: its type and its options.

use std::collections::HashMap;

use serde_json::Value;

use super::token::{Cursor, Name, Token, commas, names};
use super::{check, literal};
use crate::table::{Declaration, Domain, Fill, ForeignKey, Table};

/// The labels of named types, by upper-case name.
pub(super) type Enums = HashMap<String, Vec<Value>>;

/// Joins a schema to a table in a foreign key, until the key is resolved. No name holds it.
pub(super) const SCHEMA_MARK: char = '\0';

/// The words that end a type, which SQLite lets a column do without.
const OPTIONS: &[&str] = &[
    "CHECK",
    "CONSTRAINT",
    "DEFAULT",
    "NOT",
    "NULL",
    "PRIMARY",
    "REFERENCES",
    "UNIQUE",
];

/// Reads a column's definition into `table`.
pub(super) fn define(mut cursor: Cursor, table: &mut Table, enums: &Enums) -> Option<()> {
    let name = cursor.name()?;
    let index = table.ensure_column(&name.bare)?;
    let mut column = of_type(&mut cursor, name.spelling, enums);
    let (key, mut checks) = (vec![name.bare], Vec::new());
    while !cursor.rest.is_empty() {
        if cursor.eat("NOT NULL") {
            column.not_null = true;
        } else if cursor.eat("PRIMARY KEY") {
            table.primary_key.clone_from(&key);
        } else if cursor.eat("UNIQUE") {
            table.unique.push(key.clone());
        } else if cursor.eat("REFERENCES") {
            let foreign = references(&mut cursor, key.clone());
            table.foreign_keys.extend(foreign);
        } else if cursor.eat("CHECK") {
            checks.extend(cursor.group());
        } else if !column.option(&mut cursor) {
            cursor.advance();
        }
    }
    table.columns[index].declaration = Some(column);
    checks
        .into_iter()
        .for_each(|condition| check::apply(condition, table));
    Some(())
}

impl Declaration {
    /// Reads an option that says how the column is filled, if one comes next.
    pub(super) fn option(&mut self, cursor: &mut Cursor) -> bool {
        if cursor.eat_any(&[
            "BY DEFAULT",
            "ON DELETE SET DEFAULT",
            "ON UPDATE SET DEFAULT",
            "DEFAULT ON NULL",
        ]) {
            return true;
        }
        self.fill = if cursor.eat_any(&["AUTO_INCREMENT", "AUTOINCREMENT"]) {
            Fill::AutoIncrement(1)
        } else if cursor.eat_any(&[
            "AS IDENTITY",
            "IDENTITY",
            "DEFAULT NEXTVAL",
            "DEFAULT NEXT VALUE",
        ]) {
            let options = cursor.group().unwrap_or_default();
            // Either `(START WITH 10)` or `(10, 1)`.
            let with = options.iter().position(|token| token.is("WITH"));
            let at = with.map_or(0, |with| with + 1);
            let start = literal::value(options.get(at..=at).unwrap_or_default());
            Fill::Sequence(start.as_i64().unwrap_or(1))
        } else if cursor.eat("AS") {
            Fill::Computed
        } else if cursor.eat("DEFAULT") {
            let is_negative = cursor.rest.first().is_some_and(|sign| sign.is("-"));
            let tokens = cursor.rest.get(..=usize::from(is_negative));
            Fill::Default(self.stored(literal::value(tokens.unwrap_or_default())))
        } else {
            return false;
        };
        true
    }
}

pub(super) fn of_type(cursor: &mut Cursor, spelling: String, enums: &Enums) -> Declaration {
    let is_option = |token: &Token| OPTIONS.iter().any(|option| token.is(option));
    let is_untyped = cursor.rest.first().is_none_or(is_option);
    let name = if is_untyped { None } else { cursor.name() };
    let name = name.map_or("TEXT".to_owned(), |name| name.bare.to_uppercase());
    let is_varying = cursor.eat_any(&["VARYING", "LARGE OBJECT", "PRECISION"]);
    let group = cursor.group();
    let arguments = Vec::from_iter(commas(group.unwrap_or_default()).map(literal::value));
    let size = |index: usize| arguments.get(index).and_then(Value::as_u64);
    let is_array =
        group.is_some_and(<[Token]>::is_empty) || cursor.group().is_some() || cursor.eat("ARRAY");
    let has = |part| name.contains(part);
    let (domain, limit) = match name.as_str() {
        _ if is_array => (Domain::Other, None),
        "BOOL" | "BOOLEAN" | "BIT" => (Domain::Boolean, None),
        "TINYINT" if size(0) == Some(1) => (Domain::Boolean, None),
        "TINYINT" => (Domain::Integer, Some(127.0)),
        "SMALLINT" | "INT2" | "SMALLSERIAL" => (Domain::Integer, Some(32_767.0)),
        "MEDIUMINT" => (Domain::Integer, Some(8_388_607.0)),
        "INT" | "INTEGER" | "INT4" | "INT8" | "BIGINT" | "SERIAL" | "BIGSERIAL" | "IDENTITY"
        | "LONG" => (Domain::Integer, Some(f64::from(i32::MAX))),
        "DECIMAL" | "NUMERIC" | "NUMBER" | "DEC" | "FLOAT" | "FLOAT4" | "FLOAT8" | "DOUBLE"
        | "REAL" | "MONEY" => {
            let (digits, scale) = match (size(0), size(1)) {
                (digits, Some(scale)) => (digits.unwrap_or(9), scale),
                (Some(digits), None) if name != "FLOAT" => (digits, 0),
                _ => (8, 2),
            };
            let whole = digits.saturating_sub(scale).min(9) as i32;
            let limit = 10_f64.powi(whole) - if whole == 0 { 0.1 } else { 1.0 };
            match scale {
                0 => (Domain::Integer, Some(limit)),
                _ => (Domain::Decimal(scale.min(6) as u32), Some(limit)),
            }
        }
        "DATE" => (Domain::Date, None),
        "TIME" | "TIMETZ" => (Domain::Time, None),
        "TIMESTAMP" | "TIMESTAMPTZ" | "DATETIME" | "DATETIME2" | "SMALLDATETIME" => {
            (Domain::Timestamp, None)
        }
        "UUID" | "UNIQUEIDENTIFIER" => (Domain::Uuid, None),
        "JSON" | "JSONB" => (Domain::Json, None),
        "YEAR" => (Domain::Integer, Some(2100.0)),
        "ENUM" | "SET" | "STRING" | "BYTEA" => (Domain::Text, None),
        _ if ["CHAR", "TEXT", "LOB", "BINARY"].into_iter().any(has) => (Domain::Text, None),
        _ if enums.contains_key(&name) => (Domain::Text, None),
        _ => (Domain::Other, None),
    };
    let is_fixed = matches!(name.as_str(), "CHAR" | "CHARACTER" | "NCHAR") && !is_varying;
    let least = match name.as_str() {
        "YEAR" => Some(1901.0),
        _ if cursor.eat("UNSIGNED") => Some(0.0),
        _ => limit.map(|limit: f64| -limit),
    };
    let length = size(0).or(is_fixed.then_some(1)).map(|size| size as usize);
    Declaration {
        spelling,
        domain,
        not_null: false,
        fill: match name.ends_with("SERIAL") || name == "IDENTITY" {
            true => Fill::Sequence(1),
            false => Fill::Nothing,
        },
        length: length.filter(|_| domain == Domain::Text),
        minimum: least,
        maximum: limit,
        choices: if matches!(name.as_str(), "ENUM" | "SET") {
            arguments.clone()
        } else {
            enums.get(&name).cloned().unwrap_or_default()
        },
    }
}

/// Reads what follows `REFERENCES`.
pub(super) fn references(cursor: &mut Cursor, columns: Vec<String>) -> Option<ForeignKey> {
    let Name { bare, schema, .. } = cursor.name()?;
    Some(ForeignKey {
        columns,
        table: match schema {
            Some(schema) => format!("{schema}{SCHEMA_MARK}{bare}"),
            None => bare,
        },
        targets: names(cursor.group().unwrap_or_default()),
    })
}
