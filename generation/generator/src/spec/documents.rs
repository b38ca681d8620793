//! The spec and the files that it refers to: references, and warnings that name their place.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use serde_json::Value;
use sha2::{Digest, Sha256};
use tecton_input::{Diagnostic, Document, MAX_BYTES, MAX_NODES, Source, nearest};
use url::Url;

use super::{Place, download};

const MAX_DOCUMENTS: usize = 10_000;
/// Finding a key's line parses its file again, so only the first few warnings get one.
const MAX_LOCATED: usize = 20;

/// Why a reference cannot be followed.
#[derive(Clone, Debug, thiserror::Error)]
pub(crate) enum ReferenceError {
    #[error("the reference `{reference}` leads nowhere")]
    Nowhere { reference: String },
    #[error("the reference `{reference}` leads back to itself")]
    Circular { reference: String },
    #[error("`{url}` is remote, and is read only with --remote-refs")]
    Remote { url: String },
    #[error("`{url}` is not followed: only a local file may refer to one")]
    Local { url: String },
    #[error(
        "`{file}` is not read: with it the spec's files pass the limits on their number or size"
    )]
    TooMuch { file: String },
    #[error("`{file}` cannot be used ({cause})")]
    Unreadable { file: String, cause: String },
}

struct Loaded {
    url: Url,
    source: Source,
    tree: Arc<Value>,
}

pub(crate) struct Documents {
    loaded: Vec<Loaded>,
    /// What each URL stands for: documents, and schemas with an `$id` or an `$anchor`.
    known: HashMap<Url, Result<Place, ReferenceError>>,
    /// The schemas with an `$id`, against which the references inside them are resolved.
    bases: HashMap<Place, Url>,
    remote: bool,
    bytes: usize,
    nodes: usize,
    /// Each message with its first place and its number of further places.
    warnings: IndexMap<String, (Place, usize)>,
}

impl Documents {
    /// A spec without a `url` can refer to no other file.
    pub(crate) fn new(root: Document, url: Option<Url>, remote: bool) -> Self {
        let mut documents = Self {
            loaded: Vec::new(),
            known: HashMap::new(),
            bases: HashMap::new(),
            remote,
            bytes: 0,
            nodes: 0,
            warnings: IndexMap::new(),
        };
        let url = url.unwrap_or_else(|| Url::parse("text:/spec").expect("a constant URL"));
        // Joining resolves `..`, so that a file that refers back to the spec finds this copy.
        documents.add(url.join(url.as_str()).unwrap_or(url), root);
        documents
    }

    fn add(&mut self, url: Url, document: Document) -> Place {
        let root = Place::root(self.loaded.len());
        let source = document.source().clone();
        let tree = Arc::new(document.into_value());
        self.bytes += source.text().len();
        self.nodes += count_nodes(&tree);
        self.known.insert(url.clone(), Ok(root.clone()));
        if ["$id", "$anchor", "$dynamicAnchor"]
            .iter()
            .any(|key| source.text().contains(key))
        {
            self.index(&tree, &root, &url);
        }
        self.loaded.push(Loaded { url, source, tree });
        root
    }

    fn index(&mut self, node: &Value, place: &Place, base: &Url) {
        let id = node["$id"]
            .as_str()
            .and_then(|id| base.join(id.trim_end_matches('#')).ok());
        if let Some(id) = &id {
            self.known.entry(id.clone()).or_insert(Ok(place.clone()));
            self.bases
                .extend(id.fragment().is_none().then(|| (place.clone(), id.clone())));
        }
        let base = id.as_ref().unwrap_or(base);
        for anchor in ["$anchor", "$dynamicAnchor"]
            .iter()
            .filter_map(|key| node[key].as_str())
        {
            self.known.extend(
                base.join(&format!("#{anchor}"))
                    .map(|url| (url, Ok(place.clone()))),
            );
        }
        for (key, child) in node.as_object().into_iter().flatten() {
            self.index(child, &place.child(key), base);
        }
        for (index, child) in node.as_array().into_iter().flatten().enumerate() {
            self.index(child, &place.child(&index.to_string()), base);
        }
    }

