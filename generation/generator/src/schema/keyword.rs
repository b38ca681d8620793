//! The keywords that hold no schema, read forgivingly.

use std::cmp::Ordering;

use serde::Deserialize;
use serde_json::{Number, Value};

use super::{Schema, Span, Type, number};
use crate::request::encoding::is_header_value;
use crate::{Bound, Primitive};

/// The keys of a schema, and of a Swagger 2 parameter, which is read as one.
pub(super) const KNOWN: &str = "$ref $id $schema $anchor $defs $comment $dynamicRef $dynamicAnchor \
    definitions title description default example examples deprecated externalDocs readOnly \
    writeOnly xml type nullable enum const format contentEncoding contentMediaType contentSchema \
    minimum maximum exclusiveMinimum exclusiveMaximum multipleOf minLength maxLength pattern items \
    prefixItems additionalItems unevaluatedItems minItems maxItems uniqueItems contains minContains \
    maxContains properties required patternProperties additionalProperties unevaluatedProperties \
    propertyNames minProperties maxProperties dependencies dependentRequired dependentSchemas allOf \
    anyOf oneOf not if then else discriminator id name in schema collectionFormat allowEmptyValue \
    style explode";

/// The keywords that take a number.
const NUMERIC: &str = "minimum maximum multipleOf minLength maxLength minItems maxItems";

/// A flag, also where it is given as text, or in YAML 1.1's words.
pub(crate) fn flag(value: &Value) -> bool {
    let is_yes = |text: &str| matches!(&*text.to_ascii_lowercase(), "true" | "yes" | "on");
    *value == true || value.as_str().is_some_and(is_yes)
}

fn numeric(value: &Value) -> Option<Number> {
    match value {
        Value::Number(number) => Some(number::tidy(number.clone())),
        _ => number::parse(value.as_str()?).map(number::tidy),
    }
}

/// The keywords of `node` that need a number and have something else.
pub(super) fn not_numeric(node: &Value) -> impl Iterator<Item = &'static str> {
    let is_wrong = |value: &Value| !value.is_null() && numeric(value).is_none();
    NUMERIC.split(' ').filter(move |key| is_wrong(&node[key]))
}

pub(super) fn span(node: &Value, min: &str, max: &str) -> Span {
    let count = |key: &str| {
        let count = numeric(&node[key])?.as_f64()?;
        (count >= 0.0).then_some(count as usize)
    };
    Span {
        min: count(min).unwrap_or(0),
        max: count(max),
    }
}

/// The strings in a list. Anything else is passed over.
pub(crate) fn strings(value: &Value) -> Vec<String> {
    let items = value.as_array().into_iter().flatten();
    items.filter_map(Value::as_str).map(str::to_owned).collect()
}

/// The keywords that describe a schema and constrain nothing. They count even beside a `$ref`.
pub(super) fn annotations(node: &Value) -> Schema {
    let doc = node["description"].as_str().or(node["title"].as_str());
    let single = ["default", "example", "x-example"].map(|key| &node[key]);
    let listed = node["examples"].as_array().into_iter().flatten();
    let examples = single.into_iter().chain(listed);
    Schema {
        doc: doc
            .map(str::trim)
            .filter(|it| !it.is_empty())
            .map(Into::into),
        examples: examples.filter(|it| !it.is_null()).cloned().collect(),
        read_only: flag(&node["readOnly"]),
        xml: node.get("xml").and_then(|xml| Box::deserialize(xml).ok()),
        ..Schema::default()
    }
}

