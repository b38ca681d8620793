//! A component: one choice inside a request.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use crate::{Constraints, Primitive};

/// Hypermedia fields. A spec that is made from classes lists them in requests, though only the
/// service writes them.
const LINKS: [&str; 3] = ["_links", "links", "_embedded"];
/// The steps of a component's path that name no field.
const WRAPPERS: [&str; 6] = ["*", "body", "present", "json", "xml", "form"];

/// The part of a request that a component belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Location {
    /// A path parameter.
    Path,
    /// A query parameter.
    Query,
    /// A header.
    Header,
    /// A cookie.
    Cookie,
    /// The body.
    Body,
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Path => "path",
            Self::Query => "query",
            Self::Header => "header",
            Self::Cookie => "cookie",
            Self::Body => "body",
        })
    }
}

/// What a component chooses. All but `Value` are structural, and list their options in
/// [`Constraints::choices`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Kind {
    /// A primitive. Providers give values for these.
    Value(Primitive),
    /// The number of items in an array, or of entries in a map.
    Size,
    /// A union's variant, a subtype, or the body's media type.
    Variant,
    /// Whether a field is sent (`true`), left out (`false`) or sent as `null`.
    Presence,
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(primitive) => primitive.fmt(f),
            Self::Size => f.write_str("size"),
            Self::Variant => f.write_str("variant"),
            Self::Presence => f.write_str("presence"),
        }
    }
}

/// The condition under which a component exists. The component that it names may have a guard of
/// its own, which must hold too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Guard {
    /// The index of an earlier, structural component.
    pub component: usize,
    /// What that component's value must be.
    pub condition: Condition,
}

/// What a guard asks of a structural component.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Condition {
    /// The field is sent, and is not null.
    Present,
    /// The size exceeds this.
    Above(usize),
    /// The variant is one of these.
    OneOf(Vec<String>),
}

impl Condition {
    /// Whether a structural component's value meets the condition.
    pub fn holds(&self, value: &Value) -> bool {
        match self {
            Self::Present => value.as_bool() == Some(true),
            Self::Above(index) => value.as_u64().is_some_and(|size| size > *index as u64),
            Self::OneOf(names) => names.iter().any(|name| value == name),
        }
    }
}

/// One choice inside a request: a primitive, a size, a variant or a field's presence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Component {
    /// Unique in its operation: `temp.low`, `hourly.size`, `hourly.0`, `info.Precip.stormWatch`.
    pub path: String,
    /// The path with `*` for each index. The items of an array are one family, and a provider
    /// need think about a family only once.
    pub family: String,
    /// The nearest property or parameter: `low` for `temp.low`, and `hourly` for `hourly.0`.
    pub name: String,
    /// The part of the request.
    pub location: Location,
    /// What it chooses.
    pub kind: Kind,
    /// When it exists. `None` means always.
    pub guard: Option<Guard>,
    /// What it may be.
    pub constraints: Arc<Constraints>,
    /// The named type that has `name` as a property, such as `TempRange`.
    pub owner: Option<Arc<str>>,
    /// The name of its own type, such as `Fahrenheit`.
    pub scalar: Option<Arc<str>>,
    /// The descriptions of the property or parameter, and then of its type.
    pub docs: Vec<Arc<str>>,
    pub(crate) inner: crate::decompose::Provenance,
}

impl Component {
    /// The type of a primitive, or `None` for a structural component.
    pub fn primitive(&self) -> Option<Primitive> {
        match self.kind {
            Kind::Value(primitive) => Some(primitive),
            _ => None,
        }
    }

    /// Whether it is a primitive whose values the spec does not list, and so worth asking about.
    /// Booleans and enums always get all their values.
    pub fn is_open(&self) -> bool {
        self.constraints.choices.is_empty() && self.primitive() != Some(Primitive::Boolean)
    }

    /// 1 for a parameter or a body's own field, and one more for each object around it.
    pub(crate) fn depth(&self) -> usize {
        self.fields().count()
    }

    /// Whether it is a body's hypermedia field, or lies within one.
    pub(crate) fn is_link(&self) -> bool {
        self.location == Location::Body && self.fields().any(|field| LINKS.contains(&field))
    }

    fn fields(&self) -> impl Iterator<Item = &str> {
        (self.family.split('.')).filter(|step| !WRAPPERS.contains(step))
    }

    /// `value` in this component's type, where that loses nothing: `"42"` for an integer is `42`,
    /// and `42` for a string is `"42"`. Any other value comes back as it is.
    pub fn coerce(&self, value: Value) -> Value {
        let primitive = match self.kind {
            Kind::Value(primitive) => primitive,
            Kind::Size => Primitive::Integer,
            Kind::Variant => Primitive::String,
            Kind::Presence => Primitive::Boolean,
        };
        primitive.coerce(value)
    }
}

impl Primitive {
    pub(crate) fn coerce(self, value: Value) -> Value {
        let parsed = match (self, &value) {
            (Self::String, Value::Number(_) | Value::Bool(_)) => Some(value.to_string().into()),
            (Self::Boolean, Value::String(text)) => {
                text.trim().to_lowercase().parse().ok().map(Value::Bool)
            }
            (Self::Integer | Self::Number, Value::String(text)) => {
                crate::schema::number::parse(text).map(Value::Number)
            }
            _ => None,
        };
        match (self, parsed.unwrap_or(value)) {
            (Self::Integer, Value::Number(number)) => crate::schema::number::tidy(number).into(),
            (_, value) => value,
        }
    }
}
