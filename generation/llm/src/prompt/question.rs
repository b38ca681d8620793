//! Which components are one and the same question to a model.

use std::collections::{HashMap, HashSet};

use tecton_generator::{Component, Location, Operation, Spec};

use super::Granularity;

/// A family of primitives in one operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Input {
    /// The operation's index in the spec.
    pub(crate) operation: usize,
    /// The index of the family's first component.
    pub(crate) component: usize,
    /// Inputs with the same question share their answer.
    pub(crate) question: usize,
}

/// The inputs of a spec, and the one that stands for each question.
#[derive(Debug)]
pub(crate) struct Questions {
    /// Each operation's inputs, also those whose values the spec lists.
    pub(crate) inputs: Vec<Vec<Input>>,
    /// By question: the least nested of its inputs, whose operation says most about it.
    pub(crate) homes: Vec<Input>,
}

impl Questions {
    pub(crate) fn of(spec: &Spec, granularity: Granularity) -> Self {
        let mut known = HashMap::new();
        let mut homes = Vec::<(usize, Input)>::new();
        let mut inputs = Vec::new();
        for (at, operation) in spec.operations().iter().enumerate() {
            let (mut own, mut families) = (Vec::new(), HashSet::new());
            for (index, component) in operation.components.iter().enumerate() {
                if component.primitive().is_none() || !families.insert(&component.family) {
                    continue;
                }
                let subject = match granularity {
                    Granularity::Operation => subject(operation, component),
                    Granularity::Component => format!("{} {}", operation.name, component.family),
                };
                let key = (subject, component.kind, component.constraints.to_string());
                let input = Input {
                    operation: at,
                    component: index,
                    question: *known.entry(key).or_insert(homes.len()),
                };
                let depth = component.family.matches('.').count();
                match homes.get_mut(input.question) {
                    Some(home) if depth < home.0 => *home = (depth, input),
                    Some(_) => {}
                    None => homes.push((depth, input)),
                }
                own.push(input);
            }
            inputs.push(own);
        }
        Self {
            inputs,
            homes: homes.into_iter().map(|(_, home)| home).collect(),
        }
    }
}

/// What a component is about, in words that are equal wherever it means the same.
fn subject(operation: &Operation, component: &Component) -> String {
    let Component {
        location,
        family,
        name,
        docs,
        ..
    } = component;
    let path = &operation.path;
    match (&component.owner, location) {
        (Some(owner), _) => format!("{owner}.{name}{}", below_name(component)),
        (None, Location::Body) => format!("{} {family}", operation.name),
        // `/users/{id}` and `/users/{id}/roles` name the same user.
        (None, Location::Path) => {
            let before = path.split(&format!("{{{name}}}")).next().unwrap_or(path);
            format!("{before} {name}{}", below_name(component))
        }
        (None, _) if docs.is_empty() => format!("{path} {location} {family}"),
        (None, _) => format!("{location} {family} {}", docs.join(" ")),
    }
}

/// What follows the property in a component's family: `.*` for the items of `tags`.
pub(super) fn below_name(component: &Component) -> &str {
    let mut ends = component.family.rmatch_indices(&component.name);
    let end = ends.next().map(|(start, name)| start + name.len());
    end.map_or("", |end| &component.family[end..])
}
