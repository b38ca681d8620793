//! Percent-encoding, and what a header may hold.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

/// All but the unreserved characters of RFC 3986.
const STRICT: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'-')
    .remove(b'.')
    .remove(b'_')
    .remove(b'~');

/// A value, encoded once. A space is `%20` everywhere.
pub(crate) fn strict(text: &str) -> String {
    utf8_percent_encode(text, STRICT).to_string()
}

/// A query value under `allowReserved`. What would end the value, change its meaning or be
/// rewritten by HTTP clients is still encoded.
pub(crate) fn reserved(text: &str) -> String {
    keeping(text, ":/?@!$()*,;=")
}

/// The fixed text of a path template, in which the author may have encoded already.
pub(crate) fn fixed(text: &str) -> String {
    keeping(text, ":/@!$&'()*+,;=")
}

/// Encodes all but `kept` and the escapes that are already there.
fn keeping(text: &str, kept: &str) -> String {
    let is_hex = |pair: &str| pair.bytes().all(|byte| byte.is_ascii_hexdigit());
    let pieces = text.char_indices().map(|(at, character)| {
        let is_escape = character == '%' && text.get(at + 1..at + 3).is_some_and(is_hex);
        match is_escape || kept.contains(character) {
            true => character.to_string(),
            false => strict(character.encode_utf8(&mut [0; 4])),
        }
    });
    pieces.collect()
}

/// Whether `text` can be a header's name.
pub(crate) fn is_token(text: &str) -> bool {
    let is_legal = |c: char| c.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(c);
    !text.is_empty() && text.chars().all(is_legal)
}

/// Whether `text` reaches a service unchanged as a header's value.
pub(crate) fn is_header_value(text: &str) -> bool {
    let is_legal = |c: char| c.is_ascii_graphic() || c == ' ' || c == '\t';
    text.trim() == text && text.chars().all(is_legal)
}

/// JSON text in ASCII alone, as a header needs it.
pub(crate) fn ascii_json(json: &str) -> String {
    let units = json.encode_utf16().map(|unit| match u8::try_from(unit) {
        Ok(byte @ ..0x7F) => char::from(byte).to_string(),
        _ => format!("\\u{unit:04x}"),
    });
    units.collect()
}
