//! The JSON schemas that answers are held to.

use serde_json::{Map, Value, json};
use tecton_generator::{Component, Primitive};

use crate::prompt::Prompt;

/// A small model does not end a string by itself.
const MAX_LENGTH: usize = 40;
/// The formats that servers' grammars know.
const FORMATS: [&str; 4] = ["date", "time", "date-time", "uuid"];

/// The schema of an answer, within the subset that OpenAI's strict mode takes. With a `prompt` it
/// admits only the names of that prompt's inputs.
pub(crate) fn schema(prompt: Option<&Prompt>) -> Value {
    let list = |items: Value| json!({"type": "array", "items": items});
    let kinds = ["string", "number", "boolean", "null"].map(|kind| json!({"type": kind}));
    let values = list(json!({"anyOf": kinds}));
    let name = |with_others: bool| {
        prompt.map_or(json!({"type": "string"}), |prompt| {
            let others = prompt.others.iter().filter(|_| with_others);
            let names = prompt.asked.iter().chain(others).map(|(name, _)| name);
            json!({"type": "string", "enum": Vec::from_iter(names)})
        })
    };
    let input =
        json!({"input": name(false), "typical": values, "boundary": values, "invalid": values});
    object(json!({
        "values": list(object(input)),
        "together": object(json!({"inputs": list(name(true)), "rows": list(values)})),
    }))
}

/// The schema that requires values of the right type for every input. A server that turns it into
/// a grammar leaves the model no way to skip an input, or to run on.
pub(crate) fn typed_schema(inputs: &[(String, Component)], has_bounds: bool) -> Value {
    let list = |(name, component): &(String, Component)| {
        let kind = match component.primitive() {
            Some(Primitive::Any) | None => Primitive::String,
            Some(other) => other,
        };
        let mut list = json!({"type": "array", "items": {"type": kind.to_string()}});
        if has_bounds {
            (list["minItems"], list["maxItems"]) = (2.into(), 3.into());
            for (keyword, bound) in bounds(kind, component) {
                list["items"][keyword] = bound;
            }
        }
        (name.clone(), list)
    };
    object(Map::from_iter(inputs.iter().map(list)).into())
}

/// Patterns are left out: each server takes another subset of them.
fn bounds(kind: Primitive, component: &Component) -> Vec<(&'static str, Value)> {
    let rules = &component.constraints;
    if kind != Primitive::String {
        let ends = [
            (&rules.minimum, ["minimum", "exclusiveMinimum"], i32::MIN),
            (&rules.maximum, ["maximum", "exclusiveMaximum"], i32::MAX),
        ];
        // An open end is closed, since a small model does not end a number by itself either.
        let fits = |number: f64| number.abs() < f64::from(i32::MAX);
        let is_small = (ends.iter().filter_map(|it| it.0.as_ref()?.value.as_f64())).all(fits);
        let end = |(bound, keywords, usual): (&Option<_>, [&'static str; 2], i32)| match bound {
            Some(tecton_generator::Bound { value, exclusive }) => {
                Some((keywords[usize::from(*exclusive)], json!(value)))
            }
            None => (is_small && kind == Primitive::Integer).then(|| (keywords[0], json!(usual))),
        };
        return ends.into_iter().filter_map(end).collect();
    }
    if let Some(format) = rules.format.as_deref().filter(|it| FORMATS.contains(it)) {
        return vec![("format", json!(format))];
    }
    let least = rules.min_length.unwrap_or(1);
    let most = rules
        .max_length
        .unwrap_or(usize::MAX)
        .min(MAX_LENGTH.max(least));
    vec![
        ("minLength", json!(least.min(most))),
        ("maxLength", json!(most)),
    ]
}

fn object(properties: Value) -> Value {
    let names = Vec::from_iter(
        properties
            .as_object()
            .into_iter()
            .flat_map(Map::keys)
            .cloned(),
    );
    json!({"type": "object", "properties": properties, "required": names, "additionalProperties": false})
}
