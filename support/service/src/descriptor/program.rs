//! How one program of an instance starts: the service, or a sidecar.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::JavaRange;

/// A jar, Maven coordinates, Java sources, a command or an image, and how to tell that it is up.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Program {
    /// A jar or war that `java -jar` would run.
    pub jar: Option<PathBuf>,
    /// Maven coordinates, `group:artifact:version`, put on the class path with their dependencies.
    pub maven: Vec<String>,
    /// Folders of Java sources and resources, compiled against `maven`.
    pub sources: Vec<PathBuf>,
    /// The main class. A jar's manifest gives it by default.
    pub main: Option<String>,
    /// A program and its arguments. One that starts with `./` or `../` travels to workers.
    pub command: Vec<String>,
    /// The image that Docker runs: with its own entry point, or as the home of `command` or `jar`.
    pub image: Option<String>,
    /// The program's arguments.
    pub args: Vec<String>,
    /// Environment variables.
    pub env: IndexMap<String, String>,
    /// The port of a program that cannot be told its `{port}`.
    pub port: Option<u16>,
    /// The oldest Java release that it runs on.
    pub java: Option<u32>,
    /// The newest Java release that it runs on.
    pub max_java: Option<u32>,
    /// Arguments for the JVM. They come after tecton's own, and so override them.
    pub jvm_args: Vec<String>,
    /// Maven coordinates to append to the boot class path, with their dependencies.
    pub boot_maven: Vec<String>,
    /// False starts the JVM with its default compiler and collector, which is slower.
    pub tune: Option<bool>,
    /// True starts `jar` sooner, from a plain class path with JaCoCo's probes put in beforehand.
    /// A service that looks at its own class loader, jar or class files can tell the difference.
    pub unpack: bool,
    /// Commands that run before it starts, such as one that makes a database's files.
    pub setup: Vec<Vec<String>>,
    /// How to tell that it is up.
    pub ready: Ready,
    /// Commands that run once it is up, such as one that loads rows.
    pub load: Vec<Load>,
    /// How a reset saves its data and puts it back, where tecton cannot tell by itself.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub snapshot: Option<Snapshot>,
    /// Another program to run in its place under Docker.
    pub docker: Option<Box<Program>>,
    /// The file that `command` starts with, where it lies beside the descriptor.
    #[serde(skip)]
    pub(crate) script: Option<PathBuf>,
}

/// When a program is up. All that is given must hold. With nothing given, a service must answer
/// `GET /`, and a sidecar must accept a connection.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Ready {
    /// Text that appears in its log.
    pub log: Option<String>,
    /// A path, from the root, that answers a GET with a 2xx.
    pub path: Option<String>,
    /// The status that `path` answers with, where that is not a 2xx.
    pub status: Option<u16>,
    /// A command that succeeds.
    pub command: Vec<String>,
    /// The seconds that starting and loading may take.
    pub timeout: f64,
}

impl Default for Ready {
    fn default() -> Self {
        Self {
            log: None,
            path: None,
            status: None,
            command: Vec::new(),
            timeout: 180.0,
        }
    }
}

/// A command that puts data into a program that is up.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Load {
    /// The program and its arguments.
    pub command: Vec<String>,
    /// The file that it reads: `{rows}`, or a name from `files` in braces.
    pub stdin: Option<String>,
}

/// How a program's data is saved and put back: as a known `database`, or by commands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Snapshot {
    /// The kind of database. By default it is told from the program's command or image.
    pub database: Option<Database>,
    /// For `mariadb` and `postgres`: the client, with the arguments that log an administrator in.
    pub client: Vec<String>,
    /// A command that saves the data, once the instance is ready.
    pub save: Vec<String>,
    /// A command that puts the data back.
    pub restore: Vec<String>,
}

/// A kind of database server.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Database {
    /// MariaDB or MySQL.
    Mariadb,
    /// PostgreSQL.
    Postgres,
    /// MongoDB, or a server that speaks its protocol.
    Mongodb,
    /// The program keeps no data.
    None,
}

impl Program {
    /// Whether tecton starts the JVM itself.
    pub(crate) fn is_java(&self) -> bool {
        self.jar.is_some() || !self.maven.is_empty() || !self.sources.is_empty()
    }

    pub(crate) fn java_range(&self) -> JavaRange {
        // Sources are compiled for the oldest release that they run on, and JDK 17 is the
        // oldest that tecton's own tools need.
        let oldest = if self.sources.is_empty() { 8 } else { 17 };
        JavaRange {
            min: (self.java).unwrap_or(oldest.min(self.max_java.unwrap_or(oldest))),
            max: self.max_java,
        }
    }

    /// This program, and the one that stands in for it under Docker.
    pub(crate) fn variants(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(self.docker.as_deref())
    }

    /// Every text that may hold placeholders, with the key that it stands under.
    pub(crate) fn templates(&self) -> impl Iterator<Item = (&'static str, &String)> {
        let load = (self.load.iter()).flat_map(|load| load.command.iter().chain(&load.stdin));
        let snapshot = (self.snapshot.iter())
            .flat_map(|it| it.client.iter().chain(&it.save).chain(&it.restore));
        (self.command.iter().map(|text| ("command", text)))
            .chain(self.args.iter().map(|text| ("args", text)))
            .chain(self.jvm_args.iter().map(|text| ("jvm_args", text)))
            .chain(self.env.values().map(|text| ("env", text)))
            .chain(self.setup.iter().flatten().map(|text| ("setup", text)))
            .chain(self.ready.command.iter().map(|text| ("ready", text)))
            .chain(load.map(|text| ("load", text)))
            .chain(snapshot.map(|text| ("snapshot", text)))
    }

    pub(crate) fn mentions(&self, placeholder: &str) -> bool {
        self.templates().any(|(_, text)| text.contains(placeholder))
    }

    pub(super) fn anchor(&mut self, folder: &Path) {
        let paths = self.jar.iter_mut().chain(&mut self.sources);
        paths.for_each(|path| *path = folder.join(&*path));
        self.script = (self.command.first())
            .filter(|word| word.starts_with("./") || word.starts_with("../"))
            .map(|word| folder.join(word));
        if let Some(other) = &mut self.docker {
            other.anchor(folder);
        }
    }
}
