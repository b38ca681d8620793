//! Decides whether a value in a request satisfies its schemas.

use std::cmp::Ordering;

use serde_json::{Map, Number, Value};

use super::number::{self, Decimal};
use super::{Discriminator, Merged, Schema, SchemaId, Schemas, Type, format};
use crate::Bound;

/// Unions within unions can take exponential time. A value that needs more is called invalid.
const MAX_STEPS: usize = 1_000_000;
const MAX_NESTING: usize = 400;

/// Equality as JSON Schema has it: `1` equals `1.0`.
pub(crate) fn equal(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Number(a), Value::Number(b)) => number::compare(a, b) == Ordering::Equal,
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| equal(a, b))
        }
        (Value::Object(a), Value::Object(b)) => {
            let is_in_b = |(key, a): (&String, _)| b.get(key).is_some_and(|b| equal(a, b));
            a.len() == b.len() && a.iter().all(is_in_b)
        }
        _ => a == b,
    }
}

impl Schemas {
    /// Whether `value` satisfies all of `ids`.
    pub(crate) fn accepts(&self, ids: &[SchemaId], value: &Value) -> bool {
        let mut check = Check {
            schemas: self,
            stack: Vec::new(),
            start: 0,
            steps: 0,
        };
        ids.iter().all(|&id| check.same(id, value)) && check.steps <= MAX_STEPS
    }

    /// The schemas that `patternProperties` gives to the property `name`.
    pub(super) fn patterned(&self, schema: &Schema, name: &str) -> Vec<SchemaId> {
        let matches = |key: SchemaId| self[key].pattern.as_ref().is_some_and(|p| p.matches(name));
        let matching = schema.patterned.iter().filter(|(key, _)| matches(*key));
        matching.map(|&(_, value)| value).collect()
    }
}

struct Check<'a> {
    schemas: &'a Schemas,
    /// The schemas being checked. Those from `start` on are all about the current value.
    stack: Vec<SchemaId>,
    start: usize,
    steps: usize,
}