    /// The whole document that `place` is in.
    pub(crate) fn tree(&self, place: &Place) -> Arc<Value> {
        self.loaded[place.document].tree.clone()
    }

    /// The place that `reference`, written at `from`, leads to.
    pub(crate) fn resolve(
        &mut self,
        from: &Place,
        reference: &str,
    ) -> Result<Place, ReferenceError> {
        let own = self.loaded[from.document].url.clone();
        // Authors who give a schema an `$id` mostly still mean the file by `#/components/...`.
        match self
            .base(from)
            .map(|base| self.resolve_against(&base, from, reference))
        {
            Some(Ok(place)) => Ok(place),
            _ => self.resolve_against(&own, from, reference),
        }
    }

    fn base(&self, place: &Place) -> Option<Url> {
        let mut place = (!self.bases.is_empty()).then(|| place.clone())?;
        while !self.bases.contains_key(&place) {
            place.pointer.truncate(place.pointer.rfind('/')?);
        }
        self.bases.get(&place).cloned()
    }

    fn resolve_against(
        &mut self,
        base: &Url,
        from: &Place,
        reference: &str,
    ) -> Result<Place, ReferenceError> {
        let nowhere = || ReferenceError::Nowhere {
            reference: reference.to_owned(),
        };
        let mut url = base.join(reference).map_err(|_| nowhere())?;
        let anchored = url.clone();
        url.set_fragment(None);
        if !self.known.contains_key(&url) {
            let loaded = self.load(&url, from);
            self.known.entry(url.clone()).or_insert(loaded);
        }
        let root = self.known[&url].clone()?;
        let fragment = reference
            .split_once('#')
            .map_or("", |(_, fragment)| fragment);
        // A name with a bare `%` in it should have been encoded, but often is not.
        let spellings = [
            percent_decode_str(fragment).decode_utf8_lossy(),
            fragment.into(),
        ];
        let mut places = spellings
            .iter()
            .filter(|f| f.is_empty() || f.starts_with('/'))
            .map(|pointer| Place {
                document: root.document,
                pointer: format!("{}{pointer}", root.pointer),
            });
        let found = places.find(|place| !place.in_tree(&self.loaded[root.document].tree).is_null());
        found
            .or_else(|| self.known.get(&anchored)?.clone().ok())
            .ok_or_else(nowhere)
    }

    fn load(&mut self, url: &Url, from: &Place) -> Result<Place, ReferenceError> {
        let file = self.relative(url);
        let unreadable = |cause: &dyn std::fmt::Display| ReferenceError::Unreadable {
            file: file.clone(),
            cause: Vec::from_iter(cause.to_string().lines().take(2).map(str::trim)).join(" "),
        };
        if self.loaded.len() >= MAX_DOCUMENTS
            || self.bytes > MAX_BYTES
            || self.nodes > MAX_NODES / 2
        {
            return Err(ReferenceError::TooMuch { file });
        }
        let source = match url.scheme() {
            "http" | "https" if self.remote || url.origin() == self.loaded[0].url.origin() => {
                download::source(url).map_err(|error| unreadable(&error))?.0
            }
            "http" | "https" => {
                return Err(ReferenceError::Remote {
                    url: url.to_string(),
                });
            }
            "file" if self.loaded[from.document].url.scheme() == "file" => {
                // A pipe or a device would never end.
                let path = url.to_file_path().ok().filter(|path| path.is_file());
                let path = path.ok_or_else(|| unreadable(&"there is no such file"))?;
                Source::read(&path).map_err(|error| unreadable(&error))?
            }
            _ => return Err(ReferenceError::Local { url: file }),
        };
        let (document, repeat) =
            Document::json_or_yaml_leniently(source).map_err(|error| unreadable(&error))?;
        let root = self.add(url.clone(), document);
        self.warn_of_repeat(&root, repeat);
        Ok(root)
    }

    /// The end of the chain of references that starts at `place`.
    pub(crate) fn follow(&mut self, mut place: Place) -> Result<Place, ReferenceError> {
        let mut seen = std::collections::HashSet::new();
        loop {
            let tree = self.tree(&place);
            let Some(reference) = place.in_tree(&tree)["$ref"].as_str() else {
                return Ok(place);
            };
            place = self.resolve(&place, reference)?;
            if !seen.insert(place.clone()) {
                let reference = reference.to_owned();
                return Err(ReferenceError::Circular { reference });
            }
        }
    }

