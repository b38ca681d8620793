//! Rows built around keys: those that exist together, and those that must not exist yet.

use serde_json::Value;

use super::table::{Row, Table};
use crate::{Class, Component, Joint, Kind, Location, Primitive};

/// The last words of the names of fields that services tend to keep unique.
const UNIQUE: [&str; 9] = [
    "name", "email", "mail", "login", "title", "code", "key", "slug", "number",
];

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

    /// `row` with a value that no other test has, in each field that may have to be unique.
    /// `None` if there is no such field.
    pub(super) fn freshened(&mut self, mut row: Row, usual: &Row, mark: u32) -> Option<Row> {
        let operation = self.operation;
        let mut changed = false;
        for (index, component) in operation.components.iter().enumerate() {
            if self.pinned[index] || !may_be_unique(component) {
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

fn may_be_unique(component: &Component) -> bool {
    let name = component.name.to_lowercase();
    component.primitive() == Some(Primitive::String)
        && component.is_open()
        && matches!(component.location, Location::Body | Location::Query)
        && UNIQUE.iter().any(|end| name.ends_with(end))
}

fn letters(mark: u32) -> String {
    (0..4)
        .map(|place| char::from(b'a' + (mark / 26_u32.pow(place) % 26) as u8))
        .collect()
}
