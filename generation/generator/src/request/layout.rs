//! What an operation's requests are made of, and how each part is written.

use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;

use super::{Medium, Serialisation};
use crate::Location;
use crate::schema::SchemaId;
use crate::shape::Shape;

/// An operation's inputs, each with the shape that builds its value from components.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) template: Template,
    pub(crate) parameters: Vec<(Parameter, Shape)>,
    pub(crate) body: Option<BodyLayout>,
    /// The media types of its successes.
    pub(crate) produces: Vec<String>,
}

impl Layout {
    /// What every request must ask for. An API that has only media types of its own, such as
    /// `application/vnd.shop.v2+json`, often refuses `*/*` or takes it for another version.
    pub(crate) fn accept(&self) -> Option<&String> {
        let is_own = |it: &String| it.contains("/vnd.") || it.contains("version=");
        self.produces
            .first()
            .filter(|_| self.produces.iter().all(is_own))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BodyLayout {
    pub(crate) required: bool,
    /// The component that says whether an optional body is sent.
    pub(crate) presence: Option<usize>,
    /// The component that picks one of several media types.
    pub(crate) selector: Option<usize>,
    pub(crate) media: Vec<(Media, Shape)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Template {
    pub(crate) pieces: Vec<Piece>,
    /// Encoded pairs that the template itself holds.
    pub(crate) query: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) enum Piece {
    /// Encoded text.
    Text(String),
    Parameter(String),
}

/// What parameters and bodies have in common.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    /// Empty for a body that only gathers Swagger 2's form parameters.
    pub(crate) name: String,
    pub(crate) required: bool,
    pub(crate) doc: Option<Arc<str>>,
}

impl Input {
    /// Its name, or `body` if it has none.
    pub(crate) fn label(&self) -> &str {
        match self.name.as_str() {
            "" => "body",
            name => name,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub(crate) input: Input,
    pub(crate) location: Location,
    pub(crate) schema: SchemaId,
    pub(crate) examples: Vec<Example>,
    pub(crate) serialisation: Serialisation,
    /// The syntax of a parameter that has `content` in place of a style.
    pub(crate) syntax: Option<Syntax>,
    pub(crate) allow_empty: bool,
    /// Whether its value is the whole query string, so that its name is not sent.
    pub(crate) is_whole_query: bool,
}

/// An example of a parameter or a body. Examples of one name belong to one request.
#[derive(Clone, Debug)]
pub(crate) struct Example {
    /// Empty for one that has none.
    pub(crate) name: String,
    pub(crate) value: Value,
}

impl Parameter {
    pub(crate) fn medium(&self) -> Medium {
        match self.location {
            _ if self.syntax == Some(Syntax::Json) => Medium::Json,
            Location::Path => Medium::Path,
            Location::Header => Medium::Header,
            Location::Query if !self.allow_empty => Medium::Filled,
            _ => Medium::Text,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Body {
    pub(crate) input: Input,
    pub(crate) media: Vec<Media>,
}

#[derive(Clone, Debug)]
pub(crate) struct Media {
    pub(crate) content_type: String,
    pub(crate) syntax: Syntax,
    /// True where the spec takes any media type, so that we may pick one to suit the schema.
    pub(crate) open: bool,
    pub(crate) schema: SchemaId,
    pub(crate) examples: Vec<Example>,
    pub(crate) fields: IndexMap<String, Field>,
}

/// How one field of a form is written, where the spec says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Field {
    pub(crate) serialisation: Option<Serialisation>,
    /// The media types that it may have.
    pub(crate) content_types: Vec<String>,
}

/// The families of media types.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Json,
    /// One JSON value a line.
    Lines,
    Form,
    Multipart,
    Xml,
    /// Text or bytes, which hold a primitive.
    Raw,
}

impl Syntax {
    pub(crate) fn of(content_type: &str) -> Self {
        let essence = content_type.split(';').next().unwrap_or_default();
        let essence = essence.trim().to_lowercase();
        match essence.rsplit(['/', '+']).next().unwrap_or_default() {
            _ if essence.starts_with("multipart/") => Self::Multipart,
            _ if essence.starts_with("image/") => Self::Raw,
            // JSON is YAML too.
            "json" | "x-json" | "yaml" | "x-yaml" => Self::Json,
            "x-ndjson" | "ndjson" | "jsonl" | "jsonlines" => Self::Lines,
            "x-www-form-urlencoded" => Self::Form,
            "xml" => Self::Xml,
            other if other.starts_with("x-amz-json") => Self::Json,
            _ => Self::Raw,
        }
    }

    /// How the primitives of such a body are written.
    pub(crate) fn medium(self) -> Medium {
        match self {
            Self::Json | Self::Lines => Medium::Json,
            Self::Form | Self::Multipart => Medium::Text,
            Self::Xml => Medium::Xml,
            Self::Raw => Medium::Filled,
        }
    }

    /// A word for component paths.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Json => "json",
            Self::Lines => "lines",
            Self::Form => "form",
            Self::Multipart => "multipart",
            Self::Xml => "xml",
            Self::Raw => "raw",
        }
    }
}
