//! A statement's tokens, with what stands in brackets gathered into one.

use sqlparser::dialect::{Dialect, GenericDialect, MySqlDialect};
use sqlparser::tokenizer::{Token as Raw, Tokenizer};

use super::error::StatementError;

const MAX_BRACKETS: usize = 32;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    /// A keyword or a name, and the quote that it stood in.
    Word(String, Option<char>),
    Text(String),
    Number(String),
    Symbol(String),
    Group(Vec<Token>),
}

/// A name, bare and as it has to be written.
pub(super) struct Name {
    pub(super) bare: String,
    /// In lower case.
    pub(super) schema: Option<String>,
    pub(super) spelling: String,
}

pub(super) fn tokens(statement: &str, is_mysql: bool) -> Result<Vec<Token>, StatementError> {
    let dialect: &dyn Dialect = if is_mysql {
        &MySqlDialect {}
    } else {
        &GenericDialect {}
    };
    let (mut outer, mut tokens) = (Vec::new(), Vec::new());
    for raw in Tokenizer::new(dialect, statement).tokenize()? {
        let token = match raw {
            Raw::Whitespace(_) => continue,
            Raw::LParen | Raw::LBracket if outer.len() < MAX_BRACKETS => {
                outer.push(std::mem::take(&mut tokens));
                continue;
            }
            Raw::RParen | Raw::RBracket if let Some(around) = outer.pop() => {
                Token::Group(std::mem::replace(&mut tokens, around))
            }
            Raw::LParen | Raw::LBracket | Raw::RParen | Raw::RBracket => {
                return Err(StatementError::Brackets);
            }
            Raw::Word(word) => Token::Word(word.value, word.quote_style),
            Raw::DoubleQuotedString(text) => Token::Word(text, Some('"')),
            Raw::Number(digits, _) => Token::Number(digits),
            Raw::DollarQuotedString(text) => Token::Text(text.value),
            Raw::SingleQuotedString(text)
            | Raw::NationalStringLiteral(text)
            | Raw::EscapedStringLiteral(text)
            | Raw::UnicodeStringLiteral(text) => Token::Text(text),
            other => Token::Symbol(other.to_string()),
        };
        tokens.push(token);
    }
    let is_balanced = outer.is_empty();
    is_balanced
        .then_some(tokens)
        .ok_or(StatementError::Brackets)
}

impl Token {
    /// Whether it is the keyword or the symbol `text`.
    pub(super) fn is(&self, text: &str) -> bool {
        matches!(self, Self::Word(own, None) | Self::Symbol(own) if own.eq_ignore_ascii_case(text))
    }
}

/// The parts of a list.
pub(super) fn commas(tokens: &[Token]) -> impl Iterator<Item = &[Token]> {
    tokens
        .split(|token| token.is(","))
        .filter(|part| !part.is_empty())
}

/// The columns in `(a, b(10) DESC)`.
pub(super) fn names(tokens: &[Token]) -> Vec<String> {
    commas(tokens)
        .filter_map(|part| Some(Cursor::new(part).name()?.bare))
        .collect()
}

/// The tokens that are still to be read.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    pub(super) rest: &'a [Token],
}

impl<'a> Cursor<'a> {
    pub(super) fn new(rest: &'a [Token]) -> Self {
        Self { rest }
    }

    pub(super) fn advance(&mut self) -> Option<&'a Token> {
        self.rest.split_off_first()
    }

    /// Reads the keywords of `phrase`, if they all come next.
    pub(super) fn eat(&mut self, phrase: &str) -> bool {
        let mut ahead = *self;
        let is_next = |word| ahead.advance().is_some_and(|token| token.is(word));
        let found = phrase.split(' ').all(is_next);
        if found {
            *self = ahead;
        }
        found
    }

    pub(super) fn eat_any(&mut self, phrases: &[&str]) -> bool {
        phrases.iter().any(|phrase| self.eat(phrase))
    }

    /// Reads a keyword, in capitals.
    pub(super) fn word(&mut self) -> Option<String> {
        let Some(Token::Word(word, None)) = self.rest.first() else {
            return None;
        };
        self.advance();
        Some(word.to_uppercase())
    }

    pub(super) fn group(&mut self) -> Option<&'a [Token]> {
        let Some(Token::Group(tokens)) = self.rest.first() else {
            return None;
        };
        self.advance();
        Some(tokens)
    }

    /// Skips to the next group, and reads it.
    pub(super) fn seek_group(&mut self) -> Option<&'a [Token]> {
        loop {
            if let Token::Group(tokens) = self.advance()? {
                return Some(tokens);
            }
        }
    }

    pub(super) fn table_name(&mut self) -> Result<Name, StatementError> {
        while self.eat_any(&["IF NOT EXISTS", "IF EXISTS", "ONLY"]) {}
        let name = self.name();
        name.ok_or(StatementError::Missing("the table's name"))
    }

    /// Reads a name, of which `bare` leaves out the schema.
    pub(super) fn name(&mut self) -> Option<Name> {
        let (mut parts, mut schema) = (Vec::new(), None);
        loop {
            let (bare, quote) = match self.advance()? {
                Token::Word(word, quote) => (word, *quote),
                // SQLite takes a string, or square brackets, for a name.
                Token::Text(text) => (text, Some('"')),
                Token::Group(it) if let [Token::Word(word, None)] = &it[..] => (word, Some('"')),
                _ => return None,
            };
            let quote = String::from_iter(quote);
            let escaped = bare.replace(&quote, &quote.repeat(2));
            parts.push(format!("{quote}{escaped}{quote}"));
            if !self.eat(".") {
                return Some(Name {
                    bare: bare.clone(),
                    schema,
                    spelling: parts.join("."),
                });
            }
            schema = Some(bare.to_lowercase());
        }
    }
}
