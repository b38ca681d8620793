//! Facts: what Java source says about the values of a name.

use std::collections::HashMap;

use indexmap::IndexSet;
use serde_json::{Number, Value};

use crate::words::{NameIndex, Words};

pub(super) const ORIGIN: &str = "mined";
/// Longer text is a message or a document.
const MAX_TEXT: usize = 200;

/// What the source says of some name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Clue {
    /// It may have this value.
    Value(Value),
    /// It is compared with this number, so behaviour changes nearby.
    Compared(Number),
    /// Its length is compared with this number.
    ComparedLength(usize),
    /// Validation lets it be no less, or no more, than this.
    Min(Number),
    Max(Number),
    MinLength(usize),
    MaxLength(usize),
    /// It must match this regular expression.
    Pattern(String),
    /// It is a date, written in this pattern of `DateTimeFormatter`.
    DateFormat(String),
    /// It must have a format, such as an e-mail address's, so plain letters are invalid.
    HasFormat,
    /// Validation refuses this value.
    Refused(Value),
    /// It is a constant of this enum, or an item of this list.
    OneOf(String),
}

/// How the code uses the value that a clue comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Usage {
    /// Code branches on it, or validates by it.
    Checked,
    Assigned,
    /// It is an argument of a method with that name.
    Passed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    pub(super) name: Words,
    /// What the name is a property of: the receiver of its getter, or else the class.
    pub(super) owner: Words,
    pub(super) clue: Clue,
    pub(super) usage: Usage,
    pub(super) in_test: bool,
}

/// The literals, enum constants, validation annotations and compared numbers of Java source.
#[derive(Debug, Default)]
pub struct Mined {
    pub(super) facts: IndexSet<Fact>,
    /// The constants of enums and the items of constant lists, by name.
    pub(super) sets: HashMap<String, Set>,
    /// The values of named constants.
    pub(super) constants: HashMap<String, Value>,
    pub(super) index: NameIndex,
}

#[derive(Debug, Default)]
pub(super) struct Set {
    pub(super) members: Vec<Value>,
    /// For an enum, the literal that each constant is made with.
    pub(super) codes: Vec<Value>,
    pub(super) is_enum: bool,
    /// The enum asks to be written as its codes.
    pub(super) is_coded: bool,
}

/// How a literal is interpreted where it stands: as a limit, a pattern or a plain value.
pub(super) type Reading = fn(&Value) -> Option<Clue>;

pub(super) fn plain(value: &Value) -> Option<Clue> {
    let is_usable = value.is_number()
        || value
            .as_str()
            .is_some_and(|text| !text.is_empty() && text.len() <= MAX_TEXT);
    is_usable.then(|| Clue::Value(value.clone()))
}
