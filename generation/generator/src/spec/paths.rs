//! Walks a spec's paths. Each operation loads or fails alone.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use serde_json::Value;
use tecton_suite::Method;

use super::documents::ReferenceError;
use super::template::{self, TemplateError};
use super::{Place, Version, server};
use crate::request::encoding::is_header_value;
use crate::request::{Body, Parameter, Template};
use crate::schema::{Lowering, flag, strings};

const ROOT_KEYS: &str = "openapi swagger info servers host basePath schemes consumes produces paths \
    webhooks components definitions parameters responses security securityDefinitions tags \
    externalDocs jsonSchemaDialect";
const PATH_KEYS: &str = "get post patch put delete head options trace query $ref summary description \
    servers parameters additionalOperations";
const OPERATION_KEYS: &str = "tags summary description externalDocs operationId parameters requestBody \
    responses callbacks deprecated security servers consumes produces schemes";

/// An operation as the spec states it, before it is decomposed.
pub(crate) struct Outline {
    pub(crate) method: Method,
    pub(crate) path: String,
    pub(crate) place: String,
    pub(crate) id: Option<String>,
    pub(crate) doc: Option<String>,
    pub(crate) template: Template,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) body: Option<Body>,
    /// The media types of its successes.
    pub(crate) produces: Vec<String>,
}

/// Why an operation has no outline.
#[derive(Debug, thiserror::Error)]
pub(super) enum Skip {
    #[error("tecton does not test this method")]
    Method,
    #[error("{cause}: at {place}")]
    Reference {
        cause: ReferenceError,
        place: String,
    },
    #[error("{cause}: at {place}")]
    Template { cause: TemplateError, place: String },
    #[error("expected {expected}: at {place}")]
    Misshapen {
        expected: &'static str,
        place: String,
    },
}

/// A part of the spec, which keeps its document alive.
#[derive(Clone)]
pub(super) struct Node {
    tree: Arc<Value>,
    pub(super) place: Place,
}

impl Node {
    pub(super) fn value(&self) -> &Value {
        self.place.in_tree(&self.tree)
    }

    pub(super) fn child(&self, key: &str) -> Self {
        Self {
            tree: self.tree.clone(),
            place: self.place.child(key),
        }
    }

    pub(super) fn members(&self) -> impl Iterator<Item = (&str, Self)> {
        let members = self.value().as_object().into_iter().flatten();
        members.map(|(key, _)| (key.as_str(), self.child(key)))
    }

    pub(super) fn text(&self, key: &str) -> Option<&str> {
        Some(self.value()[key].as_str()?.trim()).filter(|text| !text.is_empty())
    }

    pub(super) fn flag(&self, key: &str) -> bool {
        flag(&self.value()[key])
    }
}

pub(super) struct Reader<'a> {
    pub(super) lowering: &'a mut Lowering,
    pub(super) version: Version,
    pub(super) root: Node,
}

impl<'a> Reader<'a> {
    pub(super) fn new(lowering: &'a mut Lowering, version: Version) -> Self {
        let place = Place::root(0);
        let tree = lowering.documents.tree(&place);
        Self {
            lowering,
            version,
            root: Node { tree, place },
        }
    }

    /// Each operation's name with its outline, in the spec's order.
    pub(super) fn operations(mut self, base_path: &str) -> IndexMap<String, Result<Outline, Skip>> {
        let mut outlines = IndexMap::new();
        self.check_keys(&self.root.clone(), ROOT_KEYS);
        let paths = self.root.child("paths");
        let paths = self.follow(&paths).unwrap_or(paths);
        for (path, own) in paths.members().filter(|(path, _)| !path.starts_with("x-")) {
            // What stands beside a path item's `$ref` counts too, and comes first.
            let mut items = vec![own.clone()];
            match self.follow(&own) {
                Ok(target) => items.extend((target.place != own.place).then_some(target)),
                Err(skip) => drop(outlines.insert(format!("* {path}"), Err(skip))),
            }
            for item in &items {
                self.check_keys(item, PATH_KEYS);
                for (method, _) in item.child("additionalOperations").members() {
                    outlines.insert(format!("{method} {path}"), Err(Skip::Method));
                }
                for (key, node) in item.members() {
                    let Some(method) = Method::from_name(&key.to_ascii_uppercase()) else {
                        continue;
                    };
                    let name = format!("{method} {path}");
                    if method == Method::Trace {
                        outlines.insert(name, Err(Skip::Method));
                    } else if !outlines.contains_key(&name) {
                        outlines.insert(name, self.outline(method, path, &items, &node, base_path));
                    }
                }
            }
        }
        outlines
    }

