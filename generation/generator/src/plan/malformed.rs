//! Requests that break the spec in exactly one way.

use std::collections::{HashSet, VecDeque};

use serde_json::{Number, Value, json};
use tecton_suite::Test;

use super::base::is_link;
use super::optionals::Change;
use super::sweep::in_turn;
use super::table::Table;
use crate::request::{Inputs, Syntax};
use crate::{Bound, Class, Component, Location, Primitive, random};

/// The most fields of a body that are each left out in turn.
const MAX_FIELDS: usize = 100;

/// One way to spoil the inputs of a request.
pub(super) enum Damage {
    Parameter(usize),
    Body,
    /// The field at a JSON Pointer is left out, or replaced.
    Field(String, Option<Value>),
}

impl Table<'_> {
    /// The invalid values of the pool, once for each family.
    pub(super) fn invalid_values(&self) -> Vec<Change> {
        let mut seen = HashSet::new();
        let components = self.operation.components.iter().enumerate();
        let components = components.filter(|(_, component)| !is_link(component));
        let cells = components.flat_map(|(index, component)| {
            (0..self.given[index]).map(move |cell| (index, component, cell))
        });
        let invalid = cells.filter(|&(index, component, cell)| {
            let cell = &self.cells[index][cell];
            cell.class == Class::Invalid && seen.insert((&component.family, &cell.value))
        });
        let turn = |index: usize, cell: usize| self.cells[index][cell].turn;
        in_turn(
            invalid
                .map(|(index, _, cell)| (turn(index, cell), (index, cell)))
                .collect(),
        )
    }

    /// Values just outside the constraints, of a wrong type, and null. Every component has its
    /// first before any has its second.
    pub(super) fn wrong_values(&mut self) -> Vec<Change> {
        let operation = self.operation;
        let mut changes = Vec::new();
        for (index, component) in self.inputs_by_family() {
            if self.pinned[index] {
                continue;
            }
            let breaks = |value: &Value| {
                component.inner.medium.carries(value)
                    && !operation.schemas.accepts(&component.inner.schemas, value)
            };
            for (turn, value) in wrong(component).into_iter().filter(breaks).enumerate() {
                changes.push((turn, (index, self.add(index, value, Class::Invalid))));
            }
        }
        in_turn(changes)
    }

    /// Whether a person listed values for that part of the request, which then is not spoilt.
    pub(super) fn is_pinned(&self, location: Location) -> bool {
        self.operation
            .components
            .iter()
            .zip(&self.pinned)
            .any(|(component, &pinned)| pinned && component.location == location)
    }

    /// Each parameter and field left out, and each array or object made null or of another type.
    pub(super) fn damages(&self, inputs: &Inputs) -> Vec<Damage> {
        let layout = &self.operation.layout;
        let parameters = layout.parameters.iter().enumerate();
        let required = parameters.filter(|(_, (parameter, _))| {
            parameter.input.required && !self.is_pinned(parameter.location)
        });
        let mut damages = Vec::from_iter(required.map(|(index, _)| Damage::Parameter(index)));
        let Some(((media, body), layout)) = inputs
            .body
            .as_ref()
            .zip(layout.body.as_ref())
            .filter(|_| !self.is_pinned(Location::Body))
        else {
            return damages;
        };
        damages.push(Damage::Body);
        let is_json = layout.media[*media].0.syntax == Syntax::Json;
        let mut pending = VecDeque::from([(String::new(), body)]);
        for _ in 0..MAX_FIELDS {
            let Some((pointer, value)) = pending.pop_front() else {
                break;
            };
            let mut replacements = vec![None];
            if is_json && (value.is_array() || value.is_object()) {
                replacements.extend([
                    Some(Value::Null),
                    Some(if value.is_array() {
                        json!({})
                    } else {
                        json!([])
                    }),
                ]);
            }
            damages.extend(
                replacements
                    .into_iter()
                    .map(|with| Damage::Field(pointer.clone(), with)),
            );
            let fields = value.as_object().into_iter().flatten();
            pending.extend(fields.map(|(name, field)| {
                (
                    format!("{pointer}/{}", name.replace('~', "~0").replace('/', "~1")),
                    field,
                )
            }));
            pending.extend(value.get(0).map(|item| (format!("{pointer}/0"), item)));
        }
        damages
    }
}

impl Damage {
    pub(super) fn done_to(&self, mut inputs: Inputs) -> Option<Inputs> {
        match self {
            Self::Parameter(index) => inputs.parameters[*index] = None,
            Self::Body => inputs.body = None,
            Self::Field(pointer, Some(value)) => {
                *inputs.body.as_mut()?.1.pointer_mut(pointer)? = value.clone()
            }
            Self::Field(pointer, None) => {
                let (parent, name) = pointer.rsplit_once('/')?;
                let parent = inputs
                    .body
                    .as_mut()?
                    .1
                    .pointer_mut(parent)?
                    .as_object_mut()?;
                parent.shift_remove(&name.replace("~1", "/").replace("~0", "~"));
            }
        }
        Some(inputs)
    }
}

/// `test` with its body cut short, and under a media type that is not among `declared`.
pub(super) fn garbled(test: &Test, declared: &[&str]) -> Vec<Test> {
    let Some(content_type) = test.headers.get("content-type") else {
        return Vec::new();
    };
    let invalid = || Test {
        valid: false,
        ..test.clone()
    };
    let mut tests = Vec::new();
    let is_markup = matches!(Syntax::of(content_type), Syntax::Json | Syntax::Xml);
    if let Some(body) = test
        .body
        .as_ref()
        .filter(|body| is_markup && body.starts_with(['{', '[', '<']))
    {
        let body = Some(body[..body.floor_char_boundary(body.len() / 2)].to_owned());
        tests.push(Test { body, ..invalid() });
    }
    let is_declared = |name: &&str| declared.iter().any(|known| known.starts_with(name));
    if let Some(other) = ["text/plain", "application/json"]
        .into_iter()
        .find(|name| !is_declared(name))
        .filter(|_| !declared.is_empty())
    {
        let mut test = invalid();
        test.headers
            .insert("content-type".to_owned(), other.to_owned());
        tests.push(test);
    }
    tests
}

fn wrong(component: &Component) -> Vec<Value> {
    let Some(primitive) = component.primitive() else {
        return Vec::new();
    };
    let constraints = &component.constraints;
    let beyond = |bound: &Option<Bound>, by: i8| {
        let Bound { value, exclusive } = bound.as_ref()?;
        match value.as_i128() {
            _ if *exclusive => Some(value.clone()),
            Some(whole) => Number::from_i128(whole + i128::from(by)),
            None => Number::from_f64(value.as_f64()? + f64::from(by)),
        }
    };
    let mut values = Vec::new();
    if primitive == Primitive::String {
        let lengths = [
            constraints.min_length.map(|min| min - 1),
            constraints.max_length.map(|max| max.saturating_add(1)),
        ];
        values.extend(
            lengths
                .into_iter()
                .flatten()
                .filter(|&length| length <= random::MAX_LENGTH)
                .map(|length| "x".repeat(length).into()),
        );
        // This fits no enum, no format and few patterns.
        values.push(json!("~no such value~"));
        values.extend(component.inner.medium.is_json().then(|| json!({})));
    } else {
        values.extend(
            [
                beyond(&constraints.minimum, -1),
                beyond(&constraints.maximum, 1),
            ]
            .into_iter()
            .flatten()
            .map(Value::Number),
        );
        values.push(json!("text"));
    }
    values.push(Value::Null);
    values
}
