//! Arrays: a size, and items that the size guards.

use serde_json::Value;

use super::site::Site;
use super::walk::{Step, Stop, Walk};
use crate::schema::{Merged, Span, Type};
use crate::shape::Shape;
use crate::{Condition, Kind};

/// The paper's bound on the size of a collection.
pub(super) const TYPICAL_SIZE: usize = 3;

impl<'a> Walk<'a> {
    pub(super) fn array(&mut self, merged: &Merged<'a>, site: Site<'a>) -> Step {
        let first = self.components.len();
        let unique = merged.iter().any(|part| part.unique);
        let prefix = merged.prefix_len();
        let contains = merged.iter().find_map(|part| part.contains);
        let mut span = merged.span(|part| part.size);
        span.min = span.min.max(contains.map_or(0, |(_, span)| span.min));
        if site.needs_item && span.max != Some(0) {
            span.min = span.min.max(1);
        }
        let rest = merged.item(prefix);
        let mut wanted = match prefix {
            0 => TYPICAL_SIZE,
            _ if rest.is_empty() => prefix,
            _ => TYPICAL_SIZE.max(prefix + 1),
        };
        if unique && prefix == 0 {
            let item = Merged::new(self.schemas, &rest);
            let booleans = (item.only_type() == Some(Type::Boolean)).then_some(2);
            let distinct = item.choices().map(|choices| choices.len()).or(booleans);
            wanted = wanted.min(distinct.unwrap_or(wanted));
        }
        let (size, items) = self.collection(&site, span, wanted, |walk, index, mut item| {
            // An example that is no list stands for one item.
            let inner = |&example: &&'a Value| match example {
                Value::Array(items) => items.get(index),
                single => Some(single),
            };
            item.examples = site.examples.iter().filter_map(inner).collect();
            item.needs_item = !site.medium.is_json();
            let mut ids = merged.item(index);
            let contained = contains.filter(|(_, span)| index < span.min);
            ids.extend(contained.map(|(id, _)| id));
            walk.slot(&ids, item, true)
        })?;
        Ok(Shape::Array {
            scope: self.scope(merged, first),
            size,
            items,
            unique,
        })
    }

    /// The size, if there is a choice, and the members of an array or a map. It has up to `wanted`
    /// members, or more where `span` demands them.
    pub(super) fn collection<T>(
        &mut self,
        site: &Site<'a>,
        span: Span,
        mut wanted: usize,
        mut member: impl FnMut(&mut Self, usize, Site<'a>) -> Result<T, Stop>,
    ) -> Result<(Option<usize>, Vec<T>), Stop> {
        if !span.holds(span.min) {
            return Err(Stop::Impossible);
        }
        if span.min > TYPICAL_SIZE {
            wanted = wanted.max(span.min.saturating_add(1));
        }
        if wanted > span.min && !self.reaches(site) {
            wanted = 0;
        } else if wanted > span.min.max(1) && self.narrows(site) {
            wanted = 1;
        }
        let most = wanted.min(span.max.unwrap_or(wanted)).max(span.min);
        let size = (most > span.min).then(|| self.choice(site, "size", Kind::Size, Vec::new()));
        let mut members = Vec::new();
        for index in 0..most {
            let inner = match size.filter(|_| index >= span.min) {
                Some(size) => site.indexed(index).guarded(size, Condition::Above(index)),
                None => site.indexed(index),
            };
            match self.attempt(|walk| member(walk, index, inner))? {
                Some(next) => members.push(next),
                None if index >= span.min => break,
                None => return Err(Stop::Impossible),
            }
        }
        match size {
            Some(size) if members.is_empty() => self.components.truncate(size),
            Some(size) => {
                self.restrict(size, (span.min..=members.len()).map(Value::from).collect())
            }
            None => {}
        }
        Ok((size.filter(|_| !members.is_empty()), members))
    }
}
