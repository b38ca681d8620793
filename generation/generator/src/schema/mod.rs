//! The type model: schemas as a graph. Nothing that reads it knows the spec's version.

mod definition;
mod discriminator;
mod drawing;
mod ecma;
pub(crate) mod format;
mod keyword;
mod lowering;
mod merged;
pub(crate) mod number;
mod pattern;
mod validation;

use std::ops::Index;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::{Number, Value};

pub(crate) use keyword::{flag, strings};
pub(crate) use lowering::{Lowering, MAX_SCHEMAS};
pub(crate) use merged::{Merged, Variant};
pub(crate) use pattern::Pattern;
pub use pattern::strings_matching;
pub(crate) use validation::equal;

use crate::Bound;

/// A schema's place in [`Schemas`]. References are ids, so cycles cost nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SchemaId(usize);

/// Every schema that a spec's requests use.
#[derive(Debug, Default)]
pub(crate) struct Schemas(Vec<Schema>);

impl Index<SchemaId> for Schemas {
    type Output = Schema;

    fn index(&self, id: SchemaId) -> &Schema {
        &self.0[id.0]
    }
}

/// A JSON type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Object,
    Array,
    String,
    Number,
    Integer,
    Boolean,
    Null,
}

impl Type {
    pub(crate) fn of(value: &Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(_) => Self::Boolean,
            Value::Number(number) if number.is_f64() => Self::Number,
            Value::Number(_) => Self::Integer,
            Value::String(_) => Self::String,
            Value::Array(_) => Self::Array,
            Value::Object(_) => Self::Object,
        }
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Object => "object",
            Self::Array => "array",
            Self::String => "string",
            Self::Number => "number",
            Self::Integer => "integer",
            Self::Boolean => "boolean",
            Self::Null => "null",
        }
    }

    fn is_in(self, types: &[Self]) -> bool {
        types.contains(&self) || (self == Self::Integer && types.contains(&Self::Number))
    }
}

/// The allowed numbers of characters, items or properties.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) min: usize,
    pub(crate) max: Option<usize>,
}

impl Span {
    pub(crate) fn holds(self, count: usize) -> bool {
        count >= self.min && self.max.is_none_or(|max| count <= max)
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            min: self.min.max(other.min),
            max: self.max.into_iter().chain(other.max).min(),
        }
    }
}

/// One schema. The default allows any value.
#[derive(Debug, Default)]
pub(crate) struct Schema {
    pub(crate) name: Option<Arc<str>>,
    pub(crate) doc: Option<Arc<str>>,
    pub(crate) examples: Vec<Value>,
    pub(crate) read_only: bool,
    pub(crate) xml: Option<Box<Xml>>,
    /// An empty list allows nothing, as the schema `false` does.
    pub(crate) types: Option<Vec<Type>>,
    pub(crate) choices: Option<Vec<Value>>,
    pub(crate) format: Option<String>,
    /// `contentMediaType`.
    pub(crate) media_type: Option<String>,

    pub(crate) minimum: Option<Bound>,
    pub(crate) maximum: Option<Bound>,
    pub(crate) multiple_of: Option<Number>,

    pub(crate) length: Span,
    pub(crate) pattern: Option<Arc<Pattern>>,

    /// The first items of a tuple. `items` is for those after them.
    pub(crate) prefix: Vec<SchemaId>,
    pub(crate) items: Option<SchemaId>,
    pub(crate) unevaluated_items: Option<SchemaId>,
    pub(crate) size: Span,
    pub(crate) unique: bool,
    pub(crate) contains: Option<(SchemaId, Span)>,

    pub(crate) properties: IndexMap<String, SchemaId>,
    pub(crate) required: Vec<String>,
    /// `patternProperties`, as a schema for the key and one for the value.
    pub(crate) patterned: Vec<(SchemaId, SchemaId)>,
    pub(crate) additional: Option<SchemaId>,
    pub(crate) unevaluated: Option<SchemaId>,
    pub(crate) keys: Option<SchemaId>,
    pub(crate) entries: Span,
    /// Schemas that apply to the object when it has the named property.
    pub(crate) dependents: Vec<(String, SchemaId)>,

    pub(crate) reference: Option<SchemaId>,
    pub(crate) all_of: Vec<SchemaId>,
    pub(crate) any_of: Vec<SchemaId>,
    pub(crate) one_of: Vec<SchemaId>,
    pub(crate) not: Option<SchemaId>,
    /// `if`, `then` and `else`.
    pub(crate) condition: Option<(SchemaId, Option<SchemaId>, Option<SchemaId>)>,
    /// Where there is one, it decides in place of `one_of` and `any_of`.
    pub(crate) discriminator: Option<Discriminator>,
}

impl Schema {
    pub(crate) fn of_type(only: Type) -> Self {
        Self {
            types: Some(vec![only]),
            ..Self::default()
        }
    }

    /// The schemas that always apply to the same value as this one.
    fn conjuncts(&self) -> impl DoubleEndedIterator<Item = SchemaId> {
        self.reference.iter().chain(&self.all_of).copied()
    }
}

/// The property that names an object's variant, and each variant's tag.
#[derive(Clone, Debug)]
pub(crate) struct Discriminator {
    pub(crate) property: String,
    pub(crate) variants: Vec<(Value, SchemaId)>,
}

/// How a value is written in XML.
#[derive(Clone, Debug, Default, serde::Deserialize)]
#[serde(default)]
pub(crate) struct Xml {
    pub(crate) name: Option<String>,
    pub(crate) namespace: Option<String>,
    pub(crate) prefix: Option<String>,
    pub(crate) attribute: bool,
    pub(crate) wrapped: bool,
}
