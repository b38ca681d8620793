//! Parameters, from either family of specs.

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;

use super::Version;
use super::paths::{Node, Reader, Skip};
use crate::Location;
use crate::request::{
    Example, Input, Parameter, Piece, Serialisation, Style, Syntax, Template, encoding,
};
use crate::schema::{Schema, Type, flag};

const KEYS: &str = "name in description required deprecated allowEmptyValue style explode \
    allowReserved schema example examples content type format items collectionFormat default enum \
    minimum maximum exclusiveMinimum exclusiveMaximum minLength maxLength pattern minItems maxItems \
    uniqueItems multipleOf";

/// Header parameters that are not sent. OpenAPI says to ignore the first three, and the HTTP client
/// sets the rest.
const IGNORED_HEADERS: [&str; 7] = [
    "accept",
    "content-type",
    "authorization",
    "host",
    "content-length",
    "transfer-encoding",
    "connection",
];

/// An operation's parameters by their `in` and their name.
pub(super) type Declared = IndexMap<(String, String), Node>;

impl Reader<'_> {
    /// The parameters of the path item and then of the operation, which overrides them.
    pub(super) fn declared(&mut self, owners: &[&Node]) -> Result<Declared, Skip> {
        let mut declared = Declared::new();
        for owner in owners {
            let list = self.follow(&owner.child("parameters"))?;
            let count = match list.value() {
                Value::Array(items) => items.len(),
                Value::Null => 0,
                _ => return Err(self.misshapen(&list, "a list of parameters")),
            };
            for item in (0..count).map(|index| list.child(&index.to_string())) {
                let node = match self.follow(&item) {
                    Ok(node) => node,
                    Err(Skip::Reference { cause, .. }) => {
                        self.warn(&item, format!("{cause}, so the parameter is left out"));
                        continue;
                    }
                    Err(other) => return Err(other),
                };
                self.check_keys(&node, KEYS);
                if let Some(text) = node.text("required") {
                    let read = node.flag("required");
                    let message = format!("`required` is the text `{text}`, and is read as {read}");
                    self.warn(&node.child("required"), message);
                }
                let location = node.text("in").unwrap_or_default().to_lowercase();
                let name = match (location.as_str(), node.text("name")) {
                    ("body", name) => name.unwrap_or("body").to_owned(),
                    ("header", Some(name)) => name.to_lowercase(),
                    ("path" | "query" | "querystring" | "cookie" | "formdata", Some(name)) => {
                        name.to_owned()
                    }
                    _ if node.flag("required") => {
                        return Err(self.misshapen(&node, "a `name`, and an `in` such as `query`"));
                    }
                    _ => {
                        let message = "a parameter with no `name` or no known `in` is left out";
                        self.warn(&node, message);
                        continue;
                    }
                };
                declared.insert((location, name), node);
            }
        }
        Ok(declared)
    }

    pub(super) fn parameters(
        &mut self,
        operation: &Node,
        declared: &Declared,
        template: &Template,
    ) -> Vec<Parameter> {
        let names = template.pieces.iter().filter_map(|piece| match piece {
            Piece::Parameter(name) => Some(name),
            Piece::Text(_) => None,
        });
        let mut in_path: IndexSet<_> = names.collect();
        let mut parameters = Vec::new();
        for ((location, name), node) in declared {
            let location = match location.as_str() {
                "path" if in_path.shift_remove(name) => Location::Path,
                "path" => {
                    let message =
                        format!("the path has no `{{{name}}}`, so the parameter is left out");
                    self.warn(node, message);
                    continue;
                }
                "query" | "querystring" => Location::Query,
                "cookie" => Location::Cookie,
                "header" if !encoding::is_token(name) => {
                    let message = format!("`{name}` is no legal header name, and is left out");
                    self.warn(node, message);
                    continue;
                }
                "header" if !IGNORED_HEADERS.contains(&name.as_str()) => Location::Header,
                _ => continue,
            };
            parameters.push(self.parameter(node, location));
        }
        for name in in_path {
            let message = format!("`{{{name}}}` is not declared, and is taken as a string");
            self.warn(operation, message);
            parameters.push(Parameter {
                input: Input {
                    name: name.clone(),
                    required: true,
                    doc: None,
                },
                location: Location::Path,
                schema: self.lowering.add(Schema::of_type(Type::String)),
                examples: Vec::new(),
                serialisation: Serialisation::plain(Style::Simple),
                syntax: None,
                allow_empty: false,
                is_whole_query: false,
            });
        }
        parameters
    }

    fn parameter(&mut self, node: &Node, location: Location) -> Parameter {
        let content = node.child("content");
        let media = content.members().next();
        let holder = media.as_ref().map_or(node, |(_, media)| media);
        // Swagger 2 has a schema's keywords on the parameter itself, and some later specs do too.
        let schema = match holder.value().get("schema") {
            None if media.is_none() => node.place.clone(),
            _ => holder.place.child("schema"),
        };
        let mut examples = self.examples(node);
        examples.extend(media.iter().flat_map(|(_, media)| self.examples(media)));
        Parameter {
            input: Input {
                name: node.text("name").unwrap_or_default().to_owned(),
                required: location == Location::Path || node.flag("required"),
                doc: node.text("description").map(Into::into),
            },
            location,
            schema: self.lowering.schema(schema),
            examples,
            serialisation: self.serialisation(node, location),
            syntax: media.map(|(name, _)| Syntax::of(name)),
            allow_empty: node.flag("allowEmptyValue"),
            is_whole_query: node.text("in") == Some("querystring"),
        }
    }

    /// Reads `collectionFormat`, or `style` and `explode`, of a parameter or of a form's field.
    pub(super) fn serialisation(&mut self, node: &Node, location: Location) -> Serialisation {
        let default = match location {
            Location::Path | Location::Header => Style::Simple,
            _ => Style::Form,
        };
        let stated = match self.version {
            Version::Swagger => node.text("collectionFormat").or(Some("csv")),
            _ => node.text("style"),
        };
        let (style, delimiter) = match (stated, location) {
            (Some("ssv" | "spaceDelimited"), _) => (default, ' '),
            (Some("pipes" | "pipeDelimited"), _) => (default, '|'),
            (Some("tsv"), _) => (default, '\t'),
            (Some("label"), Location::Path) => (Style::Label, ','),
            (Some("matrix"), Location::Path) => (Style::Matrix, ','),
            (Some("deepObject"), Location::Query | Location::Body) => (Style::DeepObject, ','),
            (None | Some("csv" | "multi" | "simple" | "form" | "cookie"), _) => (default, ','),
            (Some(other), _) => {
                let message =
                    format!("`{other}` is no style for a {location} parameter, and is ignored");
                self.warn(node, message);
                (default, ',')
            }
        };
        let items = node.child("items");
        let explodes =
            style == Style::Form && matches!(stated, None | Some("form" | "cookie" | "multi"));
        Serialisation {
            style,
            delimiter,
            inner_delimiter: match items.text("collectionFormat") {
                Some(_) => self.serialisation(&items, location).delimiter,
                None => ',',
            },
            explode: node.value().get("explode").map_or(explodes, flag),
            allow_reserved: node.flag("allowReserved"),
        }
    }

    /// The `example` and `examples` of a parameter or a media type.
    pub(super) fn examples(&mut self, node: &Node) -> Vec<Example> {
        let single = ["example", "x-example"].map(|key| &node.value()[key]);
        let listed = node.value()["examples"].as_array().into_iter().flatten();
        let unnamed = single.into_iter().chain(listed);
        let mut examples = Vec::from_iter(unnamed.map(|it| (String::new(), it.clone())));
        for key in ["examples", "x-examples"] {
            for (name, example) in node.child(key).members() {
                let Ok(example) = self.follow(&example) else {
                    continue;
                };
                let keys = ["value", "dataValue", "serializedValue"];
                let value = match keys.iter().find_map(|it| example.value().get(it)) {
                    Some(value) => value.clone(),
                    // Swagger 2's extension has the values themselves, by media type.
                    None if key == "x-examples" => example.value().clone(),
                    None => self.external_example(&example),
                };
                examples.push((name.to_owned(), value));
            }
        }
        examples.retain(|(_, value)| !value.is_null());
        Vec::from_iter(
            examples
                .into_iter()
                .map(|(name, value)| Example { name, value }),
        )
    }

    /// The JSON or YAML that `externalValue` names, or null.
    fn external_example(&mut self, example: &Node) -> Value {
        let Some(url) = example.text("externalValue") else {
            return Value::Null;
        };
        let documents = &mut self.lowering.documents;
        match documents.resolve(&example.place, url) {
            Ok(place) => place.in_tree(&documents.tree(&place)).clone(),
            Err(cause) => {
                self.warn(example, format!("{cause}, so the example is left out"));
                Value::Null
            }
        }
    }
}