/// Reads the constraints on primitives, and returns the type names that mean nothing.
pub(super) fn constraints(node: &Value, has_nullable: bool, schema: &mut Schema) -> Vec<String> {
    let names = match &node["type"] {
        Value::Array(names) => names.iter().map(|n| n.as_str().unwrap_or("null")).collect(),
        name => Vec::from_iter(name.as_str()),
    };
    let (known, unknown): (Vec<_>, Vec<_>) = names.iter().partition(|n| type_named(n).is_some());
    if unknown.is_empty() && !known.is_empty() {
        let mut types = Vec::from_iter(known.into_iter().filter_map(type_named));
        if has_nullable && (flag(&node["nullable"]) || flag(&node["x-nullable"])) {
            types.push(Type::Null);
        }
        schema.types = Some(types);
    }
    let format = node["format"].as_str().or(node["contentEncoding"].as_str());
    let is_file = names == ["file"] || node.get("contentMediaType").is_some();
    schema.format = format.or(is_file.then_some("binary")).map(str::to_owned);
    let media_type = node["contentMediaType"].as_str();
    let media_type = media_type.filter(|it| !it.contains('*') && is_header_value(it));
    schema.media_type = media_type.map(str::to_owned);
    schema.choices = choices(node, schema.types.as_deref());
    schema.minimum = bound(node, "minimum", "exclusiveMinimum", Ordering::Greater);
    schema.maximum = bound(node, "maximum", "exclusiveMaximum", Ordering::Less);
    schema.multiple_of = numeric(&node["multipleOf"]).filter(|n| n.as_f64() > Some(0.0));
    schema.length = span(node, "minLength", "maxLength");
    schema.size = span(node, "minItems", "maxItems");
    schema.entries = span(node, "minProperties", "maxProperties");
    schema.unique = flag(&node["uniqueItems"]);
    schema.required = strings(&node["required"]);
    unknown.into_iter().map(str::to_owned).collect()
}

fn type_named(name: &str) -> Option<Type> {
    Some(match name.to_lowercase().as_str() {
        "object" => Type::Object,
        "array" => Type::Array,
        "string" | "file" => Type::String,
        "number" | "float" | "double" => Type::Number,
        "integer" | "int" | "long" => Type::Integer,
        "boolean" | "bool" => Type::Boolean,
        "null" => Type::Null,
        _ => return None,
    })
}

/// Generators of specs often list an integer's choices as text, or an array's on the array.
fn choices(node: &Value, types: Option<&[Type]>) -> Option<Vec<Value>> {
    let listed = listed(node)?;
    let Some(types) = types else {
        return Some(listed.to_vec());
    };
    let fits = |value: &Value| Type::of(value).is_in(types);
    let primitive = match types.first()? {
        Type::String => Primitive::String,
        Type::Number => Primitive::Number,
        Type::Integer => Primitive::Integer,
        Type::Boolean => Primitive::Boolean,
        _ => return listed.iter().any(fits).then(|| listed.to_vec()),
    };
    let read = |value: &Value| match fits(value) {
        true => value.clone(),
        false => primitive.coerce(value.clone()),
    };
    Some(listed.iter().map(read).collect())
}

/// The choices that an array lists for itself, and that can only be meant for its items.
pub(super) fn item_choices(node: &Value) -> Option<Vec<Value>> {
    let is_for_array = |choice: &Value| choice.is_array() || choice.is_null();
    if node["type"] != "array" || listed(node)?.iter().any(is_for_array) {
        return None;
    }
    let item = node["items"]["type"].as_str().and_then(type_named);
    choices(node, item.as_ref().map(std::slice::from_ref))
}

/// What to tell the author where the `choices` that were read are not those that `node` lists.
pub(super) fn choice_warning(node: &Value, choices: &[Value]) -> Option<&'static str> {
    let pairs = listed(node)?.iter().zip(choices);
    let changed = Vec::from_iter(pairs.filter(|(written, read)| written != read));
    let loses_zeros = |(written, read): &(&Value, &Value)| written.is_f64() && read.is_string();
    if changed.iter().any(loses_zeros) {
        return Some(
            "a string's choice is written as a number, so `1.10` would be sent as `1.1`: quote it",
        );
    }
    (1..choices.len())
        .contains(&changed.len())
        .then_some("some choices in `enum` are not of its `type`, and are converted to it")
}

fn listed(node: &Value) -> Option<&[Value]> {
    match node.get("const") {
        Some(only) => Some(std::slice::from_ref(only)),
        None => Some(node["enum"].as_array()?.as_slice()).filter(|listed| !listed.is_empty()),
    }
}

/// An exclusive bound is a flag beside the bound up to OpenAPI 3.0, and a number after it.
fn bound(node: &Value, key: &str, exclusive_key: &str, tighter: Ordering) -> Option<Bound> {
    let read = |key: &str, exclusive| numeric(&node[key]).map(|value| Bound { value, exclusive });
    let plain = read(key, flag(&node[exclusive_key]));
    tightest(plain.into_iter().chain(read(exclusive_key, true)), tighter)
}

pub(super) fn tightest(bounds: impl Iterator<Item = Bound>, tighter: Ordering) -> Option<Bound> {
    bounds.reduce(
        |best, next| match number::compare(&next.value, &best.value) {
            Ordering::Equal if next.exclusive => next,
            order if order == tighter => next,
            _ => best,
        },
    )
}
