//! Where in a request a walk stands.

use std::sync::Arc;

use serde_json::Value;

use crate::request::{Input, Medium};
use crate::schema::{Merged, SchemaId};
use crate::{Condition, Guard, Location};

/// The most examples that are passed down to a component.
const MAX_EXAMPLES: usize = 8;

#[derive(Clone)]
pub(super) struct Site<'a> {
    /// Empty at the root of a body, so that its fields go by their own names.
    pub(super) path: String,
    pub(super) family: String,
    pub(super) name: &'a str,
    pub(super) location: Location,
    pub(super) medium: Medium,
    pub(super) delimiter: Option<char>,
    pub(super) guard: Option<Guard>,
    pub(super) owner: Option<Arc<str>>,
    pub(super) docs: Vec<Arc<str>>,
    pub(super) examples: Vec<&'a Value>,
    pub(super) types: Arc<[SchemaId]>,
    /// The arrays and objects that enclose it.
    pub(super) trail: Vec<SchemaId>,
    /// 1 for a parameter or a field of the body, and one more for each step inside.
    pub(super) level: usize,
    /// True where an array needs an item, since an empty one would not be sent at all, as with a
    /// required query parameter.
    pub(super) needs_item: bool,
    /// True inside the wrapper of a tagged union, whose one field adds nothing to the path.
    pub(super) enveloped: bool,
}

impl<'a> Site<'a> {
    pub(super) fn new(input: &'a Input, location: Location, medium: Medium) -> Self {
        Self {
            path: String::new(),
            family: String::new(),
            name: input.label(),
            location,
            medium,
            delimiter: None,
            guard: None,
            owner: None,
            docs: Vec::from_iter(input.doc.clone()),
            examples: Vec::new(),
            types: Arc::default(),
            trail: Vec::new(),
            level: usize::from(location != Location::Body),
            needs_item: false,
            enveloped: false,
        }
    }

    /// Takes on the names, docs and examples of the schemas that stand here.
    pub(super) fn describe(&mut self, merged: &Merged<'a>) {
        for (&id, part) in merged.parts.iter().zip(merged.iter()) {
            if part.name.is_some() && !self.types.contains(&id) {
                self.types = self.types.iter().copied().chain([id]).collect();
            }
            let doc = part.doc.clone().filter(|doc| !self.docs.contains(doc));
            self.docs.extend(doc);
            self.examples.extend(&part.examples);
        }
        self.examples.truncate(MAX_EXAMPLES);
    }

    /// With one more word in its path.
    pub(super) fn named(&self, word: &str) -> Self {
        let joined = |path: &str| match path {
            "" => word.to_owned(),
            _ => format!("{path}.{word}"),
        };
        Self {
            path: joined(&self.path),
            family: joined(&self.family),
            ..self.clone()
        }
    }

    /// With the path `body` at the root of a body, where the path is otherwise empty.
    pub(super) fn rooted(&self) -> Self {
        match self.path.is_empty() {
            true => self.named("body"),
            false => self.clone(),
        }
    }

    /// The item or entry at `index`.
    pub(super) fn indexed(&self, index: usize) -> Self {
        let mut site = self.rooted();
        site.path += &format!(".{index}");
        site.family += ".*";
        site.level += 1;
        site.enveloped = false;
        site
    }

    pub(super) fn guarded(mut self, component: usize, condition: Condition) -> Self {
        self.guard = Some(Guard {
            component,
            condition,
        });
        self
    }
}
