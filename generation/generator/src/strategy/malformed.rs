//! Requests that break the spec in exactly one way, to reach a service's validation and its error
//! handlers: a body cut short, a wrong media type, a missing field, a value out of range.

use std::collections::VecDeque;

use serde_json::{Value, json};
use tecton_suite::Test;

use super::{Context, Proposal, Strategy, by_rank};
use crate::plan::{Builder, Change, Row, Space, Stage};
use crate::request::{Inputs, Syntax};
use crate::{Bound, Class, Component, Location, Options, Primitive, random};

/// The most fields of a body that are each left out in turn.
const MAX_FIELDS: usize = 100;

pub(super) struct Malformed;

impl Strategy for Malformed {
    fn name(&self) -> &'static str {
        "malformed"
    }

    fn share(&self, options: &Options) -> Option<usize> {
        options.malformed.then_some(1)
    }

    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        let (typical, layout) = (&context.baselines.typical, &builder.space.operation.layout);
        let (mut proposals, may_spoil_body) =
            (Vec::new(), may_spoil(&builder.space, Location::Body));
        if let Some((body, test)) = layout.body.as_ref().zip(builder.exact(typical)) {
            let media = body.media.iter().map(|(media, _)| media);
            let takes_any = media.clone().any(|media| media.open);
            let declared = Vec::from_iter(media.filter(|_| !takes_any).map(|it| &*it.content_type));
            let garbled = garbled(&test, &declared)
                .into_iter()
                .filter(|_| may_spoil_body);
            proposals.extend(garbled.map(|test| Proposal::test(Stage::Unlikely, test)));
        }
        for (index, (parameter, _)) in layout.parameters.iter().enumerate() {
            if parameter.input.required && may_spoil(&builder.space, parameter.location) {
                proposals.push(damaged(move |inputs| inputs.parameters[index] = None));
            }
        }
        if may_spoil_body {
            proposals.extend(damaged_bodies(&builder.space, typical));
        }
        proposals.extend(by_rank(wrong_values(&mut builder.space)).map(Proposal::flaw));
        proposals
    }
}

/// A part of the request whose values are in a values file is sent only as the file has it.
fn may_spoil(space: &Space, location: Location) -> bool {
    let mut components = space.operation.components.iter().zip(&space.domains);
    !components.any(|(component, domain)| domain.is_pinned && component.location == location)
}

/// The typical request after `damage`, if that makes it invalid.
fn damaged(damage: impl FnOnce(&mut Inputs) + 'static) -> Proposal {
    Proposal::new(Stage::Unlikely, |builder, context| {
        let row = builder.with_unique_names(&context.baselines.typical);
        let mut inputs = builder.space.assemble(&row);
        damage(&mut inputs);
        builder.encode(&inputs).filter(|test| !test.valid)
    })
}

/// No body, each field left out, and each array or object made null or given the other's type.
fn damaged_bodies(space: &Space, typical: &Row) -> Vec<Proposal> {
    let (Some((media, body)), Some(layout)) =
        (space.assemble(typical).body, &space.operation.layout.body)
    else {
        return Vec::new();
    };
    let is_json = layout.media[media].0.syntax == Syntax::Json;
    let mut proposals = vec![damaged(|inputs| inputs.body = None)];
    let mut pending = VecDeque::from([(String::new(), &body)]);
    for _ in 0..MAX_FIELDS {
        let Some((pointer, value)) = pending.pop_front() else {
            break;
        };
        let replacements = match value {
            Value::Array(_) if is_json => vec![None, Some(Value::Null), Some(json!({}))],
            Value::Object(_) if is_json => vec![None, Some(Value::Null), Some(json!([]))],
            _ => vec![None],
        };
        for with in replacements {
            let pointer = pointer.clone();
            proposals.push(damaged(move |inputs| _ = replace(inputs, &pointer, with)));
        }
        for (name, field) in value.as_object().into_iter().flatten() {
            let name = name.replace('~', "~0").replace('/', "~1");
            pending.push_back((format!("{pointer}/{name}"), field));
        }
        pending.extend(value.get(0).map(|item| (format!("{pointer}/0"), item)));
    }
    proposals
}

/// Replaces the body's field at a JSON Pointer, or with `None` leaves it out.
fn replace(inputs: &mut Inputs, pointer: &str, with: Option<Value>) -> Option<Value> {
    let (_, body) = inputs.body.as_mut()?;
    if let Some(value) = with {
        return Some(std::mem::replace(body.pointer_mut(pointer)?, value));
    }
    let (parent, name) = pointer.rsplit_once('/')?;
    let parent = body.pointer_mut(parent)?.as_object_mut()?;
    parent.shift_remove(&name.replace("~1", "/").replace("~0", "~"))
}

