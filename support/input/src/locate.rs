//! Finds where a key stands, by parsing again and failing on purpose when it comes by.

use std::fmt;
use std::ops::Range;

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::syntax::Syntax;

/// The bytes of the key or item that `path` leads to, or of the value where the path breaks off.
pub(crate) fn locate(text: &str, syntax: Syntax, path: &[String]) -> Option<Range<usize>> {
    let last = path.last()?;
    let span = syntax.parse(text, Seek(path)).err()?.span?;
    // Parsers differ on whether they point at a key, past it or at its value.
    let at = text.floor_char_boundary(span.start);
    let line_start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let reach = text.ceil_char_boundary(at + last.len() + 1);
    match text[line_start..reach].rfind(last.as_str()) {
        Some(found) if last.parse::<usize>().is_err() => {
            Some(line_start + found..line_start + found + last.len())
        }
        _ => Some(span),
    }
}

struct Seek<'a>(&'a [String]);

impl<'de> DeserializeSeed<'de> for Seek<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Seek<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the place")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let (index, rest) = self.0.split_first().ok_or_else(here)?;
        for _ in 0..index.parse::<usize>().map_err(|_| here())? {
            items.next_element::<IgnoredAny>()?.ok_or_else(here)?;
        }
        items.next_element_seed(Seek(rest))?.ok_or_else(here)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        let (name, rest) = self.0.split_first().ok_or_else(here)?;
        let key = Key {
            name,
            last: rest.is_empty(),
        };
        while !entries.next_key_seed(key)?.ok_or_else(here)? {
            entries.next_value::<IgnoredAny>()?;
        }
        entries.next_value_seed(Seek(rest))
    }
}

/// Tells whether a key is the one sought, and stops the parser on it if the path ends there.
#[derive(Clone, Copy)]
struct Key<'a> {
    name: &'a str,
    last: bool,
}

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, parser: D) -> Result<bool, D::Error> {
        parser.deserialize_string(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = bool;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<bool, E> {
        match key == self.name {
            true if self.last => Err(here()),
            found => Ok(found),
        }
    }
}

fn here<E: Error>() -> E {
    E::custom("here")
}
