//! Turns a schema of any OpenAPI version into JSON Schema 2020-12, for the `jsonschema` crate.
//!
//! It errs towards accepting. Formats are not checked, `oneOf` is read as `anyOf`, and what is
//! misspelt or leads nowhere allows any value.

use jsonschema::{Draft, ValidationError, Validator};
use serde_json::{Map, Value, json};
use tecton_fault::id_of;

use crate::files::{Files, Node};

const TYPES: [&str; 7] = [
    "object", "array", "string", "number", "integer", "boolean", "null",
];
const COUNTS: [&str; 6] = [
    "minLength",
    "maxLength",
    "minItems",
    "maxItems",
    "minProperties",
    "maxProperties",
];
/// The most characters of a value that a message quotes.
const QUOTED: usize = 40;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Request,
    Response,
}

/// `None` if there is no schema, or one that cannot be compiled.
pub(crate) fn validator(files: &mut Files, node: &Node, direction: Direction) -> Option<Validator> {
    node.value().as_object()?;
    let mut writer = Writer {
        files,
        direction,
        definitions: Map::new(),
        pending: Vec::new(),
    };
    let mut schema = writer.schema(node);
    while let Some((name, node)) = writer.pending.pop() {
        writer.definitions[&name] = writer.schema(&node);
    }
    schema["$defs"] = writer.definitions.into();
    jsonschema::options()
        .with_draft(Draft::Draft202012)
        .build(&schema)
        .ok()
}

/// Whether the schema wants the body as one string, and so takes JSON for the text that it is.
pub(crate) fn takes_as_text(schema: &Validator, body: &str) -> bool {
    let is_for_type = |it: ValidationError| it.kind().keyword() == "type";
    schema.is_valid(&body.into()) && schema.iter_errors(&json!({})).any(is_for_type)
}

/// An error in one line, such as `null at /items/0/name is not of type "string"`.
pub(crate) fn explain(error: &ValidationError, whole: &str) -> String {
    let (value, pointer) = (error.instance(), error.instance_path().as_str());
    let place = if pointer.is_empty() { whole } else { pointer };
    let text = value.to_string();
    match text.len() <= QUOTED {
        _ if error.kind().keyword().ends_with("roperties")
            || error.kind().keyword() == "required" =>
        {
            format!("in {place}, {}", error.masked_with("the object"))
        }
        true => error.masked_with(format!("{text} at {place}")).to_string(),
        false => error.masked_with(place).to_string(),
    }
}

/// How far `allOf` is followed for a field's own schema. It may lead in a circle.
const MAX_PARTS_DEPTH: usize = 4;

struct Writer<'a> {
    files: &'a mut Files,
    direction: Direction,
    definitions: Map<String, Value>,
    pending: Vec<(String, Node)>,
}

