//! What a service needs from the coordinator's machine and from a worker's.

use std::fmt;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tecton_jvm::maven::{self, Dependencies};
use tecton_jvm::{Jdk, jacoco};

use crate::descriptor::Program;
use crate::{Auth, Descriptor, Outside};

/// Something that a run lacks, and how to get it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Missing {
    /// What is lacking.
    pub what: String,
    /// How to get it.
    pub fix: String,
}

impl Missing {
    /// Names what is lacking and how to get it.
    pub fn new(what: impl Into<String>, fix: impl Into<String>) -> Self {
        let (what, fix) = (what.into(), fix.into());
        Self { what, fix }
    }

    /// No installed Java is in the range that was asked for.
    pub fn jdk(error: &tecton_jvm::NoJdk) -> Self {
        let found = Vec::from_iter(error.found.iter().map(|jdk| jdk.version.to_string()));
        let found = if found.is_empty() {
            "none".to_owned()
        } else {
            found.join(", ")
        };
        let what = format!("{} (found: {found})", error.wanted.trim_end_matches(','));
        Self::new(what, "install one, or point JAVA_HOME at it")
    }
}

impl fmt::Display for Missing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.what, self.fix)
    }
}

/// The Java releases that a program runs on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct JavaRange {
    /// The oldest.
    pub min: u32,
    /// The newest, if there is one.
    pub max: Option<u32>,
}

/// What a worker's machine must have to start an instance.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Needs {
    /// Whether the instance may reach other machines.
    pub outside: Option<Outside>,
    /// The needs of its programs as processes.
    pub processes: Vec<ProgramNeeds>,
    /// The needs of its programs as containers.
    pub containers: Vec<ProgramNeeds>,
}

/// What one program needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ProgramNeeds {
    /// The service's or sidecar's name.
    pub name: String,
    /// Its JVM, where the worker starts one.
    pub java: Option<JavaRange>,
    /// Its image.
    pub image: Option<String>,
    /// True where it is an image and nothing else, which only Docker can run.
    pub image_only: bool,
    /// The programs that its commands start.
    pub commands: Vec<String>,
}

impl ProgramNeeds {
    fn of(name: &str, program: &Program) -> Self {
        let own = [&program.command]
            .into_iter()
            .filter(|_| program.script.is_none());
        let commands = (own.chain(&program.setup).chain([&program.ready.command]))
            .chain(program.load.iter().map(|load| &load.command));
        let first_words = commands.filter_map(|command| command.first());
        let mut commands = Vec::from_iter(first_words.filter(|word| !word.contains('{')).cloned());
        commands.sort();
        commands.dedup();
        Self {
            name: name.to_owned(),
            java: program.is_java().then(|| program.java_range()),
            image: program.image.clone(),
            image_only: !program.is_java() && program.command.is_empty(),
            commands,
        }
    }
}

/// Whether a shell would find a program of this name or path.
pub fn on_path(program: &str) -> bool {
    let runs = |path: &Path| {
        (path.metadata()).is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
    };
    let folders = std::env::var_os("PATH").unwrap_or_default();
    match program.contains('/') {
        true => runs(Path::new(program)),
        false => std::env::split_paths(&folders).any(|folder| runs(&folder.join(program))),
    }
}

impl Descriptor {
    /// What a worker must have. A runtime says which of it is lacking.
    pub fn needs(&self) -> Needs {
        let each = |docker: bool| {
            Vec::from_iter(self.programs().map(|(name, program)| {
                let other = program.docker.as_deref().filter(|_| docker);
                ProgramNeeds::of(name, other.unwrap_or(program))
            }))
        };
        Needs {
            outside: self.outside,
            processes: each(false),
            containers: each(true),
        }
    }

    /// Whether coverage is measured: the service runs on a JVM whose classes are known.
    pub fn has_coverage(&self) -> bool {
        self.start.is_java() || !self.classes.from.is_empty()
    }

    /// What this machine lacks for generating suites, preparing and counting coverage.
    /// It downloads nothing.
    pub fn missing(&self) -> Vec<Missing> {
        let mut missing = self.missing_files();
        if let Some(Err(error)) = self
            .auth
            .as_deref()
            .filter(|path| path.exists())
            .map(Auth::load)
        {
            missing.push(Missing::new(
                "an auth file that can be read",
                error.to_string(),
            ));
        }
        let programs = || self.programs().flat_map(|(_, program)| program.variants());
        let cached = |list| maven::is_cached(list, Dependencies::With).unwrap_or(false);
        let downloads = programs()
            .any(|program| !cached(&program.maven) || !cached(&program.boot_maven))
            || (self.has_coverage() && !jacoco::is_cached().unwrap_or(false));
        if downloads && !on_path("mvn") {
            let fix = "install Maven, which downloads JaCoCo and the service's libraries";
            missing.push(Missing::new("`mvn` on PATH", fix));
        }
        let compiled = programs().filter(|program| !program.sources.is_empty());
        let releases = compiled.map(|program| program.java_range().min);
        if let Some(Err(error)) = releases.max().map(Jdk::with_compiler) {
            missing.push(Missing::jdk(&error));
        }
        missing
    }

    fn missing_files(&self) -> Vec<Missing> {
        let spec = (!self.spec_is_url()).then(|| PathBuf::from(&self.spec));
        let mut paths = Vec::from_iter(spec.iter().map(|path| ("spec", path)));
        paths.extend(self.auth.iter().map(|path| ("auth", path)));
        paths.extend(self.source.iter().map(|path| ("source", path)));
        paths.extend(self.mock.iter().map(|path| ("mock", path)));
        paths.extend(self.files.values().map(|path| ("files", path)));
        paths.extend(self.classes.from.iter().map(|path| ("classes.from", path)));
        let schemas = self
            .synthesise
            .iter()
            .flat_map(|rows| rows.from.iter().chain(&rows.values));
        paths.extend(schemas.map(|path| ("synthesise", path)));
        for program in self.programs().flat_map(|(_, program)| program.variants()) {
            paths.extend(program.jar.iter().map(|path| ("jar", path)));
            paths.extend(program.sources.iter().map(|path| ("sources", path)));
            paths.extend(program.script.iter().map(|path| ("command", path)));
        }
        let absent = paths.into_iter().filter(|(_, path)| !path.exists());
        Vec::from_iter(absent.map(|(key, path)| {
            let verb = if key == "jar" {
                "build it"
            } else {
                "put it there"
            };
            let fix = format!(
                "{verb}, or correct `{key}` in the descriptor of {}",
                self.name
            );
            Missing::new(path.display().to_string(), fix)
        }))
    }
}
