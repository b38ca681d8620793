//! A place in one of a spec's documents.

use serde_json::Value;

/// A document's number, where the spec itself is 0, and a JSON Pointer into it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Place {
    pub(crate) document: usize,
    pub(crate) pointer: String,
}

impl Place {
    pub(crate) fn root(document: usize) -> Self {
        Self {
            document,
            pointer: String::new(),
        }
    }

    pub(crate) fn child(&self, key: &str) -> Self {
        let key = key.replace('~', "~0").replace('/', "~1");
        Self {
            document: self.document,
            pointer: format!("{}/{key}", self.pointer),
        }
    }

    /// The keys that lead here.
    pub(crate) fn keys(&self) -> Vec<String> {
        let keys = self.pointer.split('/').skip(1);
        keys.map(|key| key.replace("~1", "/").replace("~0", "~"))
            .collect()
    }

    /// What stands here, or null.
    pub(crate) fn in_tree<'a>(&self, tree: &'a Value) -> &'a Value {
        tree.pointer(&self.pointer).unwrap_or(&Value::Null)
    }
}