    /// The name of the schema at `place`, if it stands where named schemas do.
    pub(crate) fn type_name(&self, place: &Place) -> Option<String> {
        let keys = place.keys();
        match Vec::from_iter(keys.iter().map(String::as_str))[..] {
            ["components", "schemas", name] | ["definitions", name] | [.., "$defs", name] => {
                Some(name.to_owned())
            }
            [name] if place.document > 0 && name.starts_with(char::is_uppercase) => {
                Some(name.to_owned())
            }
            [] if place.document > 0 => {
                let file = self.loaded[place.document]
                    .url
                    .path_segments()?
                    .next_back()?;
                file.split('.').next().map(str::to_owned)
            }
            _ => None,
        }
    }

    fn relative(&self, url: &Url) -> String {
        self.loaded[0]
            .url
            .make_relative(url)
            .unwrap_or_else(|| url.to_string())
    }

    /// A place as a reference from the spec would name it, which is the same on every machine.
    pub(crate) fn describe(&self, place: &Place) -> String {
        format!(
            "{}#{}",
            self.relative(&self.loaded[place.document].url),
            place.pointer
        )
    }

    pub(crate) fn warn(&mut self, place: &Place, message: impl Into<String>) {
        let seen = self.warnings.entry(message.into());
        seen.and_modify(|(first, more)| *more += usize::from(first != place))
            .or_insert((place.clone(), 0));
    }

    pub(crate) fn warn_of_repeat(&mut self, root: &Place, repeat: Option<Diagnostic>) {
        if let Some(Diagnostic { title, line, .. }) = repeat {
            let cause = title.split_once(": ").map_or(&*title, |(_, cause)| cause);
            let line = line.map_or(String::new(), |line| format!(" on line {line}"));
            self.warn(
                root,
                format!("{cause}{line}; of a repeated key the last counts"),
            );
        }
    }

    /// Warns of each key of `node` that is nearly, but not quite, one of the words in `known`.
    pub(crate) fn check_keys(&mut self, node: &Value, place: &Place, known: &str) {
        let keys = node.as_object().into_iter().flat_map(|node| node.keys());
        for key in
            keys.filter(|key| !key.starts_with("x-") && known.split(' ').all(|right| right != *key))
        {
            let absent = known.split(' ').filter(|right| node.get(right).is_none());
            if let Some(right) = nearest(key, absent) {
                let message = format!("unknown key `{key}`; did you mean `{right}`?");
                self.warn(&place.child(key), message);
            }
        }
    }

    /// The hash of all the documents, and the warnings.
    pub(crate) fn finish(self) -> (String, Vec<String>) {
        let mut hasher = Sha256::new();
        self.loaded
            .iter()
            .for_each(|loaded| hasher.update(loaded.source.text()));
        let hash = hasher
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect();
        let mut parsed = HashMap::new();
        let warnings = self
            .warnings
            .iter()
            .enumerate()
            .map(|(index, (message, (place, more)))| {
                let source = &self.loaded[place.document].source;
                let line =
                    (index < MAX_LOCATED && source.text().len() < MAX_BYTES / 4).then(|| {
                        let parse =
                            || Some(Document::json_or_yaml_leniently(source.clone()).ok()?.0);
                        let document = parsed
                            .entry(place.document)
                            .or_insert_with(parse)
                            .as_ref()?;
                        document.error_at(&place.keys(), "", None).line
                    });
                let line = line
                    .flatten()
                    .map_or(String::new(), |line| format!(" (line {line})"));
                let more = match more {
                    0 => String::new(),
                    more => format!(" and {more} more"),
                };
                format!("{message}: at {}{line}{more}", self.describe(place))
            });
        (hash, warnings.collect())
    }
}

fn count_nodes(node: &Value) -> usize {
    let items = node.as_array().into_iter().flatten();
    let fields = node
        .as_object()
        .into_iter()
        .flat_map(|fields| fields.values());
    1 + items.chain(fields).map(count_nodes).sum::<usize>()
}
