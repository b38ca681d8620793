//! A spec's document, and the local files that it refers to.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use serde_json::Value;
use tecton_input::{Document, Source};

/// A longer chain of references is taken to be a circle.
const MAX_HOPS: usize = 32;

struct File {
    path: Option<PathBuf>,
    tree: Value,
}

/// A place in one of the files.
#[derive(Clone)]
pub(crate) struct Node {
    file: Arc<File>,
    pointer: String,
}

impl Node {
    pub(crate) fn value(&self) -> &Value {
        self.file
            .tree
            .pointer(&self.pointer)
            .unwrap_or(&Value::Null)
    }

    pub(crate) fn child(&self, key: &str) -> Self {
        let key = key.replace('~', "~0").replace('/', "~1");
        Self {
            file: self.file.clone(),
            pointer: format!("{}/{key}", self.pointer),
        }
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = (&String, Self)> {
        let members = self.value().as_object().into_iter().flatten();
        members.map(|(key, _)| (key, self.child(key)))
    }

    pub(crate) fn items(&self) -> impl Iterator<Item = Self> {
        let count = self.value().as_array().map_or(0, Vec::len);
        (0..count).map(|index| self.child(&index.to_string()))
    }
}

pub(crate) struct Files {
    pub(crate) root: Node,
    others: HashMap<PathBuf, Option<Arc<File>>>,
}

impl Files {
    pub(crate) fn new(tree: Value, path: Option<&Path>) -> Self {
        let path = path.and_then(|it| it.canonicalize().ok());
        let file = Arc::new(File {
            path: path.clone(),
            tree,
        });
        let others = HashMap::from_iter(path.map(|path| (path, Some(file.clone()))));
        Self {
            root: Node {
                file,
                pointer: String::new(),
            },
            others,
        }
    }

    /// A name for a place, which is the same wherever the spec lies.
    pub(crate) fn name(&self, node: &Node) -> String {
        let path = node
            .file
            .path
            .as_ref()
            .filter(|_| !Arc::ptr_eq(&node.file, &self.root.file));
        let file = path.and_then(|it| it.file_name()).unwrap_or_default();
        format!("{}#{}", file.to_string_lossy(), node.pointer)
    }

    /// What a node's `$ref` names, if it has one that leads to something local.
    pub(crate) fn target(&mut self, node: &Node) -> Option<Node> {
        let reference = percent_decode_str(node.value()["$ref"].as_str()?).decode_utf8_lossy();
        let (name, pointer) = reference.split_once('#').unwrap_or((&reference, ""));
        let file = match name {
            "" => node.file.clone(),
            name => {
                let path = node
                    .file
                    .path
                    .as_ref()?
                    .with_file_name(name)
                    .canonicalize()
                    .ok()?;
                self.others
                    .entry(path.clone())
                    .or_insert_with(|| read(path))
                    .clone()?
            }
        };
        file.tree.pointer(pointer)?;
        Some(Node {
            file,
            pointer: pointer.to_owned(),
        })
    }

    /// The end of the chain of references that starts at `node`.
    pub(crate) fn follow(&mut self, mut node: Node) -> Node {
        for _ in 0..MAX_HOPS {
            let Some(next) = self.target(&node) else {
                break;
            };
            node = next;
        }
        node
    }
}

fn read(path: PathBuf) -> Option<Arc<File>> {
    let source = path.is_file().then(|| Source::read(&path))?.ok()?;
    let tree = Document::json_or_yaml_leniently(source)
        .ok()?
        .0
        .into_value();
    Some(Arc::new(File {
        path: Some(path),
        tree,
    }))
}
