//! Turns the schemas of any spec version into the type model.

use std::collections::HashMap;
use std::sync::Arc;

use serde_json::Value;

use super::{Pattern, Schema, SchemaId, Schemas, Span, Type, keyword};
use crate::spec::{Documents, Place};

/// The most schemas that a spec's requests may use.
pub(crate) const MAX_SCHEMAS: usize = 250_000;

/// Builds the graph on demand. A queue stands in for recursion, so long chains are harmless.
pub(crate) struct Lowering {
    pub(crate) documents: Documents,
    /// True from OpenAPI 3.1 on, where schemas are JSON Schema proper.
    modern: bool,
    pub(super) schemas: Schemas,
    ids: HashMap<Place, SchemaId>,
    queue: Vec<(SchemaId, Place)>,
    patterns: HashMap<String, Arc<Pattern>>,
    /// For each document that was searched, the named schemas that extend each schema.
    pub(super) subtypes: HashMap<usize, HashMap<Place, Vec<Place>>>,
    /// The schemas with a discriminator, whose tags are checked once all schemas are read.
    pub(super) discriminated: Vec<(SchemaId, Place)>,
}

impl Lowering {
    pub(crate) fn new(documents: Documents, modern: bool) -> Self {
        Self {
            documents,
            modern,
            schemas: Schemas::default(),
            ids: HashMap::new(),
            queue: Vec::new(),
            patterns: HashMap::new(),
            subtypes: HashMap::new(),
            discriminated: Vec::new(),
        }
    }

    /// The id of the schema at `place`. Where there is none, any value is allowed.
    pub(crate) fn schema(&mut self, place: Place) -> SchemaId {
        if let Some(&id) = self.ids.get(&place) {
            return id;
        }
        let id = self.add(Schema::default());
        self.ids.insert(place.clone(), id);
        self.queue.push((id, place));
        id
    }

    /// Adds a schema that the spec only implies. Past the limit nothing more is stored.
    pub(crate) fn add(&mut self, schema: Schema) -> SchemaId {
        if self.schemas.0.len() <= MAX_SCHEMAS {
            self.schemas.0.push(schema);
        }
        SchemaId(self.schemas.0.len() - 1)
    }

    /// Reads all that was asked for and all that it refers to. `None` is past [`MAX_SCHEMAS`].
    pub(crate) fn finish(mut self) -> Option<(Schemas, Documents)> {
        while self.schemas.0.len() <= MAX_SCHEMAS {
            let Some((id, place)) = self.queue.pop() else {
                self.check_tags();
                return Some((self.schemas, self.documents));
            };
            let document = self.documents.tree(&place);
            let mut schema = self.lower(id, place.in_tree(&document), &place);
            schema.name = self.documents.type_name(&place).map(Into::into);
            self.schemas.0[id.0] = schema;
        }
        None
    }

    fn lower(&mut self, id: SchemaId, node: &Value, place: &Place) -> Schema {
        let mut schema = keyword::annotations(node);
        match node {
            Value::Bool(false) => schema.types = Some(Vec::new()),
            Value::Object(_) | Value::Bool(true) | Value::Null => {}
            _ => self.warn(place, "this is not a schema, so it stands for any value"),
        }
        self.documents.check_keys(node, place, keyword::KNOWN);
        if let Some(reference) = node["$ref"].as_str().or(node["$dynamicRef"].as_str()) {
            match self.documents.resolve(place, reference) {
                Ok(target) => schema.reference = Some(self.schema(target)),
                Err(error) => self.warn(place, format!("{error}, so it stands for any value")),
            }
            if !self.modern {
                return schema;
            }
        }
        for name in keyword::constraints(node, !self.modern, &mut schema) {
            let message = format!("the type `{name}` is unknown, and is ignored");
            self.warn(place, message);
        }
        let choices = schema.choices.as_deref().unwrap_or_default();
        if let Some(warning) = keyword::choice_warning(node, choices) {
            self.warn(place, warning);
        }
        for key in keyword::not_numeric(node) {
            let message = format!("`{key}` is no number, and is ignored");
            self.warn(&place.child(key), message);
        }
        let pattern = node["pattern"].as_str();
        schema.pattern = pattern.and_then(|source| self.pattern(source, place));
        self.array(node, place, &mut schema);
        self.object(node, place, &mut schema);
        schema.all_of = self.list(node, place, "allOf");
        schema.any_of = self.list(node, place, "anyOf");
        schema.one_of = self.list(node, place, "oneOf");
        schema.not = self.child(node, place, "not");
        schema.condition = self.child(node, place, "if").map(|test| {
            let then = self.child(node, place, "then");
            (test, then, self.child(node, place, "else"))
        });
        schema.discriminator = self.discriminator(id, node, place);
        schema
    }