impl Writer<'_> {
    fn schema(&mut self, node: &Node) -> Value {
        let (given, mut schema) = (node.value(), json!({}));
        if self.is_absent(given) {
            return schema;
        }
        if let Some(target) = self.files.target(node) {
            let name = id_of(self.files.name(&target));
            if !self.definitions.contains_key(&name) {
                self.definitions.insert(name.clone(), true.into());
                self.pending.push((name.clone(), target));
            }
            schema["$ref"] = format!("#/$defs/{name}").into();
        }
        constrain(given, &mut schema);
        self.object(node, &mut schema);
        if given["items"].is_object() && given.get("prefixItems").is_none() {
            schema["items"] = self.schema(&node.child("items"));
        }
        let mut parts = Vec::from_iter(node.child("allOf").items().map(|it| self.schema(&it)));
        let mut is_nullable = given["nullable"] == true || given["x-nullable"] == true;
        for key in ["anyOf", "oneOf"] {
            let list = node.child(key);
            let (nulls, others): (Vec<_>, Vec<_>) =
                list.items().partition(|it| it.value()["type"] == "null");
            is_nullable |= !nulls.is_empty();
            let mut others = Vec::from_iter(others.iter().map(|it| self.schema(it)));
            parts.extend(if others.len() > 1 {
                Some(json!({"anyOf": others}))
            } else {
                others.pop()
            });
        }
        // One part of `allOf` may require a field that another part excuses.
        let excused = self.excused(node, 0);
        for part in parts.iter_mut().chain([&mut schema]) {
            if let Some(required) = part.get_mut("required").and_then(Value::as_array_mut) {
                required.retain(|it| !excused.iter().any(|name| it == name));
            }
        }
        if !parts.is_empty() {
            schema["allOf"] = parts.into();
        }
        if is_nullable { or_null(schema) } else { schema }
    }

    /// Whether a field is one that this direction never has.
    fn is_absent(&self, field: &Value) -> bool {
        match self.direction {
            Direction::Request => field["readOnly"] == true,
            Direction::Response => field["writeOnly"] == true,
        }
    }

    /// The fields of an object and its `allOf` that may be left out, even if they are required.
    fn excused(&mut self, node: &Node, depth: usize) -> Vec<String> {
        let (mut names, fields) = (Vec::new(), node.child("properties"));
        for (name, field) in fields.members() {
            let target = self.files.follow(field.clone());
            let is_optional = |it: &Value| {
                self.is_absent(it)
                    || self.direction == Direction::Request && it.get("default").is_some()
            };
            if is_optional(field.value()) || is_optional(target.value()) {
                names.push(name.clone());
            }
        }
        for part in node
            .child("allOf")
            .items()
            .filter(|_| depth < MAX_PARTS_DEPTH)
        {
            let part = self.files.follow(part);
            names.extend(self.excused(&part, depth + 1));
        }
        names
    }

    fn object(&mut self, node: &Node, schema: &mut Value) {
        let (given, fields) = (node.value(), node.child("properties"));
        let listed = given["required"].as_array().into_iter().flatten();
        let mut required = Vec::from_iter(listed.filter_map(Value::as_str));
        required.sort_unstable();
        required.dedup();
        for (name, field) in fields.members() {
            // Swagger 2 has no way to say that a field may be null.
            let may_be_null =
                self.files.root.value().get("swagger").is_some() && !required.contains(&&**name);
            let own = self.schema(&field);
            schema["properties"][name] = if may_be_null { or_null(own) } else { own };
        }
        if !required.is_empty() {
            schema["required"] = json!(required);
        }
        match &given["additionalProperties"] {
            _ if given.get("patternProperties").is_some() => {}
            Value::Object(_) => {
                schema["additionalProperties"] = self.schema(&node.child("additionalProperties"))
            }
            // A service may fairly ignore a field that it does not know.
            Value::Bool(false) if self.direction == Direction::Response => {
                schema["additionalProperties"] = false.into()
            }
            _ => {}
        }
    }
}

/// Unlike `anyOf`, this keeps the errors of `schema` in sight.
fn or_null(schema: Value) -> Value {
    json!({"if": {"type": "null"}, "else": schema})
}

/// Copies the keywords that hold no schema, where they are well formed.
fn constrain(given: &Value, schema: &mut Value) {
    let names = given["type"]
        .as_array()
        .map_or(std::slice::from_ref(&given["type"]), Vec::as_slice);
    if !names.is_empty() && names.iter().all(|it| TYPES.iter().any(|known| it == known)) {
        schema["type"] = given["type"].clone();
    }
    // Generators of specs often list a number's choices as text, or an array's on the array.
    let is_mistyped =
        |it: &Value| it.is_string() != (given["type"] == "string") && given["type"].is_string();
    let choices = given["enum"].as_array().filter(|it| !it.is_empty());
    if choices.is_some_and(|it| !it.iter().filter(|it| !it.is_null()).any(is_mistyped)) {
        schema["enum"] = given["enum"].clone();
    }
    for (key, value) in given.as_object().into_iter().flatten() {
        let exclusive = match &**key {
            "minimum" => "exclusiveMinimum",
            "maximum" => "exclusiveMaximum",
            _ => "",
        };
        match &**key {
            "minimum" | "maximum" if value.is_number() && given[exclusive] == true => {
                schema[exclusive] = value.clone()
            }
            "minimum" | "maximum" | "exclusiveMinimum" | "exclusiveMaximum"
                if value.is_number() =>
            {
                schema[key] = value.clone()
            }
            "pattern" if jsonschema::validator_for(&json!({key: value})).is_ok() => {
                schema[key] = value.clone()
            }
            name if name == "const" || COUNTS.contains(&name) && value.is_u64() => {
                schema[key] = value.clone()
            }
            _ => {}
        }
    }
}
