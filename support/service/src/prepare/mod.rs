//! From a descriptor to a bundle: downloading, compiling, unpacking and hashing.

mod boot;
mod classes;
mod files;
mod instrumented;
mod java;
pub(crate) mod layout;
pub(crate) mod manifest;

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

use tecton_input::InputError;
use tecton_jvm::{AnalyserError, ClassesError, NoJdk, ToolError, jacoco};
use tecton_suite::hash;

use self::files::Files;
use crate::bundle::{self, Agent, Bundle, Launch};
use crate::descriptor::Program;
use crate::{Auth, Descriptor};

/// A bundle, and what the machine that prepared it keeps beside it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Prepared {
    /// What workers get. Its `base_path` is empty where the descriptor leaves that to the spec.
    pub bundle: Bundle,
    /// Where each of the bundle's files lies on this machine, by its hash.
    pub paths: BTreeMap<String, PathBuf>,
    /// One plain jar of the classes that count, where coverage is measured.
    pub classes: Option<PathBuf>,
    /// A hash of the jars, files, command and image name that the service starts from.
    pub build_hash: String,
}

/// Why a descriptor could not be prepared.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PrepareError {
    /// The auth file is wrong.
    #[error(transparent)]
    Auth(#[from] InputError),
    /// A download or a compilation failed.
    #[error(transparent)]
    Tool(#[from] ToolError),
    /// No JDK can compile the sources.
    #[error(transparent)]
    Jdk(#[from] NoJdk),
    /// The classes that count could not be had.
    #[error(transparent)]
    Classes(#[from] ClassesError),
    /// A jar is not one.
    #[error("cannot read the jar {}: {cause}", path.display())]
    Jar {
        /// The file.
        path: PathBuf,
        /// The reason.
        cause: io::Error,
    },
    /// A jar cannot be started.
    #[error("{} names no main class: give one as `main`, or build a runnable jar", jar.display())]
    NoMain {
        /// The jar.
        jar: PathBuf,
    },
    /// A pattern of `classes.jars` is most likely misspelt.
    #[error("`{pattern}` in `classes.jars` matches none of the service's jars")]
    NoSuchJar {
        /// The pattern.
        pattern: String,
    },
    /// A folder in `files` is too large to travel.
    #[error("more than {} files would travel to workers, the last from {}", files::MAX_FILES, path.display())]
    TooManyFiles {
        /// The file that passed the limit.
        path: PathBuf,
    },
    /// JaCoCo cannot read the classes that count.
    #[error(transparent)]
    Unreadable(#[from] AnalyserError),
    /// A file could not be read, or the cache not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Descriptor {
    /// Makes the bundle. It blocks, and is quick from the second time on.
    pub fn prepare(&self) -> Result<Prepared, PrepareError> {
        let auth = self.auth.as_deref().map(Auth::load).transpose()?;
        let mut files = Files::default();
        for (name, path) in &self.files {
            files.add_named(name, path)?;
        }
        let (mut service, jars) = program(&self.name, &self.start, &mut files)?;
        let contents = Vec::from_iter(files.list.iter().map(|file| &file.hash));
        let build = (contents, &self.start.command, &self.start.image);
        let build_hash = hash::of_bytes(serde_json::to_vec(&build).map_err(io::Error::from)?);
        let mut sidecars = Vec::new();
        for (name, sidecar) in &self.sidecars {
            sidecars.push(program(name, sidecar, &mut files)?.0);
        }
        let (mut agent, mut classes) = (None, None);
        if self.has_coverage() {
            let counted = classes::collect(&self.classes, jars)?;
            if let Launch::Java(java) = &mut service.launch
                && self.start.unpack
                && self.classes.from.is_empty()
                && java.tune
                && !self.start.mentions("{agent}")
            {
                instrumented::swap_in(java, &counted, &mut files)?;
            }
            let includes = counted.includes;
            classes = Some(counted.jar);
            let jar = files.add("agent", &jacoco::agent_jar()?)?;
            agent = Some(Agent { jar, includes });
        }
        let bundle = Bundle {
            version: bundle::VERSION,
            base_path: self.base_path.clone().unwrap_or_default(),
            timeout: self.timeout,
            max_restarts: self.max_restarts,
            auth: auth.unwrap_or_default(),
            needs: self.needs(),
            service,
            sidecars,
            agent,
            named: files.named,
            files: files.list,
        };
        Ok(Prepared {
            bundle,
            paths: files.paths,
            classes,
            build_hash,
        })
    }
}

impl Prepared {
    /// The same service, once JaCoCo has read every class that counts. Without this check, a class
    /// that it cannot read fails a trial only after all its tests have run.
    pub fn checked(self) -> Result<Self, PrepareError> {
        if let Some(classes) = &self.classes {
            tecton_jvm::check_readable(classes)?;
        }
        Ok(self)
    }

    /// The same service with what a reset needs: on a JVM, the agent for embedded databases.
    pub fn with_snapshot_agent(&self) -> Result<Self, PrepareError> {
        let (mut files, mut prepared) = (Files::default(), self.clone());
        if self.bundle.agent.is_some() {
            let path = files.add("snapshot", &tecton_jvm::snapshot::agent_jar()?)?;
            prepared
                .bundle
                .named
                .insert(crate::reset::AGENT.to_owned(), path);
            prepared.bundle.files.extend(files.list);
            prepared.paths.extend(files.paths);
        }
        Ok(prepared)
    }

    /// The same service with synthesised data: an SQL file, or a folder that has it as `rows.sql`.
    /// Without this, `{rows}` is an empty file.
    pub fn with_rows(&self, rows: &Path) -> Result<Self, PrepareError> {
        const FOLDER: &str = "synthesised";
        let (mut files, mut prepared) = (Files::default(), self.clone());
        let added = files.add(FOLDER, rows)?;
        let (folder, sql) = match rows.is_dir() {
            true => (added.clone(), format!("{added}/rows.sql")),
            false => (FOLDER.to_owned(), added),
        };
        let Bundle {
            named, files: list, ..
        } = &mut prepared.bundle;
        named.shift_remove("rows");
        if files.list.iter().any(|file| file.path == sql) {
            named.insert("rows".to_owned(), sql);
        }
        named.insert(FOLDER.to_owned(), folder);
        list.retain(|file| !file.path.starts_with(FOLDER));
        list.extend(files.list);
        prepared.paths.extend(files.paths);
        Ok(prepared)
    }
}

fn program(
    name: &str,
    program: &Program,
    files: &mut Files,
) -> Result<(bundle::Program, classes::Jars), PrepareError> {
    let (mut command, mut jars) = (program.command.clone(), classes::Jars::default());
    if let (Some(script), Some(first)) = (&program.script, command.first_mut()) {
        // A space keeps the name apart from every one that a descriptor can give.
        let placeholder = format!("script {}", files.list.len());
        let path = files.add(&format!("scripts/{}", files.list.len()), script)?;
        *first = format!("{{{placeholder}}}");
        files.named.insert(placeholder, path);
    }
    let launch = if program.is_java() {
        let java;
        (java, jars) = java::prepare(program, files)?;
        Launch::Java(java)
    } else if command.is_empty() {
        Launch::Image
    } else {
        Launch::Command(command)
    };
    let docker = match &program.docker {
        Some(other) => Some(Box::new(self::program(name, other, files)?.0)),
        None => None,
    };
    let program = bundle::Program {
        name: name.to_owned(),
        launch,
        image: program.image.clone(),
        args: program.args.clone(),
        env: program.env.clone(),
        port: program.port,
        setup: program.setup.clone(),
        ready: program.ready.clone(),
        load: program.load.clone(),
        docker,
    };
    Ok((program, jars))
}