    fn outline(
        &mut self,
        method: Method,
        path: &str,
        items: &[Node],
        node: &Node,
        base_path: &str,
    ) -> Result<Outline, Skip> {
        let node = self.follow(node)?;
        if !node.value().is_object() {
            return Err(self.misshapen(&node, "an operation"));
        }
        self.check_keys(&node, OPERATION_KEYS);
        let place = self.lowering.documents.describe(&node.place);
        let mut owners = Vec::from_iter(items.iter().rev());
        owners.push(&node);
        let mut innermost_first = owners.iter().rev();
        let server = innermost_first.find_map(|owner| server::server_path(owner.value()));
        let server = server.unwrap_or_else(|| server::root_path(self.root.value()));
        let below = server.strip_prefix(base_path);
        let prefix = below.filter(|below| below.is_empty() || below.starts_with('/'));
        // Only a path item in another file can have a server that the base path does not allow for.
        if prefix.is_none() {
            self.warn(&node, "a server outside the spec's base path is ignored");
        }
        let template = template::parse(&format!("{}{path}", prefix.unwrap_or_default()));
        let template = template.map_err(|cause| Skip::Template {
            cause,
            place: place.clone(),
        })?;
        let declared = self.declared(&owners)?;
        let docs = [node.text("summary"), node.text("description")];
        let docs: IndexSet<_> = docs.into_iter().flatten().collect();
        Ok(Outline {
            method,
            path: path.to_owned(),
            place,
            id: node.text("operationId").map(str::to_owned),
            doc: (!docs.is_empty()).then(|| Vec::from_iter(docs).join("\n")),
            parameters: self.parameters(&node, &declared, &template),
            body: self.body(&node, &declared)?,
            produces: self.produces(&node),
            template,
        })
    }

    /// The media types that a request can ask the operation for.
    fn produces(&mut self, operation: &Node) -> Vec<String> {
        let own = operation.value().get("produces");
        let mut names =
            IndexSet::<_>::from_iter(strings(own.unwrap_or(&self.root.value()["produces"])));
        let responses = operation.child("responses");
        for (_, response) in responses.members().filter(|(it, _)| it.starts_with('2')) {
            // Other files are not read for this, since that would change the spec's hash.
            let pointer = response.text("$ref").and_then(|it| it.strip_prefix('#'));
            let shared = pointer.and_then(|it| self.root.value().pointer(it));
            let content = shared.unwrap_or(response.value())["content"].as_object();
            names.extend(content.into_iter().flat_map(|it| it.keys().cloned()));
        }
        names.retain(|it| it.contains('/') && !it.contains('*') && is_header_value(it));
        names.into_iter().collect()
    }

    /// What `node` refers to, or `node` itself.
    pub(super) fn follow(&mut self, node: &Node) -> Result<Node, Skip> {
        let documents = &mut self.lowering.documents;
        match documents.follow(node.place.clone()) {
            Ok(place) => Ok(Node {
                tree: documents.tree(&place),
                place,
            }),
            Err(cause) => Err(Skip::Reference {
                cause,
                place: documents.describe(&node.place),
            }),
        }
    }

    pub(super) fn misshapen(&self, node: &Node, expected: &'static str) -> Skip {
        let place = self.lowering.documents.describe(&node.place);
        Skip::Misshapen { expected, place }
    }

    pub(super) fn warn(&mut self, node: &Node, message: impl Into<String>) {
        self.lowering.documents.warn(&node.place, message);
    }

    pub(super) fn check_keys(&mut self, node: &Node, known: &str) {
        let documents = &mut self.lowering.documents;
        documents.check_keys(node.value(), &node.place, known);
    }
}
