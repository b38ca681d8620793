//! A Liquibase changelog as one tree, whether it is written in XML, YAML or JSON.

use indexmap::IndexMap;
use roxmltree::Node;
use serde_json::Value;

use crate::table::{text, values};

/// A change set, a change, a column or any other part of a changelog. Rollbacks are left out.
pub(crate) struct Change {
    pub(super) kind: String,
    /// An XML element's text is the attribute `text`.
    pub(super) attributes: IndexMap<String, String>,
    parts: Vec<Change>,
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
            parts: Vec::from_iter(node.children().filter(is_part).map(Self::from_xml)),
        }
    }

    pub(super) fn from_json(kind: &str, value: &Value) -> Self {
        let (mut attributes, mut parts) = (IndexMap::new(), Vec::new());
        attributes.extend(value.as_str().map(|text| ("text".into(), text.into())));
        for (key, member) in values(value).filter_map(Value::as_object).flatten() {
            match member {
                _ if key == "rollback" || member.is_null() => {}
                _ if value.is_array() || member.is_array() || member.is_object() => {
                    parts.push(Self::from_json(key, member))
                }
                _ => drop(attributes.insert(key.clone(), text(member).into_owned())),
            }
        }
        Self {
            kind: kind.to_owned(),
            attributes,
            parts,
        }
    }

    /// An attribute, or nothing.
    pub(super) fn get(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", String::as_str)
    }

    /// Itself and all that lies below it, in order.
    pub(super) fn all(&self) -> std::vec::IntoIter<&Self> {
        let below = self.parts.iter().flat_map(Self::all);
        Vec::from_iter([self].into_iter().chain(below)).into_iter()
    }
}