impl Check<'_> {
    /// Checks an item, a property or a key of the current value.
    fn inner(&mut self, id: SchemaId, value: &Value) -> bool {
        let outer = std::mem::replace(&mut self.start, self.stack.len());
        let valid = self.same(id, value);
        self.start = outer;
        valid
    }

    /// Checks the current value against one more schema. A cycle adds nothing new, and passes.
    fn same(&mut self, id: SchemaId, value: &Value) -> bool {
        if self.stack[self.start..].contains(&id) {
            return true;
        }
        let is_too_deep = self.stack.len() >= MAX_NESTING;
        self.steps += if is_too_deep { MAX_STEPS } else { 1 };
        if self.steps > MAX_STEPS {
            return false;
        }
        let schema = &self.schemas[id];
        self.stack.push(id);
        let has_type = |types: &[Type]| Type::of(value).is_in(types);
        let is_listed = |choices: &[Value]| choices.iter().any(|choice| equal(choice, value));
        let valid = schema.types.as_deref().is_none_or(has_type)
            && schema.choices.as_deref().is_none_or(is_listed)
            && match value {
                Value::Number(number) => fits_number(schema, number),
                Value::String(text) => fits_text(schema, text),
                Value::Array(items) => self.array(id, items),
                Value::Object(fields) => self.object(id, fields, value),
                Value::Null | Value::Bool(_) => true,
            }
            && self.combinations(id, value);
        self.stack.pop();
        valid
    }

    fn combinations(&mut self, id: SchemaId, value: &Value) -> bool {
        let schema = &self.schemas[id];
        let (any, one) = (&schema.any_of, &schema.one_of);
        schema.conjuncts().all(|part| self.same(part, value))
            && match &schema.discriminator {
                Some(discriminator) if value.is_object() => self.tagged(id, discriminator, value),
                _ => {
                    (any.is_empty() || any.iter().any(|&id| self.same(id, value)))
                        && (one.is_empty()
                            || one.iter().filter(|&&id| self.same(id, value)).count() == 1)
                }
            }
            && schema.not.is_none_or(|not| !self.same(not, value))
            && schema.condition.is_none_or(|(test, then, otherwise)| {
                let holds = self.same(test, value);
                let branch = if holds { then } else { otherwise };
                branch.is_none_or(|branch| self.same(branch, value))
            })
    }

    /// The tag picks the variant. If a subtype's `allOf` led to this `base`, that subtype must be
    /// the variant or a base of it: a `Cat` with the tag `Dog` is invalid.
    fn tagged(&mut self, base: SchemaId, discriminator: &Discriminator, value: &Value) -> bool {
        let Discriminator { property, variants } = discriminator;
        let tag = &value[property];
        let Some(&(_, chosen)) = variants.iter().find(|(known, _)| equal(known, tag)) else {
            return false;
        };
        let lineage = Merged::new(self.schemas, &[chosen, base]).parts;
        let is_rival = |id: &SchemaId| !lineage.contains(id) && variants.iter().any(|v| v.1 == *id);
        !self.stack[self.start..].iter().any(is_rival) && self.same(chosen, value)
    }

    fn array(&mut self, id: SchemaId, items: &[Value]) -> bool {
        let schema = &self.schemas[id];
        let repeats = |index: usize| items[..index].iter().any(|item| equal(item, &items[index]));
        schema.size.holds(items.len())
            && !(schema.unique && (1..items.len()).any(repeats))
            && items.iter().enumerate().all(|(index, item)| {
                let own = schema.prefix.get(index).copied().or(schema.items);
                own.is_none_or(|own| self.inner(own, item))
            })
            && schema.contains.is_none_or(|(wanted, span)| {
                span.holds(items.iter().filter(|item| self.inner(wanted, item)).count())
            })
            && schema.unevaluated_items.is_none_or(|rest| {
                let merged = Merged::new(self.schemas, &[id]);
                let prefix = merged.prefix_len();
                merged.iter().any(|part| part.items.is_some())
                    || items.iter().skip(prefix).all(|item| self.inner(rest, item))
            })
    }

    fn object(&mut self, id: SchemaId, fields: &Map<String, Value>, value: &Value) -> bool {
        let schema = &self.schemas[id];
        let is_met = |name: &String| fields.contains_key(name) || self.is_read_only(name);
        let mut dependents = schema.dependents.iter();
        schema.entries.holds(fields.len())
            && schema.required.iter().all(is_met)
            && fields.iter().all(|(name, it)| self.field(schema, name, it))
            && dependents.all(|(name, id)| !fields.contains_key(name) || self.same(*id, value))
            && schema.unevaluated.is_none_or(|rest| {
                let parts = self.applying(id, value);
                fields.iter().all(|(name, field)| {
                    let evaluates = |&part: &SchemaId| {
                        let other = &self.schemas[part];
                        other.properties.contains_key(name)
                            || other.additional.is_some()
                            || (part != id && other.unevaluated.is_some())
                            || !self.schemas.patterned(other, name).is_empty()
                    };
                    parts.iter().any(evaluates) || self.inner(rest, field)
                })
            })
    }

    fn field(&mut self, schema: &Schema, name: &str, field: &Value) -> bool {
        let own = schema.properties.get(name).copied();
        let patterned = self.schemas.patterned(schema, name);
        let is_additional = own.is_none() && patterned.is_empty();
        let additional = schema.additional.filter(|_| is_additional);
        let mut ids = own.into_iter().chain(patterned).chain(additional);
        let is_legal_name = schema.keys.is_none_or(|id| self.inner(id, &name.into()));
        is_legal_name && ids.all(|id| self.inner(id, field))
    }

    /// The schemas under `id` that apply to `value` itself, and so evaluate its properties.
    fn applying(&mut self, id: SchemaId, value: &Value) -> Vec<SchemaId> {
        let mut found = indexmap::IndexSet::from([id]);
        let mut next = 0;
        while let Some(&id) = found.get_index(next) {
            let schema = &self.schemas[id];
            found.extend(schema.conjuncts());
            let alternatives = schema.any_of.iter().chain(&schema.one_of);
            found.extend(alternatives.filter(|&&id| self.same(id, value)));
            if let Some((test, then, otherwise)) = schema.condition {
                match self.same(test, value) {
                    true => found.extend([test].into_iter().chain(then)),
                    false => found.extend(otherwise),
                }
            }
            for (name, dependent) in &schema.dependents {
                if value.get(name).is_some() {
                    found.insert(*dependent);
                }
            }
            next += 1;
        }
        found.into_iter().collect()
    }

    /// A read-only property is required of responses alone. Any part may be the one that says so.
    fn is_read_only(&self, name: &str) -> bool {
        let declared = Merged::new(self.schemas, &self.stack[self.start..]).property(name);
        Merged::new(self.schemas, &declared).is_read_only()
    }
}

fn fits_number(schema: &Schema, value: &Number) -> bool {
    let within = |bound: &Bound, inside: Ordering| match number::compare(value, &bound.value) {
        Ordering::Equal => !bound.exclusive,
        side => side == inside,
    };
    let divides = |step: &Number| Decimal::of(value).divide(Decimal::of(step)).1;
    let has_format = |format: &str| format::allows_number(format, value);
    let (minimum, maximum) = (schema.minimum.as_ref(), schema.maximum.as_ref());
    minimum.is_none_or(|bound| within(bound, Ordering::Greater))
        && maximum.is_none_or(|bound| within(bound, Ordering::Less))
        && schema.multiple_of.as_ref().is_none_or(divides)
        && schema.format.as_deref().is_none_or(has_format)
}

fn fits_text(schema: &Schema, text: &str) -> bool {
    // An enum's members are valid whatever format is stated beside them.
    let format = schema.format.as_ref().filter(|_| schema.choices.is_none());
    schema.length.holds(text.chars().count())
        && schema.pattern.as_ref().is_none_or(|it| it.matches(text))
        && format.is_none_or(|format| format::allows_text(format, text))
}
