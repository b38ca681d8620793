//! How the values of components are put together again.

use std::ops::Range;

use serde_json::{Map, Value};

use crate::schema::SchemaId;

/// How one value is built. Its numbers are the indices of components.
#[derive(Clone, Debug)]
pub(crate) enum Shape {
    /// Never sent.
    Absent,
    Fixed(Value),
    Leaf(usize),
    Optional {
        presence: usize,
        inner: Box<Shape>,
    },
    Union {
        selector: usize,
        variants: Vec<(String, Shape)>,
    },
    Array {
        scope: Scope,
        /// Without one, every item is sent.
        size: Option<usize>,
        items: Vec<Shape>,
        unique: bool,
    },
    Object {
        scope: Scope,
        fields: Vec<(String, Shape)>,
        /// Without one, every entry is sent.
        size: Option<usize>,
        /// The key and the value of each entry of a map.
        entries: Vec<(Shape, Shape)>,
    },
}

/// The components inside an array or an object, and what they must satisfy together.
#[derive(Clone, Debug)]
pub(crate) struct Scope {
    pub(crate) schemas: Vec<SchemaId>,
    pub(crate) components: Range<usize>,
}

impl Shape {
    /// The value, where `cell` gives that of each component. `None` means that nothing is sent.
    pub(crate) fn build<'a>(&self, cell: &impl Fn(usize) -> &'a Value) -> Option<Value> {
        match self {
            Self::Absent => None,
            Self::Fixed(value) => Some(value.clone()),
            Self::Leaf(component) => Some(cell(*component).clone()),
            Self::Optional { presence, inner } => match cell(*presence) {
                Value::Bool(true) => inner.build(cell),
                Value::Null => Some(Value::Null),
                _ => None,
            },
            Self::Union { selector, variants } => {
                let chosen = cell(*selector);
                let (_, variant) = variants.iter().find(|(name, _)| chosen == name)?;
                variant.build(cell)
            }
            Self::Array { size, items, .. } => {
                let items = sent(items, size.map(cell));
                Some(items.iter().filter_map(|item| item.build(cell)).collect())
            }
            Self::Object {
                fields,
                size,
                entries,
                ..
            } => {
                let mut object = Map::with_capacity(fields.len());
                for (name, field) in fields {
                    object.extend(field.build(cell).map(|value| (name.clone(), value)));
                }
                for (key, value) in sent(entries, size.map(cell)) {
                    if let Some(Value::String(key)) = key.build(cell)
                        && let Some(value) = value.build(cell)
                    {
                        object.entry(key).or_insert(value);
                    }
                }
                Some(object.into())
            }
        }
    }

    /// Every component that it reads.
    pub(crate) fn components(&self) -> Range<usize> {
        let after = |first: usize, inner: &Shape| inner.components().end.max(first + 1);
        match self {
            Self::Absent | Self::Fixed(_) => 0..0,
            Self::Leaf(component) => *component..component + 1,
            Self::Optional { presence, inner } => *presence..after(*presence, inner),
            Self::Union { selector, variants } => {
                let ends = variants.iter().map(|(_, inner)| after(*selector, inner));
                *selector..ends.max().unwrap_or(*selector)
            }
            Self::Array { scope, .. } | Self::Object { scope, .. } => scope.components.clone(),
        }
    }
}

/// The items that a size lets through.
pub(crate) fn sent<'a, T>(items: &'a [T], size: Option<&Value>) -> &'a [T] {
    let size = size.and_then(Value::as_u64);
    size.and_then(|size| items.get(..size as usize))
        .unwrap_or(items)
}
