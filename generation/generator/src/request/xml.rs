//! Writes a value as XML, following OpenAPI's `xml` keyword.

use serde_json::Value;

use super::style;
use crate::schema::{Merged, Xml};

/// `None` if the value has a character that XML cannot hold.
pub(super) fn document(merged: Merged<'_>, value: &Value) -> Option<String> {
    // A string that is markup is the document itself.
    if let Value::String(markup) = value
        && markup.trim_start().starts_with('<')
    {
        return Some(markup.clone());
    }
    let mut out = String::new();
    let name = merged.name().map_or("root", |name| name);
    element(&merged, name, value, true, &mut out);
    out.chars().all(is_legal).then_some(out)
}

pub(super) fn is_legal(character: char) -> bool {
    matches!(character, '\t' | '\n' | '\r' | ' '..='\u{FFFD}' | '\u{10000}'..)
}

/// The rules of all parts, where the more specific win.
fn rules(merged: &Merged<'_>) -> Xml {
    let stated = merged.iter().filter_map(|part| part.xml.as_deref());
    stated.fold(Xml::default(), |rules, next| Xml {
        name: rules.name.or(next.name.clone()),
        namespace: rules.namespace.or(next.namespace.clone()),
        prefix: rules.prefix.or(next.prefix.clone()),
        attribute: rules.attribute || next.attribute,
        wrapped: rules.wrapped || next.wrapped,
    })
}

/// The qualified name, and the declaration of its namespace. A prefix needs one.
fn qualified(rules: &Xml, default: &str) -> (String, String) {
    let name = legal(rules.name.as_deref().unwrap_or(default));
    let namespace = rules.namespace.as_deref().map(escape);
    match (rules.prefix.as_deref().map(legal), namespace) {
        (Some(prefix), Some(uri)) => {
            let declaration = format!(" xmlns:{prefix}=\"{uri}\"");
            (format!("{prefix}:{name}"), declaration)
        }
        (None, Some(uri)) if !rules.attribute => (name, format!(" xmlns=\"{uri}\"")),
        _ => (name, String::new()),
    }
}

/// Writes `value` under the name `default`, unless its schema gives another. An array that stands
/// `alone`, as the root or inside another array, is always wrapped in an element.
fn element(merged: &Merged<'_>, default: &str, value: &Value, alone: bool, out: &mut String) {
    let own = rules(merged);
    let (name, mut attributes) = qualified(&own, default);
    let mut content = String::new();
    let wrapped = own.wrapped || alone;
    match value {
        Value::Array(items) => {
            let default = own.name.as_deref().filter(|_| wrapped).unwrap_or(default);
            for (index, item) in items.iter().enumerate() {
                let inner = Merged::new(merged.schemas, &merged.item(index)).describing(item);
                let default = inner.name().filter(|_| alone).map_or(default, |name| name);
                element(&inner, default, item, item.is_array(), &mut content);
            }
            if !wrapped {
                return out.push_str(&content);
            }
        }
        Value::Object(fields) => {
            for (key, field) in fields {
                let inner = Merged::new(merged.schemas, &merged.property(key)).describing(field);
                let rules = rules(&inner);
                if !rules.attribute {
                    element(&inner, key, field, false, &mut content);
                    continue;
                }
                let (name, namespace) = qualified(&rules, key);
                if !attributes.contains(&namespace) {
                    attributes += &namespace;
                }
                attributes += &format!(" {name}=\"{}\"", escape(&style::text(field)));
            }
        }
        Value::Null => {
            attributes += r#" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:nil="true""#
        }
        _ => content = escape(&style::text(value)),
    }
    out.push_str(&format!("<{name}{attributes}>{content}</{name}>"));
}

fn legal(name: &str) -> String {
    let is_legal = |c: char| c.is_alphabetic() || c.is_ascii_digit() || "-_.".contains(c);
    let name = name.replace(|c| !is_legal(c), "_");
    match name.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        true => name,
        false => format!("_{name}"),
    }
}

/// White space is escaped too, since parsers would normalise it.
fn escape(text: &str) -> String {
    let pieces = text.chars().map(|character| match character {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        '"' => "&quot;".to_owned(),
        '\t' | '\n' | '\r' => format!("&#{};", u32::from(character)),
        other => other.to_string(),
    });
    pieces.collect()
}
