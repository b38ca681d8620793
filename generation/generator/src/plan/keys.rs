//! Rows built around keys: those that exist together, and those that must not exist yet.

use serde_json::Value;

use super::table::{Row, Table};
use crate::sharing::folded;
use crate::{Class, Component, Joint, Kind, Location, Operation, Primitive};

/// The last words of the names of fields that services tend to keep unique.
pub(super) const NAMES: [&str; 5] = ["name", "mail", "login", "title", "slug"];
/// Those too that as often refer to something, or have a form that a changed value would lose.
pub(super) const NAMES_AND_CODES: [&str; 8] = [
    "name", "mail", "login", "title", "slug", "code", "key", "number",
];
/// The last steps of paths that look a name up, whatever their method.
const LOOKUPS: [&str; 6] = ["login", "signin", "auth", "token", "session", "search"];

impl Table<'_> {
    /// `row` with the values of `joint`. With `open` they are sure to be sent.
    pub(super) fn joined(&mut self, mut row: Row, joint: &Joint, open: bool) -> Row {
        for (component, candidate) in joint {
            let is_listed = self.cells[*component][..self.given[*component]]
                .iter()
                .any(|cell| cell.value == candidate.value);
            if is_listed || !self.pinned[*component] {
                row[*component] = self.add(*component, candidate.value.clone(), candidate.class);
                if open && !closes(&self.operation.components[*component], &candidate.value) {
                    self.open(&mut row, *component);
                }
            }
        }
        row
    }

    /// `row` with a value that no other test has, in each field that it sends and whose name has
    /// one of the `ends`. `None` if there is no such field.
    pub(super) fn freshened(
        &mut self,
        mut row: Row,
        usual: &Row,
        ends: &[&str],
        mark: u32,
    ) -> Option<Row> {
        let (operation, active) = (self.operation, self.active(&row));
        let mut changed = false;
        for (index, component) in operation.components.iter().enumerate() {
            if self.pinned[index] || !active[index] || !may_be_unique(component, ends) {
                continue;
            }
            // A provider's value, slightly altered, keeps to rules that the spec does not state.
            let model = self.cell(usual, index).value.as_str().unwrap_or_default();
            let (head, tail) = model.split_at(model.find('@').unwrap_or(model.len()));
            let altered = Some(Value::from(format!("{head}{}{tail}", letters(mark))));
            let altered = altered.filter(|value| operation.accepts(component, value));
            if let Some(value) =
                altered.or_else(|| operation.random_values(component, 1, mark.into()).pop())
            {
                row[index] = self.add(index, value, Class::Typical);
                changed = true;
            }
        }
        changed.then_some(row)
    }
}

/// Leaving a field out is no reason to send what encloses it.
fn closes(component: &Component, value: &Value) -> bool {
    component.kind == Kind::Presence && *value == false
}

/// Whether an operation is likely to store the names that it is sent.
pub(crate) fn stores(operation: &Operation) -> bool {
    let last = operation.path.rsplit('/').find(|step| !step.is_empty());
    let last = folded(last.unwrap_or_default());
    let looks_up = |verb: &&str| last.starts_with(verb) && !last.starts_with("author");
    matches!(operation.method.as_str(), "POST" | "PUT" | "PATCH") && !LOOKUPS.iter().any(looks_up)
}

fn may_be_unique(component: &Component, ends: &[&str]) -> bool {
    let name = component.name.to_lowercase();
    component.primitive() == Some(Primitive::String)
        && component.is_open()
        && matches!(component.location, Location::Body | Location::Query)
        && ends.iter().any(|end| name.ends_with(end))
}

fn letters(mark: u32) -> String {
    (0..4)
        .map(|place| char::from(b'a' + (mark / 26_u32.pow(place) % 26) as u8))
        .collect()
}
