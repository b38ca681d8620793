//! Values and headers that specs seldom forbid and services seldom expect.

use serde_json::{Value, json};
use tecton_suite::Test;

use super::optionals::Change;
use super::sweep::{in_turn, pace};
use super::table::{Row, Table};
use crate::{Class, Primitive};

/// Past the 255 characters that a database column has by default.
const LONG: usize = 300;

impl Table<'_> {
    /// Each input's hardest value, and then its others. Each input, and with `start` each
    /// operation, begins these at another, so that a tight budget still meets them all.
    pub(super) fn stresses(&mut self, usual: &Row, start: usize) -> Vec<Change> {
        let mut changes = Vec::new();
        for (place, (index, component)) in self.inputs_by_family().enumerate() {
            if self.pinned[index] || !component.is_open() {
                continue;
            }
            let mut values = match component.primitive() {
                Some(Primitive::Integer) => integers(),
                Some(Primitive::Number) => vec![json!(1e308), json!(-1e-308), json!("NaN")],
                _ => texts(self.cell(usual, index).value.as_str().unwrap_or_default()),
            };
            let others = &mut values[1..];
            others.rotate_left((start + place) % others.len());
            values.retain(|value| component.inner.medium.carries(value));
            for (turn, value) in values.into_iter().enumerate() {
                let cell = self.add(index, value, Class::Boundary);
                changes.push((turn * pace(component), (index, cell)));
            }
        }
        in_turn(changes)
    }
}

fn integers() -> Vec<Value> {
    vec![
        json!(u64::MAX),
        json!(i32::MIN),
        json!(1_i64 << 31),
        json!(0.5),
    ]
}

/// A long text keeps the letters of the usual one, since a pattern may be checked first.
fn texts(usual: &str) -> Vec<Value> {
    let usual = if usual.is_empty() { "x" } else { usual };
    let long = String::from_iter(usual.chars().cycle().take(LONG));
    let lists = [",", ";"].map(|mark| format!("{usual}{mark}{mark}{usual}"));
    let odd = ["", " ", "a\0b", "null", "%", "a/b\\c", "😀", ";;"].map(str::to_owned);
    let all = [long].into_iter().chain(lists).chain(odd);
    all.map(Value::from).collect()
}

/// `test` with one header that content negotiation may trip over. `choice` picks which.
pub(super) fn negotiating(mut test: Test, choice: usize) -> Test {
    let accepts = [Some("application/x-unheard-of"), Some("unheard-of")];
    let mut changes = Vec::from_iter(accepts.map(|value| ("accept", value)));
    if test.headers.contains_key("content-type") {
        let types = [None, Some("unheard-of"), Some("multipart/form-data")];
        changes = Vec::from_iter(types.map(|value| ("content-type", value)));
    }
    match changes[choice % changes.len()] {
        (name, Some(value)) => test.headers.insert(name.to_owned(), value.to_owned()),
        (name, None) => test.headers.shift_remove(name),
    };
    test.valid = false;
    test
}
