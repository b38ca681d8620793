//! The value of an expression, where it can be known without a database.

use serde_json::{Number, Value};

use super::token::{Token, commas};
use crate::table::text;

/// Functions whose result is their first argument in another type.
const CONVERSIONS: &[&str] = &[
    "CAST",
    "CONVERT",
    "DATE",
    "DATETIME",
    "PARSEDATETIME",
    "STR_TO_DATE",
    "TIMESTAMP",
    "TO_DATE",
    "TO_TIMESTAMP",
    "UUID",
    "UUID_TO_BIN",
];

/// Null stands for what only the database knows, such as `NOW()`.
pub(super) fn value(tokens: &[Token]) -> Value {
    let end = tokens
        .iter()
        .position(|token| token.is("::") || token.is("AS"));
    let tokens = &tokens[..end.unwrap_or(tokens.len())];
    if tokens.iter().any(|token| token.is("||")) {
        let parts = Vec::from_iter(tokens.split(|token| token.is("||")).map(value));
        let known = !parts.iter().any(Value::is_null);
        return known
            .then(|| String::from_iter(parts.iter().map(text)))
            .into();
    }
    match tokens {
        [Token::Number(digits)] => number(digits),
        [sign, Token::Number(digits)] if sign.is("-") => number(&format!("-{digits}")),
        [sign, Token::Number(digits)] if sign.is("+") => number(digits),
        // `DATE '2024-01-31'` and `_utf8'text'` put a type first.
        [Token::Word(text, Some('"'))] | [Token::Text(text)] => text.as_str().into(),
        [Token::Word(kind, None), .., Token::Text(text)]
            if !kind.eq_ignore_ascii_case("_binary") && tokens.iter().all(is_plain) =>
        {
            text.as_str().into()
        }
        [word] if word.is("TRUE") || word.is("FALSE") => word.is("TRUE").into(),
        [Token::Symbol(bit)] if matches!(bit.as_str(), "B'0'" | "B'1'") => (bit == "B'1'").into(),
        [Token::Group(inner)] => value(inner),
        [array, Token::Group(items)] if array.is("ARRAY") => {
            Value::from_iter(commas(items).map(value).filter(|it| !it.is_array()))
        }
        [function, Token::Group(arguments)] if function.is("STRINGDECODE") => {
            let escaped = value(arguments);
            serde_json::from_str(&format!("\"{}\"", text(&escaped))).unwrap_or(escaped)
        }
        [function, Token::Group(arguments)] if CONVERSIONS.iter().any(|name| function.is(name)) => {
            commas(arguments).next().map_or(Value::Null, value)
        }
        _ => Value::Null,
    }
}

fn is_plain(token: &Token) -> bool {
    matches!(token, Token::Word(..) | Token::Text(_)) && !token.is("SELECT")
}

/// A whole number that is too large to keep exactly stays text.
fn number(digits: &str) -> Value {
    if let Ok(whole) = digits.parse::<i128>() {
        return Number::from_i128(whole).map_or(digits.into(), Value::Number);
    }
    digits.parse().ok().and_then(Number::from_f64).into()
}
