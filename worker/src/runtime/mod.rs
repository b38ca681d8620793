//! Runtimes: where the programs of an instance run.
//!
//! A runtime only provides places and starts commands in them. Readiness, loading, logs and
//! coverage are built on top of that, once, which keeps the runtimes equal in features.

mod docker;
mod namespace;
mod port;
mod process;
mod route;
mod script;

use std::io;
use std::net::IpAddr;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use futures::future::BoxFuture;
use tecton_service::bundle::Program;
use tecton_service::{Missing, Needs};

pub(crate) use route::Relay;
pub use route::Route;
pub use script::Script;

type Make = fn(Options) -> Arc<dyn Runtime>;

const RUNTIMES: [(&str, Make); 2] = [
    ("process", |options| {
        Arc::new(process::Processes::new(options))
    }),
    ("docker", |_| Arc::new(docker::Containers::default())),
];

/// The runtimes' names, the default first.
pub fn names() -> impl Iterator<Item = &'static str> {
    RUNTIMES.iter().map(|(name, _)| *name)
}

/// The runtime of this name. Nothing is started or checked yet.
pub fn named(name: &str, options: Options) -> Option<Arc<dyn Runtime>> {
    let (_, make) = RUNTIMES.iter().find(|(known, _)| *known == name)?;
    Some(make(options))
}

/// What the user has said about runtimes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Start a service that must not reach outside even where it cannot be isolated.
    pub accept_outside: bool,
}

/// Why a runtime could not do as asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum RuntimeError {
    /// The machine lacks something.
    #[error("this machine lacks {0}")]
    Missing(Missing),
    /// A program's fixed port stayed in use.
    #[error("port {port} is in use; pass the program `{{port}}` in place of a fixed one")]
    PortTaken {
        /// The port.
        port: u16,
    },
    /// The Docker engine refused or failed.
    #[error("Docker: {0}")]
    Docker(#[from] bollard::errors::Error),
    /// The system refused or failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A way to run programs.
pub trait Runtime: Send + Sync {
    /// What this machine lacks for an instance with these needs.
    fn missing<'a>(&'a self, needs: &'a Needs) -> BoxFuture<'a, Vec<Missing>>;

    /// An empty sandbox for one instance, whose bundle's files lie in the folder `files`.
    fn open<'a>(
        &'a self,
        needs: &'a Needs,
        files: &'a Path,
    ) -> BoxFuture<'a, Result<Box<dyn Sandbox>, RuntimeError>>;
}

/// The home of one instance. All that runs in it goes when it is dropped or the worker is killed.
pub trait Sandbox: Send + Sync {
    /// The program to run, where the descriptor gives this runtime another.
    fn variant<'p>(&self, program: &'p Program) -> &'p Program {
        program
    }

    /// Sets aside ports and a fresh folder for a program.
    fn place<'a>(&'a mut self, program: &'a Program) -> BoxFuture<'a, Result<Place, RuntimeError>>;

    /// Starts a program in the place that was set aside for it.
    fn start<'a>(
        &'a mut self,
        program: &'a Program,
        place: &'a Place,
        script: Script,
        env: Vec<(String, String)>,
    ) -> BoxFuture<'a, Result<Box<dyn Running>, RuntimeError>>;

    /// Whether it holds a fixed port of the machine's, for which other instances wait.
    fn holds_fixed_port(&self) -> bool {
        false
    }

    /// Ends all of its programs, and waits until they are gone.
    fn close(self: Box<Self>) -> BoxFuture<'static, ()>;
}

/// What a program is given. Paths are as the program sees them, but for `log`.
#[derive(Clone, Debug)]
pub struct Place {
    /// The folder of the bundle's files.
    pub files: String,
    /// An empty folder of its own.
    pub data: String,
    /// A folder for temporary files, which goes with the instance.
    pub temporary: String,
    /// The `java` to start.
    pub java: String,
    /// Where its JVM's class-data archives outlast the instance, if the runtime has such a place.
    pub archives: Option<PathBuf>,
    /// The address to listen on.
    pub host: IpAddr,
    /// The port to listen on.
    pub port: u16,
    /// The port for JaCoCo's agent.
    pub agent_port: u16,
    /// The file that its output is appended to, on the worker's machine.
    pub log: PathBuf,
}

/// A program that was started.
pub trait Running: Send + Sync {
    /// How the worker and the instance's other programs reach it.
    fn route(&self) -> Route;

    /// How it ended, such as `exit code 1`, if it has.
    fn ended(&self) -> Option<String>;

    /// How long its output may take to reach its log.
    fn log_delay(&self) -> Duration {
        Duration::from_millis(1)
    }

    /// Runs a command beside it, to its end.
    fn run(&self, script: Script) -> BoxFuture<'_, Result<Finished, RuntimeError>>;
}

/// How a command ended.
#[derive(Clone, Debug)]
pub struct Finished {
    /// Whether its exit code was 0.
    pub success: bool,
    /// What it printed.
    pub output: String,
}
