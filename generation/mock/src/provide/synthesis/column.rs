//! A column as a JSON Schema, and the values that any database would let it hold.

use serde_json::{Map, Value, json};

use crate::table::{Declaration, Domain, Fill, Table};
use crate::words::Words;

/// A row's schema. Keys that are counted or taken from other tables are left out. Every column is
/// required, since services are rarely ready for all the nulls that their tables allow.
pub(super) fn schema(table: &Table) -> Value {
    let is_open = |index: &usize| !is_counted(table, *index) && !table.is_foreign(*index);
    let properties = (0..table.columns.len())
        .filter(is_open)
        .filter_map(|index| {
            let schema = property(table.declaration(index)?)?;
            Some((table.columns[index].name.clone(), schema))
        });
    let properties = Map::from_iter(properties);
    json!({"type": "object", "required": Vec::from_iter(properties.keys()), "properties": properties})
}

fn property(column: &Declaration) -> Option<Value> {
    let text = |format: &str| json!({"type": "string", "format": format});
    let (minimum, maximum) = (column.minimum.unwrap_or(0.0), column.maximum.unwrap_or(0.0));
    Some(match column.domain {
        _ if column.fill == Fill::Computed => return None,
        _ if !column.choices.is_empty() => json!({"enum": column.choices}),
        Domain::Boolean => json!({"type": "boolean"}),
        Domain::Integer => {
            json!({"type": "integer", "minimum": minimum.ceil() as i64, "maximum": maximum.floor() as i64})
        }
        Domain::Decimal(_) => json!({"type": "number", "minimum": minimum, "maximum": maximum}),
        Domain::Text => {
            json!({"type": "string", "minLength": 1, "maxLength": column.length.unwrap_or(255)})
        }
        Domain::Date => text("date"),
        Domain::Time => text("time"),
        Domain::Timestamp => text("date-time"),
        Domain::Uuid => text("uuid"),
        Domain::Json => json!({"enum": ["{}"]}),
        Domain::Other => return None,
    })
}

/// Whether its rows are simply numbered.
pub(super) fn is_counted(table: &Table, column: usize) -> bool {
    let is_counted = |declared: &Declaration| {
        matches!(declared.fill, Fill::AutoIncrement(_) | Fill::Sequence(_))
            || (declared.domain == Domain::Integer
                && declared.choices.is_empty()
                && table.is_primary(column))
    };
    !table.is_foreign(column) && table.declaration(column).is_some_and(is_counted)
}

/// Whether `value` reads the same in every dialect, character set and time zone.
pub(super) fn holds(table: &Table, column: usize, value: &Value) -> bool {
    let (Some(declared), Some(text)) = (&table.columns[column].declaration, value.as_str()) else {
        return true;
    };
    let year: u32 = text.get(..4).and_then(|it| it.parse().ok()).unwrap_or(0);
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "@._-".contains(c);
    let is_portable = |c: char| !c.is_control() && c != '\\' && c.len_utf16() == 1;
    match declared.domain {
        Domain::Date => (1900..=2100).contains(&year),
        // MySQL's timestamps are 32 bits of seconds.
        Domain::Timestamp => (1971..=2037).contains(&year),
        // Keys go into paths, and databases differ on which accented letters are the same.
        Domain::Text if table.is_key(column) => {
            text.starts_with(char::is_alphanumeric) && text.chars().all(is_plain)
        }
        _ => text.trim() == text && !text.contains("${") && text.chars().all(is_portable),
    }
}

/// A sampled value as the column stores it.
pub(super) fn stored(declared: &Declaration, value: &Value) -> Value {
    match (declared.domain, value) {
        (Domain::Timestamp, Value::String(it)) => {
            format!("{it:.19}").replace(['T', 't'], " ").into()
        }
        (Domain::Time, Value::String(text)) => text.get(..8).unwrap_or(text).into(),
        (Domain::Decimal(scale), Value::Number(number)) if number.is_f64() => {
            let unit = 10_f64.powi(scale as i32);
            let rounded = (number.as_f64().unwrap_or(0.0) * unit).round() / unit;
            rounded.into()
        }
        _ => value.clone(),
    }
}

/// An unremarkable value, which is another for each `number` as far as the column allows.
pub(super) fn plain(table: &Table, column: usize, number: usize) -> Option<Value> {
    let (name, declared) = (&table.columns[column].name, table.declaration(column)?);
    let (year, month) = (2021 + number / 336 % 15, 1 + number % 12);
    let day = || format!("{year}-{month:02}-{:02}", 1 + number / 12 % 28);
    let time = || format!("{:02}:{:02}:00Z", (9 + number) % 24, number / 24 % 60);
    let counted = || {
        let (least, most) = (declared.minimum?.ceil(), declared.maximum?.floor());
        let offset = (1.0 - least).max(0.0) * f64::from(most >= 1.0);
        (most >= least).then(|| (least + (offset + number as f64) % (most - least + 1.0)) as i64)
    };
    Some(match declared.domain {
        _ if !declared.choices.is_empty() => {
            declared.choices[number % declared.choices.len()].clone()
        }
        Domain::Boolean => number.is_multiple_of(2).into(),
        // A tiny number that starts at 0 or 1 is how MySQL's schemas write a flag.
        Domain::Integer
            if let Fill::Default(usual) = &declared.fill
                && let Some(usual @ (0 | 1)) = usual.as_u64()
                && declared.maximum == Some(i8::MAX.into())
                && !table.is_key(column) =>
        {
            (usual ^ u64::from(number % 4 == 3)).into()
        }
        Domain::Integer => counted()?.into(),
        Domain::Decimal(_) => counted()
            .map(Value::from)
            .or(declared.minimum.map(Value::from))?,
        Domain::Text => text(&Words::of(name), declared.length.unwrap_or(255), number + 1).into(),
        Domain::Date => day().into(),
        Domain::Time => time().into(),
        Domain::Timestamp => format!("{}T{}", day(), time()).into(),
        Domain::Uuid => {
            let hash = tecton_suite::hash::of_bytes(format!("{}.{name}.{number}", table.name));
            let [a, b, c, d, e] = [0..8, 8..12, 12..15, 15..18, 18..30].map(|part| &hash[part]);
            format!("{a}-{b}-4{c}-8{d}-{e}").into()
        }
        Domain::Json => "{}".into(),
        Domain::Other => return None,
    })
}

fn text(name: &Words, length: usize, number: usize) -> String {
    let word = String::from_iter(name.joined().chars().filter(char::is_ascii_alphanumeric));
    let usual = if name.last_is(&["email", "mail"]) {
        format!("user{number}@example.com")
    } else if name.last_is(&["link", "uri", "url", "website"]) {
        format!("https://example.com/{number}")
    } else if name.has_any(&["phone"]) {
        format!("+1202555{:04}", 100 + number)
    } else {
        format!("{word}{number}")
    };
    if usual.len() <= length {
        return usual;
    }
    // In base 26, so that even two letters tell many rows apart.
    let places =
        std::iter::successors(Some(number - 1), |rest| Some(rest / 26)).take(length.min(3));
    places
        .map(|rest| char::from(b'A' + (rest % 26) as u8))
        .collect()
}
