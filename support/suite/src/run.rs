//! A run: an experiment's stored results, as reports and comparisons read them.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use crate::Trial;

/// Everything that a run stored, apart from the files in its trials' folders.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Run {
    /// The experiment's name.
    pub experiment: String,
    /// The command that started the run.
    pub command: String,
    /// When it started, in RFC 3339.
    pub started: String,
    /// The release that ran it.
    pub tecton_version: String,
    /// JaCoCo's version.
    pub jacoco_version: String,
    /// `process` or `docker`.
    pub runtime: String,
    /// The machines that ran shards: processor, cores, system and JDK.
    pub machines: Vec<String>,
    /// The services, in the experiment's order.
    pub services: Vec<Service>,
    /// The arms, in the experiment's order.
    pub arms: Vec<Arm>,
    /// Every planned trial, ordered by service, arm and repeat.
    pub trials: Vec<Trial>,
}

/// A service as it was measured.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Service {
    /// Its name.
    pub name: String,
    /// The SHA-256 of its spec.
    pub spec_hash: String,
    /// A hash of the jars, sources or image name that it was started from.
    pub build_hash: String,
    /// The path that its targets are appended to, such as `/api`, or nothing.
    pub base_path: String,
    /// The names in its auth file.
    pub users: Vec<String>,
    /// An archive of the classes that count, relative to the run's folder.
    pub classes: Option<PathBuf>,
    /// Its source tree, where the descriptor gives one.
    pub source: Option<PathBuf>,
}

/// One cell of an experiment's matrix. An axis that does not apply to it is `None`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Arm {
    /// Its name, unique in the run.
    pub name: String,
    /// Its providers, joined with `+`.
    pub provider: Option<String>,
    /// `covering` or `kway`.
    pub sampler: Option<String>,
    /// The strength of its sampling.
    pub k: Option<u8>,
    /// The model asked, or the recording replayed.
    pub model: Option<String>,
    /// How much context its prompts carry: `none`, `local` or `global`.
    pub context: Option<String>,
    /// The peer tool that it runs in place of a suite.
    pub peer: Option<String>,
    /// All its settings, which tell whether two runs measured the same thing.
    pub settings: serde_json::Value,
}
