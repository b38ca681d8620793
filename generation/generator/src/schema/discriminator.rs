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
        let property = given.as_str().or(given["propertyName"].as_str())?;
        let property = property.to_owned();
        let mut tagged = Vec::new();
        for (tag, target) in given["mapping"].as_object().into_iter().flatten() {
            let target = target.as_str().unwrap_or_default();
            let named = format!("#/components/schemas/{target}");
            let found = self.documents.resolve(place, &named);
            match found.or_else(|_| self.documents.resolve(place, target)) {
                Ok(target) => tagged.push((Value::from(tag.as_str()), target)),
                Err(error) => self.warn(place, format!("{error}, so `{tag}` is left out")),
            }
        }
        let is_list = |key: &&str| node[key].is_array();
        let members = match ["oneOf", "anyOf"].into_iter().find(is_list) {
            Some(key) => self.members(&node[key], &place.child(key)),
            None => self.descendants(place),
        };
        for member in members {
            if tagged.iter().all(|(_, known)| *known != member) {
                let document = self.documents.tree(&member);
                let stated = member.in_tree(&document).get("x-discriminator-value");
                let name = self.documents.type_name(&member);
                tagged.push((stated.cloned().unwrap_or(name.into()), member));
            }
        }
        let variants = Vec::from_iter(tagged.into_iter().map(|(tag, at)| (tag, self.schema(at))));
        self.discriminated.push((id, place.clone()));
        (!variants.is_empty()).then_some(Discriminator { property, variants })
    }

    /// The places of a list's schemas, with a reference replaced by its target.
    fn members(&mut self, list: &Value, place: &Place) -> Vec<Place> {
        let mut places = Vec::new();
        for (index, member) in list.as_array().into_iter().flatten().enumerate() {
            let at = place.child(&index.to_string());
            places.push(match member["$ref"].as_str() {
                Some(reference) => self.documents.resolve(&at, reference).unwrap_or(at),
                None => at,
            });
        }
        places
    }

    /// The named schemas that extend `base`, directly or through others.
    fn descendants(&mut self, base: &Place) -> Vec<Place> {
        let documents = IndexSet::from([0, base.document]);
        for &document in &documents {
            if !self.subtypes.contains_key(&document) {
                let subtypes = self.subtypes_in(document);
                self.subtypes.insert(document, subtypes);
            }
        }
        let mut found = IndexSet::from([base.clone()]);
        let mut next = 0;
        while let Some(parent) = found.get_index(next).cloned() {
            let subtypes_of_parent = |document| self.subtypes[document].get(&parent);
            let subtypes = documents.iter().filter_map(subtypes_of_parent);
            found.extend(subtypes.flatten().cloned());
            next += 1;
        }
        found.into_iter().skip(1).collect()
    }

    fn subtypes_in(&mut self, document: usize) -> HashMap<Place, Vec<Place>> {
        let root = Place::root(document);
        let tree = self.documents.tree(&root);
        let mut subtypes = HashMap::<_, Vec<_>>::new();
        let components = root.child("components").child("schemas");
        for section in [components, root.child("definitions"), root] {
            for (name, node) in section.in_tree(&tree).as_object().into_iter().flatten() {
                let subtype = section.child(name);
                for parent in self.members(&node["allOf"], &subtype.child("allOf")) {
                    subtypes.entry(parent).or_default().push(subtype.clone());
                }
            }
        }
        subtypes
    }

    /// A variant's own `enum` or `const` for the property outranks a tag that it does not allow.
    /// Where no tag can be told, the discriminator is dropped and `oneOf` decides as usual.
    pub(super) fn check_tags(&mut self) {
        for (id, place) in std::mem::take(&mut self.discriminated) {
            let Some(Discriminator { property, variants }) = self.schemas[id].discriminator.clone()
            else {
                continue;
            };
            let check =
                |(tag, variant)| Some((self.allowed_tag(tag, &property, [variant, id])?, variant));
            let checked: Option<Vec<_>> = variants.into_iter().map(check).collect();
            if checked.is_none() {
                let message = format!(
                    "`{property}` allows no tag for some variant, so the discriminator is ignored"
                );
                self.warn(&place, message);
            }
            self.schemas.0[id.0].discriminator =
                checked.map(|variants| Discriminator { property, variants });
        }
    }

    /// `tag` if the property's schema allows it. Otherwise the schema's only choice, or the one
    /// that differs from `tag` in spelling alone, as `big_cat` does from `BigCat`.
    fn allowed_tag(&self, tag: Value, property: &str, ids: [SchemaId; 2]) -> Option<Value> {
        let declared = Merged::new(&self.schemas, &ids).property(property);
        let allows = |tag: &Value| !tag.is_null() && self.schemas.accepts(&declared, tag);
        if allows(&tag) {
            return Some(tag);
        }
        let mut choices = Merged::new(&self.schemas, &declared).choices()?;
        choices.retain(allows);
        let spelling = |tag: &Value| tecton_input::name::folded(&tag.to_string());
        if choices.len() > 1 {
            choices.retain(|choice| spelling(choice) == spelling(&tag));
        }
        choices.into_iter().next()
    }
}
