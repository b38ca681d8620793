//! A Liquibase changelog as one tree, whether it is written in XML, YAML or JSON.

use indexmap::IndexMap;
use roxmltree::Node;
use serde_json::Value;

use crate::table::cell::text;

/// A change set, a change, a column or any other part of a changelog. Rollbacks are left out.
pub(crate) struct Change {
    pub(super) kind: String,
    /// An XML element's text is the attribute `text`.
    pub(super) attributes: IndexMap<String, String>,
    pub(super) parts: Vec<Change>,
}

impl Change {
    pub(super) fn from_xml(node: Node) -> Self {
        let is_part = |it: &Node| it.is_element() && it.tag_name().name() != "rollback";
        let texts = node.children().filter(Node::is_text);
        let text = String::from_iter(texts.filter_map(|it| it.text()));
        let attributes = node.attributes().map(|it| (it.name(), it.value()));
        let attributes = attributes.chain([("text", text.trim())]);
        Self {
            kind: node.tag_name().name().to_owned(),
            attributes: attributes.map(|(a, b)| (a.into(), b.into())).collect(),
            parts: node
                .children()
                .filter(is_part)
                .map(Self::from_xml)
                .collect(),
        }
    }

    pub(super) fn from_json((kind, value): (&String, &Value)) -> Self {
        let (mut attributes, mut parts) = (IndexMap::new(), Vec::new());
        attributes.extend(value.as_str().map(|text| ("text".into(), text.into())));
        for (key, member) in value.as_object().into_iter().flatten() {
            match member {
                Value::Array(_) | Value::Object(_) => parts.push(Self::from_json((key, member))),
                Value::Null => {}
                _ => drop(attributes.insert(key.clone(), text(member).into_owned())),
            }
        }
        let items = value.as_array().into_iter().flatten();
        parts.extend(
            items
                .filter_map(Value::as_object)
                .flatten()
                .map(Self::from_json),
        );
        parts.retain(|part| part.kind != "rollback");
        Self {
            kind: kind.clone(),
            attributes,
            parts,
        }
    }

    /// An attribute, or nothing.
    pub(super) fn get(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", String::as_str)
    }

    /// Itself and all that lies below it, in order.
    pub(super) fn all(&self) -> Vec<&Self> {
        let below = self.parts.iter().flat_map(Self::all);
        [self].into_iter().chain(below).collect()
    }
}
