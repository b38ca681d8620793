//! Values that no other test has, for fields that a service may keep unique.
//!
//! Once `{"email": "ada@example.com"}` has been created, a service refuses every later request
//! with that address as a duplicate, before it looks at the rest. `adaqzkb@example.com` gets past.

use serde_json::Value;
use tecton_input::name::folded;
use tecton_suite::Method;

use super::{Row, Space};
use crate::{Class, Component, Location, Operation, Primitive};

/// The endings of the names of fields that services tend to keep unique.
pub(crate) const NAMES: [&str; 5] = ["name", "mail", "login", "title", "slug"];
/// The last steps of paths that look a name up, whatever their method.
const LOOKUPS: [&str; 6] = ["login", "signin", "auth", "token", "session", "search"];

/// `row` with a new value in each field that it sends and whose name has one of the `endings`, or
/// `None` if there is no such field. The new value is that of `model`, with letters from `mark`.
pub(crate) fn renamed(
    space: &mut Space,
    row: &Row,
    model: &Row,
    endings: &[&str],
    mark: u32,
) -> Option<Row> {
    let (operation, sent, mut renamed) = (space.operation, space.sent(row), None);
    for (index, component) in operation.components.iter().enumerate() {
        if space.domains[index].is_pinned || !sent[index] || !may_be_unique(component, endings) {
            continue;
        }
        // A provider's value, slightly altered, keeps to rules that the spec does not state.
        let text = space
            .choice(model, index)
            .value
            .as_str()
            .unwrap_or_default();
        let (head, tail) = text.split_at(text.find('@').unwrap_or(text.len()));
        let altered = Some(Value::from(format!("{head}{}{tail}", letters(mark))));
        let altered = altered.filter(|value| operation.accepts(component, value));
        let random = || operation.random_values(component, 1, mark.into()).pop();
        if let Some(value) = altered.or_else(random) {
            renamed.get_or_insert_with(|| row.clone())[index] =
                space.add(index, value, Class::Typical);
        }
    }
    renamed
}

/// Whether an operation is likely to store the names that it is sent.
pub(crate) fn stores(operation: &Operation) -> bool {
    let last = operation.path.rsplit('/').find(|step| !step.is_empty());
    let last = folded(last.unwrap_or_default());
    let looks_up = |verb: &&str| last.starts_with(verb) && !last.starts_with("author");
    matches!(
        operation.http_method,
        Method::Post | Method::Put | Method::Patch
    ) && !LOOKUPS.iter().any(looks_up)
}

fn may_be_unique(component: &Component, endings: &[&str]) -> bool {
    let name = component.name.to_lowercase();
    component.primitive() == Some(Primitive::String)
        && component.is_open()
        && matches!(component.location, Location::Body | Location::Query)
        && endings.iter().any(|ending| name.ends_with(ending))
}

fn letters(mark: u32) -> String {
    let letter = |place| char::from(b'a' + (mark / 26_u32.pow(place) % 26) as u8);
    (0..4).map(letter).collect()
}
