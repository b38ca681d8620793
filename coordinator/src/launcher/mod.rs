//! Launchers, which start workers somewhere and end them.

mod local;
mod slurm;
mod supervisor;

use std::io;
use std::path::PathBuf;
use std::process::Command;

use tecton_proto::{Access, CERTIFICATE_VARIABLE, TOKEN_VARIABLE};

pub(crate) use supervisor::Supervisor;

type Constructor = fn(Orders) -> Result<Box<dyn Launcher>, LaunchError>;

/// Each launcher, by its name.
const LAUNCHERS: [(&str, Constructor); 2] = [("local", local::open), ("slurm", slurm::open)];

/// The names of the launchers. The first is the default.
pub fn launchers() -> [&'static str; LAUNCHERS.len()] {
    LAUNCHERS.map(|(name, _)| name)
}

/// Why there are no workers.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum LaunchError {
    /// No launcher has this name.
    #[error("there is no launcher `{0}`; there are {all}", all = launchers().join(" and "))]
    Unknown(String),
    /// A program could not be started.
    #[error("cannot run {program}: {cause}")]
    Spawn {
        /// The program.
        program: String,
        /// The reason.
        cause: io::Error,
    },
    /// The scheduler said no.
    #[error("{program} failed: {message}")]
    Refused {
        /// The scheduler's command.
        program: String,
        /// What it printed.
        message: String,
    },
    /// Workers end as fast as they are started.
    #[error("{started} workers in a row ended with no shard finished. {hint}")]
    Exhausted {
        /// How many were started.
        started: usize,
        /// Where to look for the cause.
        hint: String,
    },
    /// A file could not be written.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Starts workers somewhere. Its calls block, and dropping it ends every worker that it started.
pub(crate) trait Launcher: Send {
    /// Starts `count` more workers.
    fn start(&mut self, count: usize) -> Result<(), LaunchError>;
    /// The number of its workers that run, or wait to.
    fn alive(&mut self) -> usize;
    /// Ends the worker that joined under `name`, if it is one of its own.
    fn end(&mut self, name: &str);
    /// Where to learn why its workers ended.
    fn hint(&self) -> String;
}

/// What a launcher's workers are to be told.
#[derive(Clone, Debug)]
pub(crate) struct Orders {
    /// The tecton binary.
    pub program: PathBuf,
    /// The coordinator, as this machine reaches it.
    pub local_url: String,
    /// The coordinator, as other machines reach it, unless it listens on loopback alone.
    pub public_url: Option<String>,
    pub access: Access,
    /// The run's folder.
    pub folder: PathBuf,
    /// Options for the scheduler.
    pub options: Vec<String>,
    /// The variables that hold keys to models.
    pub secrets: Vec<String>,
}

impl Orders {
    /// A command whose environment has the run's token, and no key to a model.
    fn command(&self, program: impl AsRef<std::ffi::OsStr>) -> Command {
        let mut command = Command::new(program);
        for variable in &self.secrets {
            command.env_remove(variable);
        }
        command.env(TOKEN_VARIABLE, self.access.token.reveal());
        let certificate = self.access.certificate.as_deref();
        command.env(CERTIFICATE_VARIABLE, certificate.unwrap_or_default());
        command
    }
}

pub(crate) fn named(name: &str, orders: Orders) -> Result<Box<dyn Launcher>, LaunchError> {
    match LAUNCHERS.iter().find(|(known, _)| *known == name) {
        Some((_, open)) => open(orders),
        None => Err(LaunchError::Unknown(name.to_owned())),
    }
}

fn cannot_spawn(command: &Command, cause: io::Error) -> LaunchError {
    let program = command.get_program().display().to_string();
    LaunchError::Spawn { program, cause }
}
