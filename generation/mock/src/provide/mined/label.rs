//! The name that an expression goes by.

use crate::read::java::syntax::{Node, property};

/// Methods whose result is still the value that they were called on, or were given.
const TRANSPARENT: &[&str] = &[
    "abs",
    "doubleValue",
    "get",
    "intValue",
    "longValue",
    "name",
    "orElse",
    "parseDouble",
    "parseInt",
    "parseLong",
    "strip",
    "toLowerCase",
    "toString",
    "toUpperCase",
    "trim",
    "valueOf",
];

#[derive(Clone, Debug, Default)]
pub(super) struct Label {
    pub(super) name: String,
    /// The name of what it was taken from, if it was.
    pub(super) owner: Option<String>,
    /// The expression is the length of what is named.
    pub(super) is_length: bool,
}

impl Label {
    pub(super) fn named(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..Self::default()
        }
    }

    /// `mode` for `mode`, `request.getMode().trim()` and `parameters.get("mode")`.
    pub(super) fn of(mut node: Node) -> Option<Self> {
        let mut is_length = false;
        loop {
            let (method, object) = (node.field_text("name"), node.field("object"));
            let argument = node.arguments().first().copied();
            let key = argument.filter(|argument| argument.kind() == "string_literal");
            let is_lookup = method.starts_with("get") || method.to_lowercase().contains("param");
            let name = match node.kind() {
                "identifier" => node.text().to_owned(),
                "field_access" => node.field_text("field").to_owned(),
                "parenthesized_expression" => {
                    node = *node.children().first()?;
                    continue;
                }
                "cast_expression" | "array_access" => {
                    node = node.field("value").or(node.field("array"))?;
                    continue;
                }
                "method_invocation" if let Some(key) = key.filter(|_| is_lookup) => {
                    key.literal()?.as_str()?.to_owned()
                }
                "method_invocation" if TRANSPARENT.contains(&method) || method == "length" => {
                    is_length |= method == "length";
                    let is_static = object?.text().starts_with(char::is_uppercase);
                    node = if is_static { argument? } else { object? };
                    continue;
                }
                "method_invocation" => {
                    property(method, &["get", "is"]).unwrap_or(method.to_owned())
                }
                _ => return None,
            };
            let owner =
                object.map(|it| it.field("name").or(it.field("field")).unwrap_or(it).text());
            let owner = owner.filter(|owner| *owner != "this" && owner.len() < 60);
            let owner = owner.map(|owner| property(owner, &["get"]).unwrap_or(owner.to_owned()));
            return Some(Self {
                name,
                owner,
                is_length,
            });
        }
    }
}
