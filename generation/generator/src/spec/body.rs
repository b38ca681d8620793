//! Request bodies, from either family of specs.

use indexmap::IndexMap;

use super::parameter::Declared;
use super::paths::{Node, Reader, Skip};
use crate::Location;
use crate::request::{Body, Field, Input, Media, Syntax, encoding};
use crate::schema::{Schema, SchemaId, Type, flag};

const KEYS: &str = "description content required";
const MEDIA_KEYS: &str = "schema example examples encoding itemSchema";
const JSON: &str = "application/json";
const FORM: &str = "application/x-www-form-urlencoded";
const MULTIPART: &str = "multipart/form-data";

impl Reader<'_> {
    pub(super) fn body(
        &mut self,
        operation: &Node,
        declared: &Declared,
    ) -> Result<Option<Body>, Skip> {
        let stated = operation.child("requestBody");
        if !stated.value().is_null() {
            return self.request_body(&stated);
        }
        let located = |wanted: &str| {
            Vec::from_iter(
                declared
                    .iter()
                    .filter(|((at, _), _)| at == wanted)
                    .map(|(_, node)| node),
            )
        };
        let consumes = [operation, &self.root]
            .into_iter()
            .find_map(|n| n.value()["consumes"].as_array());
        let consumes = Vec::from_iter(
            consumes
                .into_iter()
                .flatten()
                .filter_map(|t| Some(t.as_str()?.to_owned())),
        );
        let (bodies, fields) = (located("body"), located("formdata"));
        if !fields.is_empty() {
            if let Some(body) = bodies.first() {
                self.warn(body, "a body beside form parameters is left out");
            }
            return Ok(Some(self.form(&fields, consumes)));
        }
        // Frameworks list what they inject, such as the caller's identity, as further bodies.
        let known = bodies
            .iter()
            .find(|body| self.follow(&body.child("schema")).is_ok());
        let Some(&node) = known.or(bodies.first()) else {
            return Ok(None);
        };
        if bodies.len() > 1 {
            self.warn(operation, "only one of several body parameters is sent");
        }
        let schema = self.lowering.schema(node.place.child("schema"));
        let names = if consumes.is_empty() {
            vec![JSON.to_owned()]
        } else {
            consumes
        };
        Ok(Some(Body {
            input: input(node),
            media: names
                .iter()
                .map(|name| self.media(node, name, schema))
                .collect(),
        }))
    }

    fn request_body(&mut self, stated: &Node) -> Result<Option<Body>, Skip> {
        let node = self.follow(stated)?;
        self.check_keys(&node, KEYS);
        let mut media = Vec::<Media>::new();
        // Media types with the same schema share it, and so share their components.
        let mut seen = Vec::<(Node, SchemaId)>::new();
        for (name, entry) in self.follow(&node.child("content"))?.members() {
            let entry = self.follow(&entry)?;
            self.check_keys(&entry, MEDIA_KEYS);
            let stated = entry.child("schema");
            let same = seen
                .iter()
                .find(|(other, _)| other.value() == stated.value());
            let schema =
                same.map_or_else(|| self.lowering.schema(stated.place.clone()), |same| same.1);
            seen.push((stated, schema));
            let mut next = self.media(&entry, name, schema);
            for (field, rule) in entry.child("encoding").members() {
                let styled = ["style", "explode", "allowReserved"]
                    .iter()
                    .any(|key| rule.value().get(key).is_some());
                let named = rule
                    .text("contentType")
                    .and_then(|list| list.split(',').next());
                let rule = Field {
                    serialisation: styled.then(|| self.serialisation(&rule, Location::Body)),
                    content_type: named
                        .map(concrete)
                        .filter(|name| encoding::is_header_value(name)),
                };
                next.fields.insert(field.to_owned(), rule);
            }
            media.push(next);
        }
        match (media.is_empty(), input(&node)) {
            (true, input) if input.required => {
                Err(self.misshapen(&node, "`content` with a media type"))
            }
            (true, _) => Ok(None),
            (false, input) => Ok(Some(Body { input, media })),
        }
    }

    fn media(&mut self, node: &Node, name: &str, schema: SchemaId) -> Media {
        let mut content_type = concrete(name);
        if !content_type.contains('/') || !encoding::is_header_value(&content_type) {
            self.warn(
                node,
                format!(
                    "`{}` is no media type, and is taken as JSON",
                    name.escape_debug()
                ),
            );
            content_type = JSON.to_owned();
        }
        let syntax = Syntax::of(&content_type);
        Media {
            syntax,
            schema: match syntax {
                Syntax::Form | Syntax::Multipart => self.lowering.narrowed(schema, Type::Object),
                _ => schema,
            },
            open: name.trim().starts_with("*/*"),
            content_type,
            examples: self.examples(node),
            fields: IndexMap::new(),
        }
    }

    /// Swagger 2's `formData` parameters, as one object.
    fn form(&mut self, nodes: &[&Node], mut consumes: Vec<String>) -> Body {
        let mut object = Schema::of_type(Type::Object);
        let mut fields = IndexMap::new();
        for node in nodes {
            let Input { name, required, .. } = input(node);
            let place = match node.value().get("schema") {
                Some(_) => node.place.child("schema"),
                None => node.place.clone(),
            };
            object
                .properties
                .insert(name.clone(), self.lowering.schema(place));
            object.required.extend(required.then(|| name.clone()));
            let serialisation = Some(self.serialisation(node, Location::Body));
            fields.insert(
                name,
                Field {
                    serialisation,
                    content_type: None,
                },
            );
        }
        let is_file = |node: &&Node| {
            [node.value(), &node.value()["items"]]
                .iter()
                .any(|n| n["type"] == "file")
        };
        let has_file = nodes.iter().any(is_file);
        let is_multipart = |name: &String| Syntax::of(name) == Syntax::Multipart;
        let needs_parts = has_file && consumes.iter().any(is_multipart);
        consumes.retain(|name| {
            is_multipart(name) || (Syntax::of(name) == Syntax::Form && !needs_parts)
        });
        if consumes.is_empty() {
            consumes.push(if has_file { MULTIPART } else { FORM }.to_owned());
        }
        let schema = self.lowering.add(object);
        let media = consumes.iter().map(|name| Media {
            fields: fields.clone(),
            schema,
            examples: Vec::new(),
            ..self.media(nodes[0], name, schema)
        });
        Body {
            // The fields say what is required; an empty form is a form too.
            input: Input {
                name: String::new(),
                required: false,
                doc: None,
            },
            media: media.collect(),
        }
    }
}

fn input(node: &Node) -> Input {
    Input {
        name: node.text("name").unwrap_or("body").to_owned(),
        required: flag(&node.value()["required"]),
        doc: node.text("description").map(Into::into),
    }
}

/// A media type that a request can state, for one that may be a range.
fn concrete(name: &str) -> String {
    let name = name.trim();
    let (essence, parameters) = name.split_at(name.find(';').unwrap_or(name.len()));
    let essence = match essence.trim() {
        "*/*" | "application/*" | "application/*+json" => JSON,
        "application/*+xml" => "application/xml",
        "text/*" => "text/plain",
        "image/*" => "image/png",
        "audio/*" => "audio/mpeg",
        "video/*" => "video/mp4",
        "multipart/*" => MULTIPART,
        other => &other.replace('*', "octet-stream"),
    };
    format!("{essence}{parameters}")
}
