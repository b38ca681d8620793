//! The recursive dispatch on types, with its base cases.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::site::Site;
use super::{Provenance, STEPS_PER_COMPONENT};
use crate::random::MAX_LENGTH;
use crate::request::{Field, Medium};
use crate::schema::{Merged, SchemaId, Schemas, Type};
use crate::shape::{Scope, Shape};
use crate::{Component, Condition, Constraints, Kind, Location, Primitive};

/// The deepest that arrays, objects and unions may nest in a request.
pub(super) const MAX_NESTING: usize = 32;

/// Each component gets its own copy of its values, so bulky ones count as further steps.
const BYTES_PER_STEP: usize = 4096;

#[derive(Clone, Copy)]
pub(super) struct Bounds {
    /// How often a recursive type may occur on one path.
    pub(super) depth: usize,
    /// The deepest level that has anything optional, where there is such a bound.
    pub(super) reach: Option<usize>,
    /// The most components.
    pub(super) limit: usize,
    /// Whether a required field that no value fits is left out.
    pub(super) lenient: bool,
}

/// Why a walk gave no shape.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// No value fits within the bounds. An optional field, item or variant is then left out.
    Impossible,
    /// There are too many components. The whole walk is given up.
    Overflow,
}

pub(super) type Step = Result<Shape, Stop>;

