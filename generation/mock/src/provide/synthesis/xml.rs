//! Writes a record that was sampled from an XSD as the document that it stands for.

use std::fmt::Write;

use serde_json::Value;

use super::identity;
use super::xsd::Root;
use crate::table::{text, values};

/// `None` if the record cannot be made to keep the schema's keys.
pub(super) fn document(root: &Root, mut record: Value) -> Option<String> {
    identity::enforce(&root.identities, &mut record)?;
    let (name, declaration) = match root.namespace.as_deref().map(escaped) {
        Some(space) if root.is_qualified => (root.name.clone(), format!(" xmlns=\"{space}\"")),
        Some(space) => (format!("t:{}", root.name), format!(" xmlns:t=\"{space}\"")),
        None => (root.name.clone(), String::new()),
    };
    let mut xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    element(&name, &declaration, &record, 0, &mut xml);
    Some(xml)
}

fn element(name: &str, declaration: &str, value: &Value, depth: usize, xml: &mut String) {
    let indent = "  ".repeat(depth);
    let _ = write!(xml, "{indent}<{name}{declaration}");
    let members = value.as_object().into_iter().flatten();
    for (attribute, value) in members.filter_map(|(key, it)| Some((key.strip_prefix('@')?, it))) {
        let _ = write!(xml, " {attribute}=\"{}\"", escaped(&text(value)));
    }
    let mut content = String::new();
    let plain = Some(value).filter(|value| !value.is_object());
    match value.get("#text").or(plain) {
        Some(value) => content = escaped(&text(value)),
        None => {
            children(value, depth + 1, &mut content);
            if !content.is_empty() {
                content = format!("\n{content}{indent}");
            }
        }
    }
    let _ = writeln!(xml, ">{content}</{name}>");
}

fn children(value: &Value, depth: usize, xml: &mut String) {
    let members = value.as_object().into_iter().flatten();
    for (key, member) in members.filter(|(key, _)| !key.starts_with('@')) {
        for item in values(member) {
            match key.starts_with('#') {
                true => children(item, depth, xml),
                false => element(key, "", item, depth, xml),
            }
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}