    fn array(&mut self, node: &Value, place: &Place, schema: &mut Schema) {
        let (prefix, rest) = match node["items"].is_array() {
            true => ("items", "additionalItems"),
            false => ("prefixItems", "items"),
        };
        schema.prefix = self.list(node, place, prefix);
        schema.items = self.child(node, place, rest);
        if let choices @ Some(_) = keyword::item_choices(node) {
            let message = "this `enum` belongs in `items`, and is read as if it were there";
            self.warn(&place.child("enum"), message);
            schema.items = Some(self.add(Schema {
                reference: schema.items,
                choices,
                ..Schema::default()
            }));
        }
        schema.unevaluated_items = self.child(node, place, "unevaluatedItems");
        schema.contains = self.child(node, place, "contains").map(|id| {
            let Span { min, max } = keyword::span(node, "minContains", "maxContains");
            let min = node.get("minContains").map_or(1, |_| min);
            (id, Span { min, max })
        });
    }

    fn object(&mut self, node: &Value, place: &Place, schema: &mut Schema) {
        let members = |key: &'static str| {
            let members = node[key].as_object().into_iter().flatten();
            members.map(move |(name, member)| (name, member, place.child(key).child(name)))
        };
        for (name, member, at) in members("properties") {
            if keyword::flag(&member["required"]) && !schema.required.contains(name) {
                let message = "a property belongs in its object's `required` list, \
                               and is read as if it were there";
                self.warn(&at.child("required"), message);
                schema.required.push(name.clone());
            }
            schema.properties.insert(name.clone(), self.schema(at));
        }
        for (source, _, at) in members("patternProperties") {
            if let pattern @ Some(_) = self.pattern(source, &at) {
                let key = self.add(Schema {
                    pattern,
                    ..Schema::default()
                });
                schema.patterned.push((key, self.schema(at)));
            }
        }
        let dependents = ["dependencies", "dependentRequired", "dependentSchemas"];
        for (name, member, at) in dependents.into_iter().flat_map(members) {
            let id = match member.is_array() {
                true => self.add(Schema {
                    required: keyword::strings(member),
                    ..Schema::default()
                }),
                false => self.schema(at),
            };
            schema.dependents.push((name.clone(), id));
        }
        schema.additional = self.child(node, place, "additionalProperties");
        schema.unevaluated = self.child(node, place, "unevaluatedProperties");
        schema.keys = self.child(node, place, "propertyNames");
    }

    fn child(&mut self, node: &Value, place: &Place, key: &str) -> Option<SchemaId> {
        node.get(key).map(|_| self.schema(place.child(key)))
    }

    fn list(&mut self, node: &Value, place: &Place, key: &str) -> Vec<SchemaId> {
        let count = node[key].as_array().map_or(0, Vec::len);
        (0..count)
            .map(|index| self.schema(place.child(key).child(&index.to_string())))
            .collect()
    }

    fn pattern(&mut self, source: &str, place: &Place) -> Option<Arc<Pattern>> {
        if !self.patterns.contains_key(source) {
            match Pattern::new(source) {
                Ok(pattern) => drop(self.patterns.insert(source.to_owned(), Arc::new(pattern))),
                Err(error) => self.warn(place, error.to_string()),
            }
        }
        self.patterns.get(source).cloned()
    }

    pub(super) fn warn(&mut self, place: &Place, message: impl Into<String>) {
        self.documents.warn(place, message);
    }

    /// A schema that allows only one type, and whatever `also` allows.
    pub(crate) fn narrowed(&mut self, also: SchemaId, only: Type) -> SchemaId {
        self.add(Schema {
            reference: Some(also),
            ..Schema::of_type(only)
        })
    }
}
