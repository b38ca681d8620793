//! Finds a discriminator's variants and their tags.

use std::collections::HashMap;

use indexmap::IndexSet;
use serde_json::Value;

use super::{Discriminator, Lowering, Merged, SchemaId};
use crate::spec::Place;

impl Lowering {
    /// The variants are those of the mapping, and then the members of `oneOf` or `anyOf`, or for a
    /// base type the schemas that extend it. One that the mapping lacks is tagged with its name.
    pub(super) fn discriminator(
        &mut self,
        id: SchemaId,
        node: &Value,
        place: &Place,
    ) -> Option<Discriminator> {
        let given = node.get("discriminator")?;
        let property = given
            .as_str()
            .or(given["propertyName"].as_str())?
            .to_owned();
        let mut tagged = Vec::new();
        for (tag, target) in given["mapping"].as_object().into_iter().flatten() {
            let target = target.as_str().unwrap_or_default();
            let named = format!("#/components/schemas/{target}");
            let found = self.documents.resolve(place, &named);
            match found.or_else(|_| self.documents.resolve(place, target)) {
                Ok(target) => tagged.push((Value::from(tag.as_str()), target)),
                Err(error) => self
                    .documents
                    .warn(place, format!("{error}, so `{tag}` is left out")),
            }
        }
        let members = match ["oneOf", "anyOf"]
            .into_iter()
            .find(|key| node[key].is_array())
        {
            Some(key) => self.members(&node[key], &place.child(key)),
            None => self.descendants(place),
        };
        for member in members {
            if tagged.iter().all(|(_, known)| *known != member) {
                let document = self.documents.tree(&member);
                let stated = member
                    .in_tree(&document)
                    .get("x-discriminator-value")
                    .cloned();
                tagged.push((
                    stated.unwrap_or(self.documents.type_name(&member).into()),
                    member,
                ));
            }
        }
        let variants = Vec::from_iter(tagged.into_iter().map(|(tag, at)| (tag, self.schema(at))));
        self.discriminated.push((id, place.clone()));
        (!variants.is_empty()).then_some(Discriminator { property, variants })
    }

    /// The places of a list's schemas, with a reference replaced by its target.
    fn members(&mut self, list: &Value, place: &Place) -> Vec<Place> {
        let members = list.as_array().into_iter().flatten().enumerate();
        members
            .map(|(index, member)| {
                let at = place.child(&index.to_string());
                let target = member["$ref"]
                    .as_str()
                    .map(|to| self.documents.resolve(&at, to));
                target.and_then(Result::ok).unwrap_or(at)
            })
            .collect()
    }

    fn descendants(&mut self, base: &Place) -> Vec<Place> {
        let documents = IndexSet::from([0, base.document]);
        for &document in &documents {
            if !self.heirs.contains_key(&document) {
                let heirs = self.heirs_in(document);
                self.heirs.insert(document, heirs);
            }
        }
        let mut found = IndexSet::from([base.clone()]);
        let mut next = 0;
        while let Some(parent) = found.get_index(next).cloned() {
            let heirs = documents
                .iter()
                .filter_map(|document| self.heirs[document].get(&parent));
            found.extend(heirs.flatten().cloned());
            next += 1;
        }
        found.into_iter().skip(1).collect()
    }

    fn heirs_in(&mut self, document: usize) -> HashMap<Place, Vec<Place>> {
        let root = Place::root(document);
        let tree = self.documents.tree(&root);
        let mut heirs = HashMap::<_, Vec<_>>::new();
        let sections = [
            root.child("components").child("schemas"),
            root.child("definitions"),
            root,
        ];
        for section in sections {
            for (name, node) in section.in_tree(&tree).as_object().into_iter().flatten() {
                let heir = section.child(name);
                for parent in self.members(&node["allOf"], &heir.child("allOf")) {
                    heirs.entry(parent).or_default().push(heir.clone());
                }
            }
        }
        heirs
    }

    /// A variant's own `enum` or `const` for the property outranks a tag that it does not allow.
    /// Where no tag can be told, the discriminator is dropped and `oneOf` decides as usual.
    pub(super) fn check_tags(&mut self) {
        for (id, place) in std::mem::take(&mut self.discriminated) {
            let Some(Discriminator { property, variants }) = self.schemas[id].discriminator.clone()
            else {
                continue;
            };
            let checked: Option<Vec<_>> = (variants.into_iter())
                .map(|(tag, variant)| {
                    Some((self.allowed_tag(tag, &property, [variant, id])?, variant))
                })
                .collect();
            if checked.is_none() {
                let message = format!(
                    "`{property}` allows no tag for some variant, so the discriminator is ignored"
                );
                self.documents.warn(&place, message);
            }
            self.schemas.0[id.0].discriminator =
                checked.map(|variants| Discriminator { property, variants });
        }
    }

    fn allowed_tag(&self, tag: Value, property: &str, ids: [SchemaId; 2]) -> Option<Value> {
        let declared = Merged::new(&self.schemas, &ids).property(property);
        let allows = |tag: &Value| !tag.is_null() && self.schemas.accepts(&declared, tag);
        if allows(&tag) {
            return Some(tag);
        }
        let mut choices = Merged::new(&self.schemas, &declared).choices()?;
        choices.retain(allows);
        let spelling = |tag: &Value| tecton_input::name::folded(&tag.to_string());
        let only = choices.len() == 1;
        choices
            .into_iter()
            .find(|choice| only || spelling(choice) == spelling(&tag))
    }
}
