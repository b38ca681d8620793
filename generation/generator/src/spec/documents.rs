//! The spec and the files that it refers to: references, and warnings that name their place.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use serde_json::Value;
use tecton_input::{Diagnostic, Document, MAX_BYTES, MAX_NODES, Source, nearest};
use url::Url;

use super::{Fetch, Place, download};

const MAX_DOCUMENTS: usize = 10_000;
/// Finding a key's line parses its file again, so only the first few warnings get one.
const MAX_LOCATED: usize = 20;
const ANCHORS: [&str; 2] = ["$anchor", "$dynamicAnchor"];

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

#[derive(Default)]
pub(crate) struct Documents {
    loaded: Vec<Loaded>,
    /// What each URL stands for: documents, and schemas with an `$id` or an `$anchor`.
    known: HashMap<Url, Result<Place, ReferenceError>>,
    /// The schemas with an `$id`, against which the references inside them are resolved.
    bases: HashMap<Place, Url>,
    remote: bool,
    /// What downloads the files on the spec's own server.
    fetch: Option<Fetch>,
    bytes: usize,
    nodes: usize,
    /// Each message with its first place and its number of further places.
    warnings: IndexMap<String, (Place, usize)>,
}

impl Documents {
    /// A spec without a `url` can refer to no other file.
    pub(crate) fn new(
        root: Document,
        url: Option<Url>,
        remote: bool,
        fetch: Option<Fetch>,
    ) -> Self {
        let mut documents = Self {
            remote,
            fetch,
            ..Self::default()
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
        let mentions = |key: &str| source.text().contains(key);
        if mentions("$id") || ANCHORS.into_iter().any(mentions) {
            self.index(&tree, &root, &url);
        }
        self.loaded.push(Loaded { url, source, tree });
        root
    }

    /// Records each `$id` and anchor in `node`, so that references can name them.
    fn index(&mut self, node: &Value, place: &Place, base: &Url) {
        let id = node["$id"].as_str();
        let id = id.and_then(|id| base.join(id.trim_end_matches('#')).ok());
        if let Some(id) = &id {
            self.known.entry(id.clone()).or_insert(Ok(place.clone()));
            if id.fragment().is_none() {
                self.bases.insert(place.clone(), id.clone());
            }
        }
        let base = id.as_ref().unwrap_or(base);
        for anchor in ANCHORS.iter().filter_map(|key| node[key].as_str()) {
            if let Ok(url) = base.join(&format!("#{anchor}")) {
                self.known.insert(url, Ok(place.clone()));
            }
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
        if let Some(base) = self.base(from)
            && let Ok(place) = self.resolve_against(&base, from, reference)
        {
            return Ok(place);
        }
        // Authors who give a schema an `$id` mostly still mean the file by `#/components/...`.
        let own = self.loaded[from.document].url.clone();
        self.resolve_against(&own, from, reference)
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
        let (_, fragment) = reference.split_once('#').unwrap_or_default();
        // A name with a bare `%` in it should have been encoded, but often is not.
        for pointer in [&*percent_decode_str(fragment).decode_utf8_lossy(), fragment] {
            let mut place = root.clone();
            place.pointer += pointer;
            let is_pointer = pointer.is_empty() || pointer.starts_with('/');
            if is_pointer && !place.in_tree(&self.loaded[root.document].tree).is_null() {
                return Ok(place);
            }
        }
        let anchor = self.known.get(&anchored).cloned();
        anchor.and_then(Result::ok).ok_or_else(nowhere)
    }

    fn load(&mut self, url: &Url, from: &Place) -> Result<Place, ReferenceError> {
        let file = self.relative(url);
        let unreadable = |cause: &dyn std::fmt::Display| ReferenceError::Unreadable {
            file: file.clone(),
            cause: Vec::from_iter(cause.to_string().lines().take(2).map(str::trim)).join(" "),
        };
        let is_too_large = self.bytes > MAX_BYTES || self.nodes > MAX_NODES / 2;
        if is_too_large || self.loaded.len() >= MAX_DOCUMENTS {
            return Err(ReferenceError::TooMuch { file });
        }
        let is_near = url.origin() == self.loaded[0].url.origin();
        let source = match url.scheme() {
            "http" | "https" if self.remote || is_near => {
                let fetch = self.fetch.as_ref().filter(|_| is_near);
                download::source(url, fetch)
                    .map_err(|error| unreadable(&error))?
                    .0
            }
            "http" | "https" => {
                let url = url.to_string();
                return Err(ReferenceError::Remote { url });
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
                let url = &self.loaded[place.document].url;
                let file = url.path_segments()?.next_back()?;
                file.split('.').next().map(str::to_owned)
            }
            _ => None,
        }
    }

    fn relative(&self, url: &Url) -> String {
        let relative = self.loaded[0].url.make_relative(url);
        relative.unwrap_or_else(|| url.to_string())
    }

    /// A place as a reference from the spec would name it, which is the same on every machine.
    pub(crate) fn describe(&self, place: &Place) -> String {
        let file = self.relative(&self.loaded[place.document].url);
        format!("{file}#{}", place.pointer)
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
            let message = format!("{cause}{line}; of a repeated key the last counts");
            self.warn(root, message);
        }
    }

    /// Warns of each key of `node` that is nearly, but not quite, one of the words in `known`.
    pub(crate) fn check_keys(&mut self, node: &Value, place: &Place, known: &str) {
        let keys = node.as_object().into_iter().flat_map(|node| node.keys());
        let is_known = |key: &str| key.starts_with("x-") || known.split(' ').any(|it| it == key);
        for key in keys.filter(|key| !is_known(key)) {
            let absent = known.split(' ').filter(|right| node.get(right).is_none());
            if let Some(right) = nearest(key, absent) {
                let message = format!("unknown key `{key}`; did you mean `{right}`?");
                self.warn(&place.child(key), message);
            }
        }
    }

    /// The hash of all the documents, and the warnings.
    pub(crate) fn finish(self) -> (String, Vec<String>) {
        let mut parsed = HashMap::new();
        let mut line_of = |place: &Place| {
            let source = &self.loaded[place.document].source;
            if source.text().len() >= MAX_BYTES / 4 {
                return None;
            }
            let parse = || Document::json_or_yaml_leniently(source.clone()).ok();
            let (document, _) = parsed
                .entry(place.document)
                .or_insert_with(parse)
                .as_ref()?;
            document.error_at(&place.keys(), "", None).line
        };
        let mut warnings = Vec::new();
        for (message, (place, more)) in &self.warnings {
            let mut warning = format!("{message}: at {}", self.describe(place));
            if warnings.len() < MAX_LOCATED
                && let Some(line) = line_of(place)
            {
                warning += &format!(" (line {line})");
            }
            if *more > 0 {
                warning += &format!(" and {more} more");
            }
            warnings.push(warning);
        }
        let texts: String = self.loaded.iter().map(|it| it.source.text()).collect();
        (tecton_suite::hash::of_bytes(texts), warnings)
    }
}

fn count_nodes(node: &Value) -> usize {
    1 + match node {
        Value::Array(items) => items.iter().map(count_nodes).sum(),
        Value::Object(fields) => fields.values().map(count_nodes).sum(),
        _ => 0,
    }
}
