//! Java's syntax tree, with its text at hand, and the values of its literals.

use serde_json::{Number, Value};
use tree_sitter::{Parser, Tree};

/// Walks stop at this depth, so that generated code cannot overflow the stack.
pub(crate) const MAX_DEPTH: usize = 120;

pub(crate) fn parse(text: &str) -> Option<Tree> {
    let mut parser = Parser::new();
    parser
        .set_language(&tree_sitter_java::LANGUAGE.into())
        .ok()?;
    parser.parse(text, None)
}

#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    node: tree_sitter::Node<'a>,
    source: &'a str,
}

impl<'a> Node<'a> {
    pub(crate) fn root(tree: &'a Tree, source: &'a str) -> Self {
        let node = tree.root_node();
        Self { node, source }
    }

    pub(crate) fn kind(self) -> &'a str {
        self.node.kind()
    }

    pub(crate) fn text(self) -> &'a str {
        self.source.get(self.node.byte_range()).unwrap_or_default()
    }

    pub(crate) fn field(self, name: &str) -> Option<Self> {
        let node = self.node.child_by_field_name(name)?;
        Some(Self { node, ..self })
    }

    /// The text of a field, or nothing.
    pub(crate) fn field_text(self, name: &str) -> &'a str {
        self.field(name).map_or("", Self::text)
    }

    /// Its named children, without comments.
    pub(crate) fn children(self) -> Vec<Self> {
        let mut cursor = self.node.walk();
        let children = self.node.named_children(&mut cursor);
        let children = children.filter(|node| !node.is_extra());
        children.map(|node| Self { node, ..self }).collect()
    }

    pub(crate) fn children_of_kind(self, kind: &str) -> impl Iterator<Item = Self> {
        self.children()
            .into_iter()
            .filter(move |child| child.kind() == kind)
    }

    pub(crate) fn arguments(self) -> Vec<Self> {
        self.field("arguments").map_or(Vec::new(), Self::children)
    }

    /// The annotations of a declaration.
    pub(crate) fn annotations(self) -> impl Iterator<Item = Self> {
        let modifiers = self.children_of_kind("modifiers").flat_map(Self::children);
        modifiers.filter(|modifier| modifier.kind().ends_with("annotation"))
    }

    /// The value of a literal, which may have a sign.
    pub(crate) fn literal(self) -> Option<Value> {
        let text = self.text();
        let whole = |text, radix| {
            Some(
                i64::from_str_radix(&digits(text, &['l', 'L']), radix)
                    .ok()?
                    .into(),
            )
        };
        match self.kind() {
            "true" | "false" => Some((text == "true").into()),
            "string_literal" | "character_literal" => Some(unquote(text).into()),
            "unary_expression" if self.field_text("operator") == "-" => {
                let operand = self.field("operand")?;
                let plain = Some(operand).filter(|it| it.kind().ends_with("_literal"))?;
                serde_json::from_str(&format!("-{}", plain.literal()?.as_number()?)).ok()
            }
            "decimal_integer_literal" => whole(text, 10),
            "hex_integer_literal" => whole(text.get(2..)?, 16),
            "decimal_floating_point_literal" => {
                let number = digits(text, &['f', 'F', 'd', 'D']).parse().ok()?;
                Number::from_f64(number).map(Value::Number)
            }
            _ => None,
        }
    }
}

/// `Map` for `java.util.Map<K, V>`.
pub(crate) fn simple_name(name: &str) -> &str {
    let plain = name.split(['<', '[']).next().unwrap_or(name);
    plain.rsplit('.').next().unwrap_or(plain).trim()
}

/// Whether a name is written as constants are.
pub(crate) fn is_constant(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && !name.contains(char::is_lowercase)
}

/// `name` for `getName`, if `method` has one of the prefixes.
pub(crate) fn property(method: &str, prefixes: &[&str]) -> Option<String> {
    let rest = prefixes.iter().find_map(|it| method.strip_prefix(it))?;
    let first = rest.chars().next().filter(|first| first.is_uppercase())?;
    Some(first.to_lowercase().chain(rest.chars().skip(1)).collect())
}

fn digits(text: &str, suffixes: &[char]) -> String {
    text.trim_end_matches(suffixes).replace('_', "")
}

fn unquote(literal: &str) -> String {
    let body = match literal
        .strip_prefix("\"\"\"")
        .map(|it| it.trim_end_matches('"'))
    {
        Some(block) => Vec::from_iter(block.trim().lines().map(str::trim)).join("\n"),
        None => String::from_iter(literal.get(1..literal.len().saturating_sub(1))),
    };
    // Escapes give UTF-16 units, two of which may make one character.
    let (mut units, mut letters) = (Vec::new(), body.chars());
    while let Some(letter) = letters.next() {
        let letter = match (letter == '\\').then(|| letters.next()).flatten() {
            Some('u') => {
                let hex = String::from_iter(letters.by_ref().take(4));
                units.extend(u16::from_str_radix(&hex, 16));
                continue;
            }
            Some('n') => '\n',
            Some('t') => '\t',
            Some('r') => '\r',
            Some('0') => '\0',
            escaped => escaped.unwrap_or(letter),
        };
        units.extend_from_slice(letter.encode_utf16(&mut [0; 2]));
    }
    String::from_utf16_lossy(&units)
}