pub(super) struct Walk<'a> {
    pub(super) schemas: &'a Schemas,
    pub(super) bounds: Bounds,
    pub(super) components: Vec<Component>,
    pub(super) steps: usize,
    pub(super) has_more: bool,
    /// How many unions enclose the current site.
    pub(super) unions: usize,
    /// The first words of paths, with the part of the request that has each.
    pub(super) words: HashMap<String, Location>,
    /// The fields of the form that is being walked.
    pub(super) form: Option<&'a IndexMap<String, Field>>,
    recursive: IndexSet<Arc<str>>,
    narrowed: bool,
    /// Constraints that components have in common, by their schemas.
    shared: HashMap<Vec<SchemaId>, Arc<Constraints>>,
    options: Vec<Arc<Constraints>>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(schemas: &'a Schemas, bounds: Bounds) -> Self {
        Self {
            schemas,
            bounds,
            components: Vec::new(),
            steps: 0,
            has_more: false,
            unions: 0,
            words: HashMap::new(),
            form: None,
            recursive: IndexSet::new(),
            narrowed: false,
            shared: HashMap::new(),
            options: Vec::new(),
        }
    }

    /// What the bounds left out.
    pub(super) fn cut(&self) -> Option<String> {
        let mut notes = Vec::new();
        if !self.recursive.is_empty() {
            let names = Vec::from_iter(self.recursive.iter().map(AsRef::as_ref)).join(", ");
            let depth = self.bounds.depth;
            notes.push(format!("recursion of {names} past depth {depth}"));
        }
        let reach = self.bounds.reach.filter(|_| self.has_more);
        notes.extend(reach.map(|reach| format!("optional fields below level {reach}")));
        if self.narrowed {
            notes.push("all but the first item of nested arrays".to_owned());
        }
        (!notes.is_empty()).then(|| notes.join("; "))
    }

    /// Whether anything optional may stand at `site`.
    pub(super) fn reaches(&mut self, site: &Site<'_>) -> bool {
        let reaches = self.bounds.reach.is_none_or(|reach| site.level <= reach);
        self.has_more |= !reaches;
        reaches
    }

    /// Whether an array at `site` gets one item in place of three, to save components.
    pub(super) fn narrows(&mut self, site: &Site<'_>) -> bool {
        let narrows = self.bounds.reach.is_some() && site.level > 1;
        self.narrowed |= narrows;
        narrows
    }

    /// A parameter, field or item, which may be optional or nullable.
    pub(super) fn slot(&mut self, ids: &[SchemaId], mut site: Site<'a>, required: bool) -> Step {
        if !required && !self.reaches(&site) {
            return Ok(Shape::Absent);
        }
        let merged = Merged::new(self.schemas, ids);
        site.describe(&merged);
        let mut others = Vec::from_iter((!required).then_some(Value::Bool(false)));
        others.extend((site.medium.is_json() && merged.is_nullable()).then_some(Value::Null));
        if others.is_empty() {
            return self.value(&merged, site);
        }
        let options = [&[Value::Bool(true)], &others[..]].concat();
        let presence = self.choice(&site, "present", Kind::Presence, options);
        let inner =
            self.attempt(|walk| walk.value(&merged, site.guarded(presence, Condition::Present)))?;
        let inner = Box::new(match (inner, &others[..]) {
            (Some(inner), _) => inner,
            // No value fits, so the slot can only be absent or null.
            (None, [only]) => {
                self.components.truncate(presence);
                return Ok(match only {
                    Value::Null => Shape::Fixed(Value::Null),
                    _ => Shape::Absent,
                });
            }
            (None, _) => {
                self.restrict(presence, others);
                Shape::Absent
            }
        });
        Ok(Shape::Optional { presence, inner })
    }

    /// The shape that `step` gives, or `None`, with its components undone, if no value fits.
    pub(super) fn attempt<T>(
        &mut self,
        step: impl FnOnce(&mut Self) -> Result<T, Stop>,
    ) -> Result<Option<T>, Stop> {
        let before = self.components.len();
        match step(self) {
            Err(Stop::Impossible) => {
                self.components.truncate(before);
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// A value that is sent, and is not null.
    pub(super) fn value(&mut self, merged: &Merged<'a>, site: Site<'a>) -> Step {
        self.steps += 1 + merged.parts.len() / 16;
        let limit = self.bounds.limit;
        if self.components.len() > limit || self.steps > limit * STEPS_PER_COMPONENT {
            return Err(Stop::Overflow);
        }
        if let Some(mut choices) = merged.choices() {
            choices.retain(|choice| !choice.is_null());
            return self.listed(merged, site, &choices);
        }
        if let Some(variants) = merged.union() {
            return self.union(merged, &variants, site);
        }
        let Some(mut types) = merged.types() else {
            return self.typed(merged, merged.implied_type(), site);
        };
        types.retain(|&only| only != Type::Null);
        match types[..] {
            [only] => self.typed(merged, Some(only), site),
            _ => self.type_list(merged, &types, site),
        }
    }

    pub(super) fn typed(
        &mut self,
        merged: &Merged<'a>,
        only: Option<Type>,
        mut site: Site<'a>,
    ) -> Step {
        let primitive = match only {
            Some(Type::Object | Type::Array) => None,
            Some(Type::String) => Some(Primitive::String),
            Some(Type::Number) => Some(Primitive::Number),
            Some(Type::Integer) => Some(Primitive::Integer),
            Some(Type::Boolean) => Some(Primitive::Boolean),
            Some(Type::Null) | None => Some(Primitive::Any),
        };
        if let Some(primitive) = primitive {
            return Ok(self.leaf(merged, primitive, &site));
        }
        // Recursion is counted by the first named type among the parts.
        let is_named = |id: &&SchemaId| self.schemas[**id].name.is_some();
        let named = merged.parts.iter().find(is_named);
        let identity = named.or(merged.parts.first()).copied();
        let seen = site.trail.iter().filter(|&&id| Some(id) == identity);
        if seen.count() >= self.bounds.depth || site.trail.len() >= MAX_NESTING {
            let name = merged.name().cloned().unwrap_or_else(|| site.name.into());
            self.recursive.insert(name);
            return Err(Stop::Impossible);
        }
        site.trail.extend(identity);
        match only {
            Some(Type::Array) => self.array(merged, site),
            _ => self.object(merged, site),
        }
    }

    /// An `enum` or a `const`, which is one component whatever its values are.
    fn listed(&mut self, merged: &Merged<'a>, mut site: Site<'a>, choices: &[Value]) -> Step {
        let first = Type::of(choices.first().ok_or(Stop::Impossible)?);
        if choices.iter().any(|it| it.is_array() || it.is_object()) {
            site.medium = Medium::Json;
            return self.typed(merged, None, site);
        }
        let alike = choices.iter().all(|choice| Type::of(choice) == first);
        let stated = merged.only_type().filter(|_| !merged.is_composite());
        self.typed(merged, stated.or(alike.then_some(first)), site)
    }

    pub(super) fn leaf(
        &mut self,
        merged: &Merged<'a>,
        primitive: Primitive,
        site: &Site<'a>,
    ) -> Shape {
        let shared = self.shared.entry(merged.roots.clone());
        let mut constraints = Arc::clone(shared.or_insert_with(|| merged.constraints().into()));
        for &example in &site.examples {
            let example = primitive.coerce(example.clone());
            let fits = primitive == Primitive::Any || !(example.is_array() || example.is_object());
            if fits && !example.is_null() && !constraints.examples.contains(&example) {
                Arc::make_mut(&mut constraints).examples.push(example);
            }
        }
        self.steps += bulk(&constraints) / BYTES_PER_STEP;
        let index = self.push(site.rooted(), Kind::Value(primitive), constraints);
        self.components[index].scalar = merged.name().cloned();
        self.components[index].inner.schemas = merged.roots.as_slice().into();
        Shape::Leaf(index)
    }

    /// Adds a structural component, whose path ends in `word`.
    pub(super) fn choice(
        &mut self,
        site: &Site<'a>,
        word: &str,
        kind: Kind,
        options: Vec<Value>,
    ) -> usize {
        let constraints = self.listing(options);
        self.push(site.rooted().named(word), kind, constraints)
    }

    /// Replaces a structural component's options.
    pub(super) fn restrict(&mut self, component: usize, options: Vec<Value>) {
        self.components[component].constraints = self.listing(options);
    }

    /// Constraints that allow only `choices`. The commonest lists come early, and are shared.
    fn listing(&mut self, choices: Vec<Value>) -> Arc<Constraints> {
        if let Some(known) = self.options.iter().take(8).find(|it| it.choices == choices) {
            return known.clone();
        }
        let constraints = Arc::new(Constraints {
            choices,
            ..Constraints::default()
        });
        self.options.push(constraints.clone());
        constraints
    }

    fn push(&mut self, site: Site<'a>, kind: Kind, constraints: Arc<Constraints>) -> usize {
        self.components.push(Component {
            path: site.path,
            family: site.family,
            name: site.name.to_owned(),
            location: site.location,
            kind,
            guard: site.guard,
            constraints,
            owner: site.owner,
            scalar: None,
            docs: site.docs,
            inner: Provenance {
                schemas: Box::default(),
                medium: site.medium,
                delimiter: site.delimiter,
                types: site.types,
            },
        });
        self.components.len() - 1
    }

    /// The scope of the components from `first` on.
    pub(super) fn scope(&self, merged: &Merged<'_>, first: usize) -> Scope {
        Scope {
            schemas: merged.roots.clone(),
            components: first..self.components.len(),
        }
    }

    /// The site named `word` inside `site`. Where two parts of a request use one name, the later
    /// gets its location too: `id`, and then `body.id`.
    pub(super) fn descend(&mut self, site: &Site<'a>, word: &str) -> Site<'a> {
        let is_taken = site.path.is_empty()
            && *self.words.entry(word.to_owned()).or_insert(site.location) != site.location;
        match is_taken {
            true => site.named(&format!("{}.{word}", site.location)),
            false => site.named(word),
        }
    }
}

/// About how much memory a component's candidates will take.
fn bulk(constraints: &Constraints) -> usize {
    let listed = constraints.choices.iter().chain(&constraints.examples);
    let size = |value: &Value| match value {
        Value::String(text) => 200 + text.len(),
        other => 200 + other.to_string().len(),
    };
    listed.map(size).sum::<usize>() + 5 * constraints.min_length.unwrap_or(0).min(MAX_LENGTH)
}
