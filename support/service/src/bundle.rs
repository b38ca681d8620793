//! A bundle: all that a worker needs to start an instance, with files named by their hashes.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::descriptor::{Load, Ready};
use crate::{Auth, JavaRange, Needs};

/// The version of the bundle's format that this build writes and reads.
pub const VERSION: u32 = 1;

/// A prepared service. Paths in it are those of its [`File`]s.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bundle {
    /// The version of this format.
    pub version: u32,
    /// The path that targets are appended to, such as `/api`, or nothing.
    pub base_path: String,
    /// The seconds that one test may take.
    pub timeout: f64,
    /// How often one shard may restart the service.
    pub max_restarts: u32,
    /// The users. A service with no auth file has none.
    pub auth: Auth,
    /// What a worker's machine must have.
    pub needs: Needs,
    /// The service.
    pub service: Program,
    /// Its sidecars, in starting order.
    pub sidecars: Vec<Program>,
    /// JaCoCo's agent, where coverage is measured.
    pub agent: Option<Agent>,
    /// The path that each file's placeholder stands for.
    pub named: IndexMap<String, String>,
    /// Every file that a worker must have in its cache.
    pub files: Vec<File>,
}

/// A file that travels to workers.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct File {
    /// Where it lies among the bundle's files: a relative path that never leads upwards.
    pub path: String,
    /// The SHA-256 of its content.
    pub hash: String,
    /// Its length in bytes.
    pub size: u64,
    /// Whether it can be run.
    pub executable: bool,
}

/// JaCoCo's agent, and what it instruments.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Agent {
    /// The agent's jar.
    pub jar: String,
    /// Its `includes` option.
    pub includes: String,
}

/// The service or a sidecar. Its texts may hold placeholders.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Program {
    /// Its name.
    pub name: String,
    /// What is started.
    pub launch: Launch,
    /// The image that it runs in under Docker.
    pub image: Option<String>,
    /// Its arguments.
    pub args: Vec<String>,
    /// Its environment variables.
    pub env: IndexMap<String, String>,
    /// Its port, where it cannot be told one.
    pub port: Option<u16>,
    /// Commands that run before it starts.
    pub setup: Vec<Vec<String>>,
    /// How to tell that it is up.
    pub ready: Ready,
    /// Commands that run once it is up.
    pub load: Vec<Load>,
    /// The program that runs in its place under Docker.
    pub docker: Option<Box<Program>>,
}

/// What is started.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Launch {
    /// A JVM.
    Java(Java),
    /// A program of the machine or image, or one of the bundle's behind a placeholder.
    Command(Vec<String>),
    /// The image's own entry point.
    Image,
}

/// How a JVM is started.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Java {
    /// The releases that will do.
    pub range: JavaRange,
    /// The class path.
    pub classpath: Vec<String>,
    /// The main class. Without one, the class path is a single jar, for `-jar`.
    pub main: Option<String>,
    /// Jars to append to the boot class path.
    pub boot: Vec<String>,
    /// The descriptor's arguments for the JVM.
    pub jvm_args: Vec<String>,
    /// Whether the worker adds settings for a quick start.
    pub tune: bool,
    /// Whether the class path has JaCoCo's probes in it, and so takes its agent as a library.
    pub instrumented: bool,
}
