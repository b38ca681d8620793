//! Several schemas that all apply to one value, seen as one.

use std::cmp::Ordering;
use std::sync::Arc;

use indexmap::IndexSet;
use serde_json::Value;

use super::{Schema, SchemaId, Schemas, Span, Type, equal, keyword};
use crate::Constraints;

/// Some schemas with all that they bring in through `$ref` and `allOf`, the most specific first.
#[derive(Clone)]
pub(crate) struct Merged<'a> {
    pub(crate) schemas: &'a Schemas,
    /// The schemas that it was made from.
    pub(crate) roots: Vec<SchemaId>,
    pub(crate) parts: IndexSet<SchemaId>,
    /// The parts whose discriminator has been decided.
    decided: Vec<SchemaId>,
}

/// One way to decide a union.
pub(crate) struct Variant<'a> {
    pub(crate) union: SchemaId,
    pub(crate) id: SchemaId,
    pub(crate) tag: Option<&'a Value>,
}

impl<'a> Merged<'a> {
    pub(crate) fn new(schemas: &'a Schemas, roots: &[SchemaId]) -> Self {
        let mut parts = IndexSet::new();
        let mut pending = Vec::from_iter(roots.iter().rev().copied());
        while let Some(id) = pending.pop() {
            if parts.insert(id) {
                pending.extend(schemas[id].conjuncts().rev());
            }
        }
        Self {
            schemas,
            roots: roots.to_vec(),
            parts,
            decided: Vec::new(),
        }
    }

