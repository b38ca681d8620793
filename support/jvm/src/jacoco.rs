//! JaCoCo's jars, at one version.

use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use crate::ToolError;
use crate::maven::{self, Dependencies};

/// The version that was given to [`prefer`].
static PREFERRED: Mutex<Option<String>> = Mutex::new(None);

/// JaCoCo's version: `$TECTON_JACOCO_VERSION`, the one given to [`prefer`], or else 0.8.16, which
/// reads classes up to Java 28.
/// Versions differ in the code that they filter out, so their totals should not be compared.
pub fn version() -> String {
    let preferred = PREFERRED.lock().unwrap_or_else(PoisonError::into_inner);
    (std::env::var("TECTON_JACOCO_VERSION").ok())
        .or_else(|| preferred.clone())
        .unwrap_or_else(|| "0.8.16".to_owned())
}

/// Sets the version for this whole process, as a resumed run must to count as it began to.
/// `None`, or text that is no version, brings back the usual one.
pub fn prefer(version: Option<String>) {
    let is_version = |text: &String| text.split('.').all(|part| part.parse::<u8>().is_ok());
    *PREFERRED.lock().unwrap_or_else(PoisonError::into_inner) = version.filter(is_version);
}

/// The agent's jar, for `-javaagent`.
pub fn agent_jar() -> Result<PathBuf, ToolError> {
    first(&coordinates(), Dependencies::With)
}

/// JaCoCo's command line tool, for `java -jar`.
pub fn cli_jar() -> Result<PathBuf, ToolError> {
    let cli = format!("org.jacoco:org.jacoco.cli:{}:nodeps", version());
    first(&[cli], Dependencies::Without)
}

/// Whether the agent and the analyser's libraries are there without `mvn`.
pub fn is_cached() -> Result<bool, ToolError> {
    maven::is_cached(&coordinates(), Dependencies::With)
}

/// The analyser's class path.
pub(crate) fn libraries() -> Result<Vec<PathBuf>, ToolError> {
    let jars = maven::resolve(&coordinates(), Dependencies::With)?;
    Ok(jars.into_iter().skip(1).collect())
}

/// The agent and then the libraries, in one list because each run of `mvn` takes seconds.
fn coordinates() -> [String; 2] {
    let version = version();
    [
        format!("org.jacoco:org.jacoco.agent:{version}:runtime"),
        format!("org.jacoco:org.jacoco.report:{version}"),
    ]
}

fn first(coordinates: &[String], dependencies: Dependencies) -> Result<PathBuf, ToolError> {
    let jar = maven::resolve(coordinates, dependencies)?
        .into_iter()
        .next();
    Ok(jar.ok_or_else(|| std::io::Error::other("mvn listed no JaCoCo jar"))?)
}