/// `test` with its body cut short, and under a media type that is not among `declared`.
fn garbled(test: &Test, declared: &[&str]) -> Vec<Test> {
    let Some(content_type) = test.headers.get("content-type") else {
        return Vec::new();
    };
    let (mut tests, mut invalid) = (Vec::new(), test.clone());
    invalid.valid = false;
    let is_markup = matches!(Syntax::of(content_type), Syntax::Json | Syntax::Xml);
    if let Some(body) = &test.body
        && is_markup
        && body.starts_with(['{', '[', '<'])
    {
        let body = Some(body[..body.floor_char_boundary(body.len() / 2)].to_owned());
        tests.push(Test {
            body,
            ..invalid.clone()
        });
    }
    let is_new = |name: &&str| !declared.iter().any(|known| known.starts_with(name));
    let other = ["text/plain", "application/json"].into_iter().find(is_new);
    if let Some(other) = other.filter(|_| !declared.is_empty()) {
        invalid.headers["content-type"] = other.to_owned();
        tests.push(invalid);
    }
    tests
}

/// For each input, those of its wrong values that the spec really forbids, ranked.
fn wrong_values(space: &mut Space) -> Vec<(usize, Change)> {
    let (schemas, mut changes) = (&space.operation.schemas, Vec::new());
    for (index, component) in space.inputs() {
        let (inner, is_pinned) = (&component.inner, space.domains[index].is_pinned);
        let breaks = |it: &Value| {
            !is_pinned && inner.medium.carries(it) && !schemas.accepts(&inner.schemas, it)
        };
        for (rank, value) in wrong(component).into_iter().filter(breaks).enumerate() {
            changes.push((rank, (index, space.add(index, value, Class::Invalid))));
        }
    }
    changes
}

/// Values just outside the constraints, one of a wrong type, and null.
fn wrong(component: &Component) -> Vec<Value> {
    let (constraints, mut values) = (&component.constraints, Vec::new());
    if component.primitive() == Some(Primitive::String) {
        let short = constraints.min_length.map(|min| min - 1);
        let long = constraints.max_length.map(|max| max.saturating_add(1));
        let lengths = short
            .into_iter()
            .chain(long)
            .filter(|&it| it <= random::MAX_LENGTH);
        values.extend(lengths.map(|length| Value::from("x".repeat(length))));
        // This fits no enum, no format and few patterns.
        values.push(json!("~no such value~"));
        values.extend(component.inner.medium.is_json().then(|| json!({})));
    } else {
        values.extend(constraints.minimum.as_ref().and_then(|it| beyond(it, -1)));
        values.extend(constraints.maximum.as_ref().and_then(|it| beyond(it, 1)));
        values.push(json!("text"));
    }
    values.push(Value::Null);
    values
}

fn beyond(Bound { value, exclusive }: &Bound, by: i8) -> Option<Value> {
    let number = match value.as_i128() {
        _ if *exclusive => Some(value.clone()),
        Some(whole) => serde_json::Number::from_i128(whole + i128::from(by)),
        None => serde_json::Number::from_f64(value.as_f64()? + f64::from(by)),
    };
    number.map(Value::Number)
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use crate::fixture::*;

    #[test]
    fn malformed_requests_have_one_flaw_each() {
        let fields =
            json!({"n": {"type": "integer", "minimum": 1, "maximum": 1}, "b": {"const": true}});
        let spec = posting(
            json!({"Body": {"type": "object", "required": ["n", "b"], "properties": fields}}),
        );
        let suite = random(&spec, &with(|options| options.malformed = true));
        assert_eq!(suite.tests.iter().filter(|test| test.valid).count(), 1);
        let invalid = || suite.tests.iter().filter(|test| !test.valid);
        for value in ["0", "2", "null", "\"text\""] {
            let wanted = format!(r#"{{"n":{value},"b":true}}"#);
            assert!(
                invalid().any(|test| test.body.as_ref() == Some(&wanted)),
                "{wanted}"
            );
        }
        for wanted in [
            Some(r#"{"b":true}"#),
            Some(r#"{"n":1}"#),
            Some(r#"{"n":1,""#),
            Some("[]"),
            None,
        ] {
            assert!(
                invalid().any(|test| test.body.as_deref() == wanted),
                "{wanted:?}"
            );
        }
        assert!(
            invalid().any(|test| test.body == suite.tests[0].body
                && test.headers["content-type"] == "text/plain")
        );
        assert!(
            targets(&random(
                &query("ab", true),
                &with(|options| options.malformed = true)
            ))
            .contains(&"/a?b=1")
        );
    }
}
