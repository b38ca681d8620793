//! A service descriptor: the TOML file that says what a service is and how it starts.

mod check;
mod program;

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tecton_input::{Document, InputError, Source};
use tecton_suite::Reset;

pub use program::{Database, Load, Program, Ready, Snapshot};

/// The newest version of the descriptor's format that this build reads.
pub const VERSION: u32 = 1;

/// A program under test, with its spec, auth, mock data and the way to start it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Descriptor {
    /// The version of this format.
    #[serde(default = "first_version")]
    pub version: u32,
    /// The name that tables show. By default the file's, or its folder's for `service.toml`.
    #[serde(default)]
    pub name: String,
    /// The spec: a path or a URL.
    pub spec: String,
    /// A Web Fuzzing Commons auth file.
    pub auth: Option<PathBuf>,
    /// The source tree, for mined values, mock data and annotated source.
    pub source: Option<PathBuf>,
    /// Folders or files of mock data. By default the source tree.
    #[serde(default)]
    pub mock: Vec<PathBuf>,
    /// The path that targets are appended to, such as `/api`. By default the spec's.
    pub base_path: Option<String>,
    /// The operations to test, such as `GET /notes*`. By default all.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub include: Vec<String>,
    /// The operations to leave out, such as `POST /logout`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub exclude: Vec<String>,
    /// Whether the service may reach other machines. By default it has no route out under
    /// Docker, and the machine's own as a process.
    pub outside: Option<Outside>,
    /// The seconds that one test may take.
    #[serde(default = "test_seconds")]
    pub timeout: f64,
    /// How often one shard may restart a service that died or hung, before its trial fails.
    #[serde(default = "max_restarts")]
    pub max_restarts: u32,
    /// How each shard gets fresh state, unless the experiment says. By default `restart`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reset: Option<Reset>,
    /// Files and folders that travel to workers. Each name, in braces, stands for its path there.
    #[serde(default)]
    pub files: IndexMap<String, PathBuf>,
    /// What rows are made from, for a service that comes with no data.
    pub synthesise: Option<Synthesise>,
    /// The classes that count.
    #[serde(default)]
    pub classes: Classes,
    /// How the service starts.
    pub start: Program,
    /// Databases and the like, started in this order before the service.
    #[serde(default)]
    pub sidecars: IndexMap<String, Program>,
}

/// Whether an instance may reach other machines.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Outside {
    /// It must not. A runtime that cannot isolate it refuses to start it.
    Forbidden,
    /// It needs to.
    Allowed,
}

/// How rows are made. `{rows}` stands for the SQL file that holds them, and `{synthesised}` for
/// the folder with that file and any JSON or XML documents.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Synthesise {
    /// Files of DDL, XSD or JSON Schema. By default those among the mock data.
    pub from: Vec<PathBuf>,
    /// The providers of the rows' values, joined with `+`.
    pub provider: Option<String>,
    /// A values file, for the provider `values`.
    pub values: Option<PathBuf>,
    /// The seed. Every arm and repeat meets the same rows.
    pub seed: u64,
}

/// Which classes count towards coverage. Patterns use `*` and `?`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Classes {
    /// Class names, such as `com.example.*`. By default all of the service's own jar.
    pub include: Vec<String>,
    /// Class names to leave out.
    pub exclude: Vec<String>,
    /// The file names of nested or class path jars whose classes count too.
    pub jars: Vec<String>,
    /// File names to leave out of `jars`.
    pub exclude_jars: Vec<String>,
    /// For a command or an image: the jars or folders that hold the classes that it runs.
    pub from: Vec<PathBuf>,
}

fn first_version() -> u32 {
    1
}

fn test_seconds() -> f64 {
    30.0
}

fn max_restarts() -> u32 {
    10
}

impl Descriptor {
    /// Reads a descriptor. Its paths come back absolute; whether they exist is for
    /// [`Self::missing`] to say.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        Self::parse(Source::read(path)?, path)
    }

    /// Reads a descriptor as if it were the file at `path`.
    pub fn parse(source: Source, path: &Path) -> Result<Self, InputError> {
        let document = Document::toml(source)?;
        if document.value()["version"].as_u64() > Some(VERSION.into()) {
            let title = format!("this tecton reads descriptors up to version {VERSION}");
            let hint = Some("upgrade tecton");
            return Err(document.error_at(&["version"], title, hint).into());
        }
        let document = document.expand_variables()?;
        let mut descriptor: Self = document.typed()?;
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().unwrap_or(Path::new("/"));
        let folder = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        if descriptor.name.is_empty() {
            let stem = path.file_stem().filter(|stem| *stem != "service");
            let name = stem.or(folder.file_name()).unwrap_or("service".as_ref());
            descriptor.name = (name.to_string_lossy()).replace(|c| !check::is_plain(c), "-");
        }
        check::descriptor(&descriptor)
            .map_err(|wrong| document.error_at(&wrong.key, wrong.title, wrong.hint.as_deref()))?;
        descriptor.anchor(&folder);
        Ok(descriptor)
    }

    /// Where mock data is looked for: `mock`, or else the source tree.
    pub fn mock_roots(&self) -> Vec<PathBuf> {
        match self.mock.is_empty() {
            true => self.source.iter().cloned().collect(),
            false => self.mock.clone(),
        }
    }

    /// Whether [`Self::spec`] is a URL rather than a path.
    pub fn spec_is_url(&self) -> bool {
        self.spec.starts_with("http://") || self.spec.starts_with("https://")
    }

    /// The sidecars and then the service, in starting order, each with its name.
    pub(crate) fn programs(&self) -> impl Iterator<Item = (&str, &Program)> {
        let sidecars = self.sidecars.iter();
        (sidecars.map(|(name, program)| (name.as_str(), program)))
            .chain([(&*self.name, &self.start)])
    }

    fn anchor(&mut self, folder: &Path) {
        if !self.spec_is_url() {
            self.spec = folder.join(&self.spec).display().to_string();
        }
        if let Some(path) = &mut self.base_path {
            path.truncate(path.trim_end_matches('/').len());
        }
        let paths = (self.auth.iter_mut())
            .chain(&mut self.source)
            .chain(&mut self.mock)
            .chain(self.files.values_mut())
            .chain(
                self.synthesise
                    .iter_mut()
                    .flat_map(|rows| rows.from.iter_mut().chain(&mut rows.values)),
            )
            .chain(&mut self.classes.from);
        paths.for_each(|path| *path = folder.join(&*path));
        for program in self.sidecars.values_mut().chain([&mut self.start]) {
            program.anchor(folder);
        }
    }
}
