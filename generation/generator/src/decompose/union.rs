//! Unions, subtypes and lists of types: a selector, and variants that the selector guards.

use serde_json::Value;

use super::object::properties;
use super::site::Site;
use super::walk::{MAX_NESTING, Step, Stop, Walk};
use crate::schema::{Merged, Type, Variant};
use crate::shape::Shape;
use crate::{Condition, Kind};

impl<'a> Walk<'a> {
    pub(super) fn union(
        &mut self,
        merged: &Merged<'a>,
        variants: &[Variant<'a>],
        site: Site<'a>,
    ) -> Step {
        if self.unions >= MAX_NESTING {
            return Err(Stop::Impossible);
        }
        let mut open = Vec::from_iter(variants.iter().map(|it| (it, merged.choosing(it))));
        // A variant that allows only null is left to the presence component.
        let has_value = |types: Vec<Type>| types.iter().any(|&only| only != Type::Null);
        open.retain(|(_, chosen)| chosen.types().is_none_or(has_value));
        let label = |(variant, chosen): &(&Variant<'a>, Merged<'a>)| self.label(variant, chosen);
        let (labels, enveloped): (Vec<_>, Vec<_>) = open.iter().map(label).unzip();
        self.unions += 1;
        let shape = self.select(labels, site, |walk, index, mut site| {
            let (variant, chosen) = &open[index];
            site.describe(&Merged::new(walk.schemas, &[variant.id]));
            site.enveloped = enveloped[index];
            match variant.tag {
                Some(_) if chosen.union().is_none() => walk.typed(chosen, Some(Type::Object), site),
                _ => walk.value(chosen, site),
            }
        });
        self.unions -= 1;
        shape
    }

    pub(super) fn type_list(
        &mut self,
        merged: &Merged<'a>,
        types: &[Type],
        site: Site<'a>,
    ) -> Step {
        let labels = types.iter().map(|only| only.name().to_owned()).collect();
        self.select(labels, site, |walk, index, site| {
            walk.typed(merged, Some(types[index]), site)
        })
    }

    fn select(
        &mut self,
        labels: Vec<String>,
        site: Site<'a>,
        mut variant: impl FnMut(&mut Self, usize, Site<'a>) -> Step,
    ) -> Step {
        if labels.len() == 1 {
            return variant(self, 0, site);
        }
        let selector = self.choice(&site, "type", Kind::Variant, Vec::new());
        let mut variants = Vec::<(String, Shape)>::new();
        for (index, mut label) in labels.into_iter().enumerate() {
            if !variants.is_empty() && !self.reaches(&site) {
                break;
            }
            if variants.iter().any(|(known, _)| *known == label) {
                label = format!("{label}{}", index + 1);
            }
            let condition = Condition::OneOf(vec![label.clone()]);
            let inner = self.descend(&site, &label).guarded(selector, condition);
            self.steps += 1;
            if let Some(shape) = self.attempt(|walk| variant(walk, index, inner))? {
                variants.push((label, shape));
            }
        }
        if variants.is_empty() {
            return Err(Stop::Impossible);
        }
        let labels = variants.iter().map(|(label, _)| label.as_str());
        self.restrict(selector, labels.map(Value::from).collect());
        Ok(Shape::Union { selector, variants })
    }

    /// A variant's name, and whether it is only a wrapper. TypeSpec wraps the variant `cat` of
    /// `Pet` in a `PetCat`, which holds the tag and one more field.
    fn label(&self, variant: &Variant<'a>, chosen: &Merged<'a>) -> (String, bool) {
        let own = Merged::new(self.schemas, &[variant.id]);
        let Some(name) = own.name() else {
            let tag = variant.tag.and_then(Value::as_str);
            let label = tag.or(chosen.only_type().map(Type::name)).unwrap_or("any");
            return (label.to_owned(), false);
        };
        let union = &self.schemas[variant.union];
        let wrapped = || {
            let rest = name.strip_prefix(union.name.as_deref()?)?;
            let mut fields = properties(chosen);
            fields.shift_remove(union.discriminator.as_ref()?.property.as_str())?;
            if rest.is_empty() || fields.len() != 1 || union.one_of.is_empty() {
                return None;
            }
            let inner = Merged::new(self.schemas, &fields[0].schemas);
            Some(inner.name().map_or(rest, |name| name).to_owned())
        };
        wrapped().map_or((name.to_string(), false), |name| (name, true))
    }
}
