//! Request bodies, from either family of specs.

use indexmap::IndexMap;
use serde_json::Value;

use super::parameter::Declared;
use super::paths::{Node, Reader, Skip};
use crate::Location;
use crate::request::encoding::is_header_value;
use crate::request::{Body, Field, Input, Media, Syntax};
use crate::schema::{Schema, SchemaId, Type, strings};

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
            let found = declared.iter().filter(|((at, _), _)| at == wanted);
            Vec::from_iter(found.map(|(_, node)| node))
        };
        let mut consumes = match &operation.value()["consumes"] {
            own @ Value::Array(_) => strings(own),
            _ => strings(&self.root.value()["consumes"]),
        };
        let (bodies, fields) = (located("body"), located("formdata"));
        if !fields.is_empty() {
            if let Some(body) = bodies.first() {
                self.warn(body, "a body beside form parameters is left out");
            }
            return Ok(Some(self.form(&fields, consumes)));
        }
        // Frameworks list what they inject, such as the caller's identity, as further bodies.
        let has_schema = |body: &&&Node| self.follow(&body.child("schema")).is_ok();
        let Some(&node) = bodies.iter().find(has_schema).or(bodies.first()) else {
            return Ok(None);
        };
        if bodies.len() > 1 {
            self.warn(operation, "only one of several body parameters is sent");
        }
        let schema = self.lowering.schema(node.place.child("schema"));
        if consumes.is_empty() {
            consumes.push(JSON.to_owned());
        }
        let media = consumes.iter().map(|name| self.media(node, name, schema));
        Ok(Some(Body {
            input: input(node),
            media: media.collect(),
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
            let schema = match seen.iter().find(|(it, _)| it.value() == stated.value()) {
                Some(&(_, same)) => same,
                None => self.lowering.schema(stated.place.clone()),
            };
            seen.push((stated, schema));
            let mut next = self.media(&entry, name, schema);
            for (field, rule) in entry.child("encoding").members() {
                next.fields.insert(field.to_owned(), self.field(&rule));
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

    /// One entry of a media type's `encoding`.
    fn field(&mut self, rule: &Node) -> Field {
        let is_stated = |key| rule.value().get(key).is_some();
        let has_style = is_stated("style") || is_stated("explode") || is_stated("allowReserved");
        let listed = rule
            .text("contentType")
            .into_iter()
            .flat_map(|it| it.split(','));
        Field {
            serialisation: has_style.then(|| self.serialisation(rule, Location::Body)),
            content_types: Vec::from_iter(listed.map(concrete).filter(|it| is_header_value(it))),
        }
    }

    fn media(&mut self, node: &Node, name: &str, schema: SchemaId) -> Media {
        let mut content_type = concrete(name);
        if !content_type.contains('/') || !is_header_value(&content_type) {
            let name = name.escape_debug();
            let message = format!("`{name}` is no media type, and is taken as JSON");
            self.warn(node, message);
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
            let schema = self.lowering.schema(place);
            object.properties.insert(name.clone(), schema);
            object.required.extend(required.then(|| name.clone()));
            let field = Field {
                serialisation: Some(self.serialisation(node, Location::Body)),
                content_types: Vec::new(),
            };
            fields.insert(name, field);
        }
        let is_file = |node: &Value| node["type"] == "file" || node["items"]["type"] == "file";
        let has_file = nodes.iter().any(|node| is_file(node.value()));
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
            // The form itself is optional, since it may be empty. Its fields say what is required.
            input: Input::default(),
            media: media.collect(),
        }
    }
}

fn input(node: &Node) -> Input {
    Input {
        name: node.text("name").unwrap_or("body").to_owned(),
        required: node.flag("required"),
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
