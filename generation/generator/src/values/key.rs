//! Which operations and components the keys of a values file stand for.

use crate::{Component, Operation};

/// The keys that name `operation`, the most specific first.
pub(super) fn of_operation(operation: &Operation, base_path: &str) -> [String; 3] {
    let Operation { method, path, .. } = operation;
    let with_base_path = format!("{method} {base_path}{path}");
    [operation.name.clone(), with_base_path, "*".to_owned()]
}

/// An operation's key as a person may type it, in the form that [`of_operation`] gives.
pub(super) fn tidy_operation(key: &str) -> String {
    match key.trim().split_once(char::is_whitespace) {
        Some((method, path)) => format!("{} {}", method.to_uppercase(), path.trim()),
        None => key.trim().to_owned(),
    }
}

/// How many of a component's keys are its path, with and without its location.
pub(super) const PATH_KEYS: usize = 2;

/// The keys that name `component`, the most specific first.
pub(super) fn of_component(component: &Component) -> Vec<String> {
    let Component { location, name, .. } = component;
    let mut keys = Vec::new();
    for path in [&component.path, &component.family] {
        keys.extend([format!("{location}.{path}"), path.clone()]);
    }
    // A structural component goes by its field's name and its own last word: `hourly.size`.
    let name = match component.path.rsplit_once('.') {
        Some((_, word)) if component.primitive().is_none() => format!("{name}.{word}"),
        _ => name.clone(),
    };
    // The items of a nested array go by the array's path.
    keys.extend(component.family.strip_suffix(".*").map(str::to_owned));
    keys.extend(component.owner.iter().map(|it| format!("{it}.{name}")));
    keys.extend([format!("{location}.{name}"), name]);
    // RESTgym has no name for a body that is a primitive, or a list of them.
    keys.extend(matches!(&*component.family, "body" | "body.*").then(String::new));
    keys
}
