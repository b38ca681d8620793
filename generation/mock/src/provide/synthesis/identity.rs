//! XSD's `key`, `unique` and `keyref`, on a document that is still JSON.

use std::collections::{HashMap, HashSet};

use roxmltree::Node;
use serde_json::Value;

use crate::read::document::xml::{elements, local, name};

/// Fields of the elements of one name, which are unique or refer to those that are.
#[derive(Debug)]
pub(super) struct Identity {
    name: String,
    element: String,
    fields: Vec<String>,
    refers_to: Option<String>,
}

impl Identity {
    /// Keys first, since references need their values.
    pub(super) fn all_in(schema: Node) -> Vec<Self> {
        let is_constraint = |node: &Node| matches!(name(*node), "key" | "unique" | "keyref");
        let constraints = schema.descendants().filter(is_constraint);
        let mut all = Vec::from_iter(constraints.filter_map(|node| {
            let parts = |kind: &'static str| elements(node).filter(move |it| name(*it) == kind);
            let paths = |kind| parts(kind).filter_map(|part| part.attribute("xpath"));
            let last_step = |path: &str| local(path.rsplit('/').next().unwrap_or(path)).to_owned();
            Some(Self {
                name: node.attribute("name")?.to_owned(),
                element: last_step(paths("selector").next()?),
                fields: paths("field").map(last_step).collect(),
                refers_to: node.attribute("refer").map(|key| local(key).to_owned()),
            })
        }));
        all.sort_by_key(|identity| identity.refers_to.is_some());
        all
    }

    fn values(&self, element: &Value) -> Option<Vec<Value>> {
        let field = |field: &String| match field.as_str() {
            "." => element.get("#text").or(Some(element)).cloned(),
            _ => element.get(field).cloned(),
        };
        self.fields.iter().map(field).collect()
    }
}

/// Drops the elements that repeat a key, and points references at keys that there are. `None` if
/// a reference has nothing to point at.
pub(super) fn enforce(identities: &[Identity], document: &mut Value) -> Option<()> {
    let mut keys = HashMap::<&str, Vec<Vec<Value>>>::new();
    for identity in identities {
        let (mut seen, mut known, mut holds) = (HashSet::new(), Vec::new(), true);
        let target = identity.refers_to.as_deref();
        let targets = target.map(|key| keys.get(key).cloned().unwrap_or_default());
        let mut turn = 0_usize;
        retain(document, &identity.element, &mut holds, &mut |element| {
            let Some(values) = identity.values(element) else {
                return true;
            };
            let Some(targets) = &targets else {
                let is_new = seen.insert(values.clone());
                known.extend(is_new.then_some(values));
                return is_new;
            };
            turn += 1;
            let Some(target) = turn.checked_rem(targets.len()).map(|turn| &targets[turn]) else {
                return false;
            };
            for (field, value) in identity.fields.iter().zip(target) {
                let field = if field == "." { "#text" } else { field };
                match element.get_mut(field) {
                    Some(cell) => cell.clone_from(value),
                    None => element.clone_from(value),
                }
            }
            true
        });
        holds.then(|| keys.insert(&identity.name, known))?;
    }
    Some(())
}

/// Keeps the elements called `wanted` that `keep` accepts. One that stands alone cannot be dropped.
fn retain(
    value: &mut Value,
    wanted: &str,
    holds: &mut bool,
    keep: &mut dyn FnMut(&mut Value) -> bool,
) {
    match value {
        Value::Array(items) => items
            .iter_mut()
            .for_each(|item| retain(item, wanted, holds, keep)),
        Value::Object(members) => {
            for (name, member) in members {
                match member {
                    _ if name != wanted => {}
                    Value::Array(items) if !items.is_empty() => {
                        items.retain_mut(|item| keep(item));
                        *holds &= !items.is_empty();
                    }
                    Value::Array(_) => {}
                    _ => *holds &= keep(member),
                }
                retain(member, wanted, holds, keep);
            }
        }
        _ => {}
    }
}
