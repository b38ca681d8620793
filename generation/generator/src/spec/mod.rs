//! Reads a spec, of any version, into decomposed operations.

mod body;
mod documents;
mod download;
mod parameter;
mod paths;
mod place;
mod server;
mod template;
mod typespec;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde_json::{Value, json};
use tecton_input::{Diagnostic, Document, InputError, Source};
use tecton_suite::manifest::Skipped;
use tecton_suite::{NothingSelected, Selection};
use url::Url;

pub(crate) use documents::Documents;
pub use download::Fetch;
pub(crate) use paths::Outline;
pub(crate) use place::Place;

use crate::Operation;
use crate::decompose::{Decomposer, MAX_SPEC_COMPONENTS};
use crate::schema::{Lowering, MAX_SCHEMAS};

/// How a spec is read and decomposed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Loading {
    /// Whether references to other hosts are downloaded.
    pub remote_refs: bool,
    /// How often a recursive type may occur on one path.
    pub depth: usize,
}

impl Default for Loading {
    fn default() -> Self {
        Self {
            remote_refs: false,
            depth: 2,
        }
    }
}

/// Why a spec gave no operations.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SpecError {
    /// It cannot be read or parsed, or is no spec of a known version.
    #[error(transparent)]
    Input(#[from] InputError),
    /// Its URL did not give it.
    #[error(transparent)]
    Download(#[from] download::DownloadError),
    /// It is TypeSpec, and did not compile.
    #[error(transparent)]
    TypeSpec(#[from] typespec::TypeSpecError),
    /// It is past a limit.
    #[error("{file} has more than the limit of {limit} {what}; split it into smaller specs")]
    TooLarge {
        /// The spec.
        file: String,
        /// What it has too many of.
        what: &'static str,
        /// The limit.
        limit: usize,
    },
    /// No request can be formed for any operation.
    #[error("{file} has no operation that can be tested{}", listed(skipped))]
    Empty {
        /// The spec.
        file: String,
        /// Its operations, if it has any, with their reasons.
        skipped: Vec<Skipped>,
    },
}

impl SpecError {
    /// False where the machine is at fault rather than the spec, as when Node is missing.
    pub fn is_bad_input(&self) -> bool {
        !matches!(self, Self::TypeSpec(error) if !error.is_bad_input())
    }
}

pub(crate) fn listed(skipped: &[Skipped]) -> String {
    let line = |skip: &Skipped| format!("\n  {}: {}", skip.operation, skip.reason);
    skipped.iter().take(10).map(line).collect()
}

/// A service's API.
#[derive(Clone, Debug)]
pub struct Spec {
    document: Arc<Value>,
    file: Option<PathBuf>,
    is_narrowed: bool,
    hash: String,
    base_path: String,
    operations: Vec<Operation>,
    skipped: Vec<Skipped>,
    warnings: Vec<String>,
}

impl Spec {
    /// Reads Swagger 2.0, OpenAPI 3 or TypeSpec from a path or an `http(s)` URL.
    pub fn load(location: impl AsRef<Path>) -> Result<Self, SpecError> {
        Self::load_with(location, &Loading::default())
    }

    /// As [`Self::load`], with other settings than the defaults.
    pub fn load_with(location: impl AsRef<Path>, loading: &Loading) -> Result<Self, SpecError> {
        Self::load_through(location, loading, None)
    }

    /// As [`Self::load_with`]. With `fetch`, that downloads the spec and its files on the same server.
    pub fn load_through(
        location: impl AsRef<Path>,
        loading: &Loading,
        fetch: Option<Fetch>,
    ) -> Result<Self, SpecError> {
        let mut path = location.as_ref().to_owned();
        let url = path.to_str().and_then(|text| Url::parse(text).ok());
        if let Some(url) = url.filter(|url| matches!(url.scheme(), "http" | "https")) {
            let (source, url) = download::source(&url, fetch.as_ref())?;
            let document = Document::json_or_yaml_leniently(source)?;
            return Self::read(document, Some(url), loading, fetch);
        }
        if path.join("main.tsp").is_file() {
            path.push("main.tsp");
        }
        let source = Source::read(&path)?;
        // Content decides before the name does, since files are often misnamed.
        let document = match Document::json_or_yaml_leniently(source.clone()) {
            Ok(parsed) if stated_version(parsed.0.value()).is_some() => parsed,
            _ if typespec::recognises(&path, source.text()) => {
                (typespec::compile(&path, &source)?, None)
            }
            other => other?,
        };
        drop(source);
        let absolute = std::path::absolute(&path).ok();
        let url = absolute.and_then(|path| Url::from_file_path(path).ok());
        Self::read(document, url, loading, None)
    }

    /// Reads Swagger 2.0 or OpenAPI 3 from text that refers to no other file.
    pub fn parse(source: Source) -> Result<Self, SpecError> {
        let document = Document::json_or_yaml_leniently(source)?;
        Self::read(document, None, &Loading::default(), None)
    }

    /// A spec with one operation for each JSON Schema, `POST /name`, whose body is that schema.
    /// With [`crate::records`] it makes data.
    pub fn from_schemas(schemas: &[(impl AsRef<str>, Value)]) -> Result<Self, SpecError> {
        let mut spec = json!({"openapi": "3.1.0", "paths": {}});
        for (index, (name, schema)) in schemas.iter().enumerate() {
            let (name, mut schema) = (name.as_ref(), schema.clone());
            // An id of its own makes the schema the root for its `#/...` references.
            let id = format!("https://schema.invalid/{index}");
            if let Some(keywords) = schema.as_object_mut() {
                keywords.insert("$id".to_owned(), json!(id));
            }
            spec["components"]["schemas"][name] = schema;
            let content = json!({"application/json": {"schema": {"$ref": id}}});
            spec["paths"][format!("/{name}")]["post"]["requestBody"] =
                json!({"required": true, "content": content});
        }
        Self::parse(Source::from_text("the schemas", &spec.to_string()))
    }

    fn read(
        (document, repeat): (Document, Option<Diagnostic>),
        url: Option<Url>,
        loading: &Loading,
        fetch: Option<Fetch>,
    ) -> Result<Self, SpecError> {
        let local = url.as_ref().filter(|it| it.scheme() == "file");
        let local = local.and_then(|it| it.to_file_path().ok());
        let version = Version::of(&document)?;
        let file = document.source().name().to_owned();
        let too_large = |what, limit| SpecError::TooLarge {
            file: file.clone(),
            what,
            limit,
        };
        let mut documents = Documents::new(document, url, loading.remote_refs, fetch);
        documents.warn_of_repeat(&Place::root(0), repeat);
        let document = documents.tree(&Place::root(0));
        let base_path = server::base_path(&document);
        if base_path != server::root_path(&document) {
            let message = format!(
                "operations have servers of their own, so the base path is the part that all share, `{}`",
                if base_path.is_empty() {
                    "/"
                } else {
                    &base_path
                }
            );
            documents.warn(&Place::root(0).child("servers"), message);
        }
        let mut lowering = Lowering::new(documents, version == Version::Modern);
        let outlines = paths::Reader::new(&mut lowering, version).operations(&base_path);
        let lowered = lowering.finish();
        let (schemas, documents) = lowered.ok_or_else(|| too_large("schemas", MAX_SCHEMAS))?;
        let (hash, mut warnings) = documents.finish();

        let mut decomposer = Decomposer::new(Arc::new(schemas), loading.depth.max(1));
        let (mut operations, mut skipped) = (Vec::new(), Vec::new());
        for (operation, outline) in outlines {
            let decomposed = match outline.map(|it| decomposer.operation(it, &mut warnings)) {
                Ok(decomposed) => decomposed.map_err(|error| error.to_string()),
                Err(skip) => Err(skip.to_string()),
            };
            match decomposed {
                Ok(operation) => operations.push(operation),
                Err(reason) => {
                    warnings.push(format!("{operation} is skipped: {reason}"));
                    skipped.push(Skipped { operation, reason });
                }
            }
            if decomposer.is_spent() {
                return Err(too_large("components", MAX_SPEC_COMPONENTS));
            }
        }
        if operations.is_empty() {
            return Err(SpecError::Empty { file, skipped });
        }
        Ok(Self {
            document,
            file: local,
            is_narrowed: false,
            hash,
            base_path,
            operations,
            skipped,
            warnings,
        })
    }

    /// The spec with only the operations that `selection` admits.
    pub fn select(mut self, selection: &Selection) -> Result<Self, NothingSelected> {
        let formed = self.operations.iter().map(|it| &*it.name);
        let skipped = self.skipped.iter().map(|it| &*it.operation);
        selection.check(&Vec::from_iter(formed.chain(skipped)))?;
        self.operations.retain(|it| selection.admits(&it.name));
        self.skipped.retain(|it| selection.admits(&it.operation));
        self.is_narrowed |= !selection.is_all();
        Ok(self)
    }

    /// Whether [`Self::select`] may have left operations out.
    pub(crate) fn is_narrowed(&self) -> bool {
        self.is_narrowed
    }

    /// The file that it was read from, unless it came from a URL or from text.
    pub fn file(&self) -> Option<&Path> {
        self.file.as_deref()
    }

    /// The operations for which requests can be formed, in the spec's order.
    pub fn operations(&self) -> &[Operation] {
        &self.operations
    }

    /// The other operations, with reasons.
    pub fn skipped(&self) -> &[Skipped] {
        &self.skipped
    }

    /// What is wrong with the spec, each with its place. `generate` shows these.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The API's title, or nothing.
    pub fn title(&self) -> &str {
        self.document["info"]["title"].as_str().unwrap_or_default()
    }

    /// The path of the spec's server, such as `/api/v3`, or nothing.
    pub fn base_path(&self) -> &str {
        &self.base_path
    }

    /// The SHA-256 of the spec's text, followed by that of the files that it refers to.
    pub fn hash(&self) -> &str {
        &self.hash
    }

    /// The Swagger or OpenAPI document, which for TypeSpec is the compiler's output.
    pub fn document(&self) -> &Value {
        &self.document
    }
}

/// The differences between versions that matter here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Version {
    Swagger,
    OpenApi30,
    /// OpenAPI 3.1 and later.
    Modern,
}

const VERSION_KEYS: [&str; 2] = ["openapi", "swagger"];

fn stated_version(root: &Value) -> Option<(&'static str, String)> {
    let entry = |key| Some((key, root.get(key)?));
    let (key, value) = VERSION_KEYS.into_iter().find_map(entry)?;
    // YAML reads an unquoted `2.0` as a number.
    Some((key, value.as_str().map_or(value.to_string(), str::to_owned)))
}

impl Version {
    fn of(document: &Document) -> Result<Self, InputError> {
        let hint = Some("tecton reads Swagger 2.0, OpenAPI 3.0 to 3.2, and TypeSpec");
        let Some((key, version)) = stated_version(document.value()) else {
            let misspelt = VERSION_KEYS.into_iter().find_map(|right| {
                let keys = document.value().as_object()?.keys().map(String::as_str);
                Some((tecton_input::nearest(right, keys)?, right))
            });
            return Err(InputError::Invalid(match misspelt {
                Some((key, right)) => {
                    let hint = format!("did you mean `{right}`?");
                    document.error_at(&[key], format!("unknown key `{key}`"), Some(&hint))
                }
                None => {
                    let title = "this is not a spec: it has no `openapi` or `swagger` key";
                    document.source().error(None, title, hint)
                }
            }));
        };
        match Vec::from_iter(version.trim().split('.'))[..] {
            ["2", ..] => Ok(Self::Swagger),
            ["3"] | ["3", "0", ..] => Ok(Self::OpenApi30),
            ["3", ..] => Ok(Self::Modern),
            _ => Err(document
                .error_at(&[key], format!("unknown version `{version}`"), hint)
                .into()),
        }
    }
}
