//! A column's definition: its type and its options.

use serde_json::Value;

use super::token::{Cursor, Token, commas};
use super::{check, ddl, literal};
use crate::Table;
use crate::table::typed;

/// The labels of named types, by upper-case name.
pub(super) type Enums = std::collections::HashMap<String, Vec<Value>>;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    Boolean,
    Integer,
    /// With this many digits after the point.
    Decimal(u32),
    Text,
    Date,
    Time,
    Timestamp,
    Uuid,
    Json,
    /// A type that no value is made for, such as `geometry`.
    Other,
}

/// How the database fills a column that an insert leaves out.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Fill {
    Nothing,
    Default(Value),
    /// A counter from this number on, which moves past the values that are inserted.
    AutoIncrement(i64),
    /// A counter from this number on, which knows only of the values that it gave.
    Sequence(i64),
    /// An expression of other columns. It cannot be inserted into.
    Computed,
}

/// What DDL says of a column.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Declaration {
    pub(crate) spelling: String,
    pub(crate) domain: Domain,
    pub(crate) not_null: bool,
    pub(crate) fill: Fill,
    pub(crate) length: Option<usize>,
    pub(crate) minimum: Option<f64>,
    pub(crate) maximum: Option<f64>,
    pub(crate) choices: Vec<Value>,
}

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
            table
                .foreign_keys
                .extend(ddl::references(&mut cursor, key.clone()));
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
            let mut options = cursor.group().unwrap_or_default().iter();
            let is_start = |token: &&Token| token.is("WITH");
            let start = if options.clone().any(|token| is_start(&token)) {
                options.by_ref().find(is_start).and(options.next())
            } else {
                options.next()
            };
            Fill::Sequence(
                start
                    .and_then(|start| literal::value(std::slice::from_ref(start)).as_i64())
                    .unwrap_or(1),
            )
        } else if cursor.eat("AS") {
            Fill::Computed
        } else if cursor.eat("DEFAULT") {
            let length = if cursor.rest.first().is_some_and(|sign| sign.is("-")) {
                2
            } else {
                1
            };
            Fill::Default(self.stored(literal::value(
                cursor.rest.get(..length).unwrap_or_default(),
            )))
        } else {
            return false;
        };
        true
    }

    /// `value` as the column would hold it: `'5'` in an integer column is `5`.
    pub(super) fn stored(&self, value: Value) -> Value {
        match (self.domain, &value) {
            (Domain::Integer | Domain::Decimal(_), Value::String(text)) => typed(text),
            (Domain::Boolean, _) => match crate::table::text(&value).to_lowercase().as_str() {
                "1" | "t" | "true" => true.into(),
                "0" | "f" | "false" => false.into(),
                _ => value,
            },
            _ => value,
        }
    }
}

pub(super) fn of_type(cursor: &mut Cursor, spelling: String, enums: &Enums) -> Declaration {
    let is_untyped = cursor
        .rest
        .first()
        .is_none_or(|token| OPTIONS.iter().any(|option| token.is(option)));
    let name = if is_untyped { None } else { cursor.name() };
    let name = name.map_or("TEXT".to_owned(), |name| name.bare.to_uppercase());
    let is_varying = cursor.eat_any(&["VARYING", "LARGE OBJECT", "PRECISION"]);
    let group = cursor.group();
    let arguments = Vec::from_iter(commas(group.unwrap_or_default()).map(literal::value));
    let size = |index: usize| arguments.get(index).and_then(Value::as_u64);
    let is_array =
        group.is_some_and(<[Token]>::is_empty) || cursor.group().is_some() || cursor.eat("ARRAY");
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
            let is_exact = size(1).is_some() || (size(0).is_some() && name != "FLOAT");
            let (digits, scale) = if is_exact {
                (size(0).unwrap_or(9), size(1).unwrap_or(0))
            } else {
                (8, 2)
            };
            let whole = digits.saturating_sub(scale).min(9) as i32;
            let limit = 10_f64.powi(whole) - if whole == 0 { 0.1 } else { 1.0 };
            (
                if scale == 0 {
                    Domain::Integer
                } else {
                    Domain::Decimal(scale.min(6) as u32)
                },
                Some(limit),
            )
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
        _ if ["CHAR", "TEXT", "LOB", "BINARY"]
            .iter()
            .any(|part| name.contains(part)) =>
        {
            (Domain::Text, None)
        }
        _ if enums.contains_key(&name) => (Domain::Text, None),
        _ => (Domain::Other, None),
    };
    let is_fixed = matches!(name.as_str(), "CHAR" | "CHARACTER" | "NCHAR") && !is_varying;
    let least = match name.as_str() {
        "YEAR" => Some(1901.0),
        _ if cursor.eat("UNSIGNED") => Some(0.0),
        _ => limit.map(|limit: f64| -limit),
    };
    Declaration {
        spelling,
        domain,
        not_null: false,
        fill: if name.ends_with("SERIAL") || name == "IDENTITY" {
            Fill::Sequence(1)
        } else {
            Fill::Nothing
        },
        length: size(0)
            .or(is_fixed.then_some(1))
            .filter(|_| domain == Domain::Text)
            .map(|size| size as usize),
        minimum: least,
        maximum: limit,
        choices: if matches!(name.as_str(), "ENUM" | "SET") {
            arguments.clone()
        } else {
            enums.get(&name).cloned().unwrap_or_default()
        },
    }
}
