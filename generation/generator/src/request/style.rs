//! Parameter styles: OpenAPI's `style` and `explode`, and Swagger's `collectionFormat`.

use std::borrow::Cow;

use serde_json::Value;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Style {
    Simple,
    Label,
    Matrix,
    Form,
    DeepObject,
}

/// How a value becomes text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Serialisation {
    pub(crate) style: Style,
    pub(crate) explode: bool,
    /// What stands between items that are not exploded.
    pub(crate) delimiter: char,
    /// The same for an array inside an array.
    pub(crate) inner_delimiter: char,
    pub(crate) allow_reserved: bool,
}

/// Encodes one value or name.
pub(super) type Escape = fn(&str) -> String;

/// A primitive as JSON spells it, without quotes. The standards leave open how anything nested is
/// written, and JSON is the usual choice.
pub(super) fn text(value: &Value) -> Cow<'_, str> {
    match value {
        Value::String(text) => text.into(),
        Value::Null => "".into(),
        other => other.to_string().into(),
    }
}

impl Serialisation {
    /// A style with its defaults.
    pub(crate) fn plain(style: Style) -> Self {
        Self {
            style,
            explode: style == Style::Form,
            delimiter: ',',
            inner_delimiter: ',',
            allow_reserved: false,
        }
    }

    /// The character that a server splits a list at, which an item therefore cannot hold.
    pub(crate) fn separator(self) -> Option<char> {
        match (self.style, self.explode) {
            (Style::Label, true) => Some('.'),
            (Style::DeepObject, _) | (Style::Form | Style::Matrix, true) => None,
            _ => Some(self.delimiter),
        }
    }

    /// The text of a path parameter or a header.
    pub(super) fn inline(self, name: &str, value: &Value, escape: Escape) -> String {
        let exploded = |between: &str| match value {
            Value::Object(fields) if self.explode => {
                let pair = |(key, field): (&String, &Value)| {
                    format!("{}={}", escape(key), self.item(field, escape))
                };
                Vec::from_iter(fields.iter().map(pair)).join(between)
            }
            Value::Array(items) if self.explode => {
                Vec::from_iter(items.iter().map(|item| self.item(item, escape))).join(between)
            }
            _ => self.joined(value, escape),
        };
        match self.style {
            Style::Label => format!(".{}", exploded(".")),
            Style::Matrix => {
                let pair = |(name, value): &(String, String)| format!(";{}={value}", escape(name));
                self.pairs(name, value, escape).iter().map(pair).collect()
            }
            _ => exploded(","),
        }
    }

    /// The names, not yet encoded, and the encoded values of a query, a cookie or a form.
    pub(super) fn pairs(self, name: &str, value: &Value, escape: Escape) -> Vec<(String, String)> {
        let deep = self.style == Style::DeepObject;
        match value {
            Value::Object(fields) if deep => {
                let inner = |(key, field)| self.pairs(&format!("{name}[{key}]"), field, escape);
                fields.iter().flat_map(inner).collect()
            }
            Value::Array(items) if deep => {
                let inner = |(index, item): (usize, &Value)| match item.is_object() {
                    true => self.pairs(&format!("{name}[{index}]"), item, escape),
                    false => self.pairs(name, item, escape),
                };
                items.iter().enumerate().flat_map(inner).collect()
            }
            Value::Object(fields) if self.explode => {
                let inner = |(key, field): (&String, &Value)| match field.is_array() {
                    true => self.pairs(key, field, escape),
                    false => vec![(key.clone(), self.item(field, escape))],
                };
                fields.iter().flat_map(inner).collect()
            }
            Value::Array(items) if self.explode => items
                .iter()
                .map(|item| (name.to_owned(), self.item(item, escape)))
                .collect(),
            Value::Object(fields) if fields.is_empty() => Vec::new(),
            Value::Array(items) if items.is_empty() => Vec::new(),
            _ => vec![(name.to_owned(), self.joined(value, escape))],
        }
    }

    fn joined(self, value: &Value, escape: Escape) -> String {
        let items = match value {
            Value::Array(items) => Vec::from_iter(items.iter().map(|item| self.item(item, escape))),
            Value::Object(fields) => {
                let pair = |(key, field): (&String, _)| [escape(key), self.item(field, escape)];
                fields.iter().flat_map(pair).collect()
            }
            _ => return escape(&text(value)),
        };
        items.join(&separator(self.delimiter, escape))
    }

    fn item(self, value: &Value, escape: Escape) -> String {
        match value {
            Value::Array(items) => {
                let items = Vec::from_iter(items.iter().map(|item| escape(&text(item))));
                items.join(&separator(self.inner_delimiter, escape))
            }
            _ if self.allow_reserved && !self.explode => escape(&text(value)).replace(',', "%2C"),
            _ => escape(&text(value)),
        }
    }
}

/// A comma may stand in a URL as it is. A space, a bar or a tab may not.
fn separator(delimiter: char, escape: Escape) -> String {
    match delimiter {
        ',' => delimiter.to_string(),
        _ => escape(&delimiter.to_string()),
    }
}
