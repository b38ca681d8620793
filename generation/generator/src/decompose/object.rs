//! Objects: their fields, and the entries of a map.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::array::TYPICAL_SIZE;
use super::site::Site;
use super::walk::{Step, Stop, Walk};
use crate::Primitive;
use crate::request::Medium;
use crate::schema::{Merged, Schema, SchemaId, Span};
use crate::shape::Shape;

/// A property that a request may have.
pub(super) struct Property {
    pub(super) schemas: Vec<SchemaId>,
    required: bool,
}

impl<'a> Walk<'a> {
    pub(super) fn object(&mut self, merged: &Merged<'a>, site: Site<'a>) -> Step {
        let first = self.components.len();
        let tags = IndexMap::<_, _>::from_iter(merged.tags());
        let fixed = |(&name, &tag): (&&str, &&Value)| (name.to_owned(), Shape::Fixed(tag.clone()));
        let mut fields = Vec::from_iter(tags.iter().map(fixed));
        // The fields that are always sent, and so count towards `maxProperties`.
        let mut certain = tags.len();
        for (name, Property { schemas, required }) in properties(merged) {
            if tags.contains_key(name) {
                continue;
            }
            let inner = self.field(merged, &site, name, required);
            let shape = match self.attempt(|walk| walk.slot(&schemas, inner, required))? {
                Some(shape) => shape,
                None if self.bounds.lenient => Shape::Absent,
                None => return Err(Stop::Impossible),
            };
            certain += usize::from(required);
            if !matches!(shape, Shape::Absent) {
                fields.push((name.to_owned(), shape));
            }
        }
        let Span { min, max } = merged.span(|part| part.entries);
        let span = Span {
            min: min.saturating_sub(fields.len()),
            max: max.map(|max| max.saturating_sub(certain)),
        };
        let kinds = entry_kinds(merged, span.min > 0);
        // An object with declared fields gets one further entry, and a pure map several.
        let wanted = if fields.is_empty() { TYPICAL_SIZE } else { 1 };
        let (size, entries) = match kinds.is_empty() {
            true => (None, Vec::new()),
            false => self.collection(&site, span, wanted, |walk, index, inner| {
                walk.entry(&kinds[index % kinds.len()], index, inner)
            })?,
        };
        Ok(Shape::Object {
            scope: self.scope(merged, first),
            fields,
            size,
            entries,
        })
    }

    fn field(
        &mut self,
        merged: &Merged<'a>,
        site: &Site<'a>,
        name: &'a str,
        required: bool,
    ) -> Site<'a> {
        let mut inner = site.clone();
        if !site.enveloped {
            inner = self.descend(site, name);
            inner.name = name;
            inner.owner = merged.name().cloned();
            inner.docs.clear();
            inner.level += 1;
        }
        inner.enveloped = false;
        inner.examples = site.examples.iter().filter_map(|it| it.get(name)).collect();
        inner.needs_item = required && !site.medium.is_json();
        let form = self.form.filter(|_| site.level == 0);
        if let Some(field) = form.and_then(|form| form.get(name)) {
            let is_list = Merged::new(self.schemas, &merged.property(name)).is_composite();
            let serialisation = field.serialisation.filter(|_| is_list);
            inner.delimiter = serialisation.and_then(|style| style.separator());
        }
        inner
    }

    fn entry(
        &mut self,
        kind: &EntryKind,
        index: usize,
        site: Site<'a>,
    ) -> Result<(Shape, Shape), Stop> {
        let (mut key, mut value) = (site.named("key"), site.named("value"));
        let example = |example: &&'a Value| example.as_object()?.iter().nth(index);
        let examples = Vec::from_iter(site.examples.iter().filter_map(example));
        value.examples = examples.iter().map(|(_, value)| *value).collect();
        value.needs_item = !site.medium.is_json();
        key.examples.clear();
        // A key is text even in JSON, and is never empty.
        key.medium = match site.medium {
            Medium::Header => Medium::Header,
            _ => Medium::Filled,
        };
        let key_schema = Merged::new(self.schemas, &kind.key);
        let key = self.leaf(&key_schema, Primitive::String, &key);
        if let Some(key) = self.components.last_mut().filter(|_| !examples.is_empty()) {
            let names = examples.iter().map(|(name, _)| Value::from(name.as_str()));
            Arc::make_mut(&mut key.constraints).examples.extend(names);
        }
        Ok((key, self.slot(&kind.value, value, true)?))
    }
}

/// The properties of all parts, those of a base first, without the read-only ones.
pub(super) fn properties<'a>(merged: &Merged<'a>) -> IndexMap<&'a str, Property> {
    let mut found = IndexMap::<&str, Property>::new();
    let optional = |schemas| Property {
        schemas,
        required: false,
    };
    let property = |name: &str| optional(merged.property(name));
    let is_base = |part: &&Schema| part.name.is_some() && part.name.as_ref() != merged.name();
    let (bases, own): (Vec<_>, Vec<_>) = merged.iter().partition(is_base);
    for name in bases.iter().chain(&own).flat_map(|it| it.properties.keys()) {
        found.entry(name).or_insert_with(|| property(name));
    }
    for name in merged.iter().flat_map(|part| &part.required) {
        found.entry(name).or_insert_with(|| property(name)).required = true;
    }
    // A property that only `then`, `else` or a dependent schema requires is an optional one.
    for part in merged.iter() {
        let branches = part.condition.map(|(_, then, otherwise)| [then, otherwise]);
        let dependents = part.dependents.iter().map(|(_, id)| *id);
        for id in branches.into_iter().flatten().flatten().chain(dependents) {
            let branch = Merged::new(merged.schemas, &[id]);
            for name in branch.iter().flat_map(|part| &part.required) {
                let schemas = [merged.property(name), branch.property(name)].concat();
                found.entry(name).or_insert(optional(schemas));
            }
        }
    }
    found.retain(|_, property| !Merged::new(merged.schemas, &property.schemas).is_read_only());
    found
}

/// The schemas of a map's keys and of the values under them.
struct EntryKind {
    key: Vec<SchemaId>,
    value: Vec<SchemaId>,
}

/// The kinds of entries that the spec describes, as with `additionalProperties`. An object that
/// describes none gets entries of any kind only if they are `needed` to reach `minProperties`.
fn entry_kinds(merged: &Merged<'_>, needed: bool) -> Vec<EntryKind> {
    let keys = Vec::from_iter(merged.iter().filter_map(|part| part.keys));
    let patterned = merged.iter().flat_map(|part| &part.patterned);
    let mut kinds = Vec::from_iter(patterned.map(|&(key, value)| EntryKind {
        key: [&[key], &keys[..]].concat(),
        value: vec![value],
    }));
    let additional = |part: &Schema| part.additional.or(part.unevaluated);
    let value = Vec::from_iter(merged.iter().filter_map(additional));
    let is_closed = Merged::new(merged.schemas, &value).types() == Some(Vec::new());
    if !is_closed && (!value.is_empty() || (kinds.is_empty() && (needed || !keys.is_empty()))) {
        kinds.push(EntryKind { key: keys, value });
    }
    kinds
}