    pub(crate) fn iter(&self) -> impl DoubleEndedIterator<Item = &'a Schema> + Clone {
        self.parts.iter().map(|&id| &self.schemas[id])
    }

    /// The name of the most specific named part.
    pub(crate) fn name(&self) -> Option<&'a Arc<str>> {
        self.iter().find_map(|part| part.name.as_ref())
    }

    /// The variants of the first union that is not decided yet.
    pub(crate) fn union(&self) -> Option<Vec<Variant<'a>>> {
        self.parts.iter().find_map(|&union| {
            let part = &self.schemas[union];
            let variant = |id, tag| Variant { union, id, tag };
            let is_part = |id: &SchemaId| *id != union && self.parts.contains(id);
            if let Some(discriminator) = &part.discriminator {
                let variants = discriminator.variants.iter();
                let open =
                    !self.decided.contains(&union) && !variants.clone().any(|v| is_part(&v.1));
                let mut seen = IndexSet::new();
                let distinct = variants.filter(|(_, id)| seen.insert(*id));
                return open.then(|| distinct.map(|(tag, id)| variant(*id, Some(tag))).collect());
            }
            let chosen = |id: &SchemaId| {
                self.parts.contains(id) || self.schemas[*id].reference.as_ref().is_some_and(is_part)
            };
            let is_open = |list: &&Vec<SchemaId>| !list.is_empty() && !list.iter().any(chosen);
            let open = [&part.one_of, &part.any_of].into_iter().find(is_open)?;
            Some(open.iter().map(|&id| variant(id, None)).collect())
        })
    }

    /// With one union decided for `variant`.
    pub(crate) fn choosing(&self, variant: &Variant<'_>) -> Self {
        Self {
            decided: [&self.decided[..], &[variant.union]].concat(),
            ..Self::new(self.schemas, &[&[variant.id], &self.roots[..]].concat())
        }
    }

    /// With each union decided for the first variant that `value` fits.
    pub(crate) fn describing(mut self, value: &Value) -> Self {
        while let Some(variants) = self.union() {
            let fits = |variant: &&Variant<'_>| {
                let is_given = |(property, tag): (&str, &Value)| value[property] == *tag;
                self.schemas.accepts(&[variant.id], value)
                    && self.choosing(variant).tags().all(is_given)
            };
            match variants.iter().find(fits) {
                Some(variant) => self = self.choosing(variant),
                None => break,
            }
        }
        self
    }

    /// Each discriminator's property, with the tag of the most specific variant among the parts.
    pub(crate) fn tags(&self) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let discriminators = self.iter().filter_map(|part| part.discriminator.as_ref());
        discriminators.filter_map(|discriminator| {
            let variants = discriminator.variants.iter();
            let ranked = variants.filter_map(|(tag, id)| Some((self.parts.get_index_of(id)?, tag)));
            let (_, tag) = ranked.min_by_key(|(rank, _)| *rank)?;
            Some((discriminator.property.as_str(), tag))
        })
    }

    /// The types that every part allows, or `None` if no part names any.
    pub(crate) fn types(&self) -> Option<Vec<Type>> {
        let lists = self.iter().filter_map(|part| part.types.as_deref());
        lists.clone().next()?;
        let mut types = Vec::new();
        for &next in lists.clone().flatten() {
            if !types.contains(&next) && lists.clone().all(|list| next.is_in(list)) {
                types.push(next);
            }
        }
        Some(types)
    }

    /// The type that the keywords of an untyped schema point to.
    pub(crate) fn implied_type(&self) -> Option<Type> {
        self.iter().find_map(|part| {
            let unbounded = Span::default();
            let keyed = part.additional.or(part.unevaluated).or(part.keys).is_some();
            let named = part.properties.len() + part.required.len() + part.patterned.len() > 0;
            let ranged = part.minimum.is_some() || part.maximum.is_some();
            if keyed || named || part.discriminator.is_some() || part.entries != unbounded {
                Some(Type::Object)
            } else if part.items.is_some() || !part.prefix.is_empty() || part.size != unbounded {
                Some(Type::Array)
            } else if ranged || part.multiple_of.is_some() {
                Some(Type::Number)
            } else if part.pattern.is_some() || part.length != unbounded {
                Some(Type::String)
            } else {
                part.format.as_deref().map(|format| match format {
                    "float" | "double" => Type::Number,
                    _ if super::format::integer_range(format).is_some() => Type::Integer,
                    _ => Type::String,
                })
            }
        })
    }

    /// The one type that values have, null aside, if there is just one.
    pub(crate) fn only_type(&self) -> Option<Type> {
        let Some(mut types) = self.types() else {
            return self.implied_type();
        };
        types.retain(|&only| only != Type::Null);
        types.first().copied().filter(|_| types.len() == 1)
    }

    pub(crate) fn choices(&self) -> Option<Vec<Value>> {
        let mut lists = self.iter().filter_map(|part| part.choices.as_ref());
        let mut choices = lists.next()?.clone();
        for list in lists {
            choices.retain(|choice| list.iter().any(|other| equal(choice, other)));
        }
        Some(choices)
    }

    pub(crate) fn span(&self, of: impl Fn(&Schema) -> Span) -> Span {
        self.iter().map(of).fold(Span::default(), Span::and)
    }

    pub(crate) fn format(&self) -> Option<&'a str> {
        self.iter().find_map(|part| part.format.as_deref())
    }

    pub(crate) fn media_type(&self) -> Option<&'a str> {
        self.iter().find_map(|part| part.media_type.as_deref())
    }

    pub(crate) fn constraints(&self) -> Constraints {
        let length = self.span(|part| part.length);
        let minima = self.iter().filter_map(|part| part.minimum.clone());
        let maxima = self.iter().filter_map(|part| part.maximum.clone());
        let patterns = self.iter().filter_map(|part| part.pattern.as_ref());
        let steps = self.iter().filter_map(|part| part.multiple_of.clone());
        let choices = self.choices().into_iter().flatten();
        Constraints {
            format: self.format().map(str::to_owned),
            choices: choices.filter(|choice| !choice.is_null()).collect(),
            minimum: keyword::tightest(minima, Ordering::Greater),
            maximum: keyword::tightest(maxima, Ordering::Less),
            multiple_of: steps.collect(),
            min_length: Some(length.min).filter(|&min| min > 0),
            max_length: length.max,
            patterns: patterns.map(|pattern| pattern.source.clone()).collect(),
            examples: Vec::new(),
        }
    }

    /// The schemas that apply to the property `name`.
    pub(crate) fn property(&self, name: &str) -> Vec<SchemaId> {
        let mut found = Vec::new();
        for part in self.iter() {
            let before = found.len();
            found.extend(part.properties.get(name));
            found.extend(self.schemas.patterned(part, name));
            if found.len() == before {
                found.extend(part.additional);
            }
        }
        if found.is_empty() {
            found.extend(self.iter().filter_map(|part| part.unevaluated));
        }
        found
    }

    /// The schemas that apply to the item at `index`.
    pub(crate) fn item(&self, index: usize) -> Vec<SchemaId> {
        let own = |part: &Schema| part.prefix.get(index).copied().or(part.items);
        match Vec::from_iter(self.iter().filter_map(own)) {
            found if found.is_empty() => self.iter().filter_map(|p| p.unevaluated_items).collect(),
            found => found,
        }
    }

    /// How many of an array's first items have a schema of their own, as in a tuple.
    pub(crate) fn prefix_len(&self) -> usize {
        self.iter().map(|part| part.prefix.len()).max().unwrap_or(0)
    }

    pub(crate) fn is_composite(&self) -> bool {
        matches!(self.only_type(), Some(Type::Array | Type::Object))
    }

    /// Whether null is explicitly allowed. A schema that merely names no type is not nullable.
    pub(crate) fn is_nullable(&self) -> bool {
        let names_null = |part: &Schema| {
            part.types.iter().flatten().any(|&only| only == Type::Null)
                || part.choices.iter().flatten().any(Value::is_null)
        };
        let mut variants = self
            .iter()
            .flat_map(|it| it.any_of.iter().chain(&it.one_of));
        (self.iter().any(names_null)
            || variants.any(|&id| Self::new(self.schemas, &[id]).iter().any(names_null)))
            && self.schemas.accepts(&self.roots, &Value::Null)
    }

    pub(crate) fn is_read_only(&self) -> bool {
        self.iter().any(|part| part.read_only)
    }
}
