//! The values file: operation, then component, then a list.

mod key;
mod reader;
mod replay;
mod writer;

use indexmap::IndexMap;
use serde_json::Value;

pub use replay::{Replay, Resolver};

use crate::{Class, Reference};

/// The version of the values format that this release writes.
const FORMAT_VERSION: u64 = 1;
const VERSION_KEY: &str = "$version";
const ABOUT_KEY: &str = "$about";
const JOINED_ROWS_KEY: &str = "$together";

/// The content of a values file. See `load`, `from_pool`, `save` and `replay`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Values {
    /// Free-form notes on where the values came from, or null.
    pub about: Value,
    /// The values of each operation, or of `*` for all.
    pub operations: IndexMap<String, Listing>,
    /// The file's name, for messages.
    file: Option<String>,
}

/// What a file lists under one operation.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Listing {
    /// Values by component path, family (`cars.*.brand`), `Owner.property` or bare name.
    pub components: IndexMap<String, Vec<Entry>>,
    /// Values that belong together, by the same keys.
    pub joints: Vec<IndexMap<String, Entry>>,
}

/// One item of a list.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The value, or where to find it.
    pub item: Item,
    /// What it is for.
    pub class: Class,
    /// The provider that first gave it.
    pub origin: Option<String>,
}

/// A value, or where to find it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Item {
    /// The value itself.
    Value(Value),
    /// A cell or a column of mock data.
    Reference(Reference),
}

impl Entry {
    /// An entry that names no origin.
    pub fn new(item: Item, class: Class) -> Self {
        Self {
            item,
            class,
            origin: None,
        }
    }
}
