//! The `CHECK` constraints that bound one column: lists, ranges and comparisons with a number.

use serde_json::Value;

use super::literal;
use super::token::{Token, commas};
use crate::table::{Declaration, Domain, Table};

/// Narrows the columns that `condition` speaks of, and counts what it cannot follow.
pub(super) fn apply(condition: &[Token], table: &mut Table) {
    let mut in_range = false;
    let ends_term = |token: &Token| {
        let is_range_end = token.is("AND") && std::mem::take(&mut in_range);
        in_range |= token.is("BETWEEN");
        token.is("AND") && !is_range_end
    };
    for term in condition.split(ends_term) {
        match term {
            [Token::Group(inner)] => apply(inner, table),
            _ => table.unread_checks += usize::from(narrow(term, table).is_none()),
        }
    }
}

fn narrow(term: &[Token], table: &mut Table) -> Option<()> {
    // PostgreSQL's dumps write `(status)::text`.
    let (subject, rest) = match term {
        _ if term.iter().any(|token| token.is("OR")) => return None,
        [subject, cast, _, rest @ ..] if cast.is("::") => (subject, rest),
        _ => term.split_first()?,
    };
    let name = match subject {
        Token::Word(name, _) => name,
        Token::Group(inner) if let [Token::Word(name, _)] = &inner[..] => name,
        _ => return None,
    };
    let column = table.declaration_mut(name)?;
    match rest {
        [word, Token::Group(items)] if word.is("IN") => {
            choose(column, commas(items).map(literal::value).collect())
        }
        [equals, any, Token::Group(items)] if equals.is("=") && any.is("ANY") => {
            choose(column, literal::value(items).as_array()?.clone())
        }
        [word, ends @ ..] if word.is("BETWEEN") => {
            let ends = ends.split(|token| token.is("AND"));
            let mut ends = ends.map(|end| literal::value(end).as_f64());
            bound(column, ">=", ends.next()??)?;
            bound(column, "<=", ends.next()??)
        }
        [Token::Symbol(sign), value @ ..] if sign == "=" => {
            choose(column, vec![literal::value(value)])
        }
        [Token::Symbol(sign), value @ ..] => bound(column, sign, literal::value(value).as_f64()?),
        _ => None,
    }
}

fn choose(column: &mut Declaration, choices: Vec<Value>) -> Option<()> {
    let stored = |it: Value| (!it.is_null()).then(|| column.stored(it));
    column.choices = choices.into_iter().map(stored).collect::<Option<_>>()?;
    Some(())
}

fn bound(column: &mut Declaration, sign: &str, number: f64) -> Option<()> {
    let step = match column.domain {
        _ if sign.ends_with('=') => 0.0,
        Domain::Decimal(scale) => 0.1_f64.powi(scale as i32),
        _ => 1.0,
    };
    match sign {
        ">" | ">=" => column.minimum = Some(column.minimum?.max(number + step)),
        "<" | "<=" => column.maximum = Some(column.maximum?.min(number - step)),
        _ => return None,
    }
    Some(())
}
