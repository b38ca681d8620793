//! Jars by their Maven coordinates. `mvn` does the work, so the user's mirrors and proxies apply.

use std::path::PathBuf;
use std::process::Command;

use tecton_suite::hash;

use crate::tool::{self, ToolError};

const GOAL: &str = "org.apache.maven.plugins:maven-dependency-plugin:3.6.1:build-classpath";

/// Whether the jars that the named ones depend on come too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dependencies {
    /// Everything needed at run time, in class path order.
    With,
    /// The named jars alone.
    Without,
}

/// The jars for `group:artifact:version[:classifier]` coordinates, downloaded on first use.
pub fn resolve(
    coordinates: &[impl AsRef<str>],
    dependencies: Dependencies,
) -> Result<Vec<PathBuf>, ToolError> {
    let pom = pom(coordinates, dependencies)?;
    let folder = folder(&pom);
    if coordinates.is_empty() {
        return Ok(Vec::new());
    }
    if let Some(jars) = listed(&pom) {
        return Ok(jars);
    }
    fs_err::create_dir_all(&folder)?;
    // Maven's local repository is not safe for two writers.
    let lock = fs_err::File::create(folder.with_file_name("lock"))?;
    lock.file().lock()?;
    if let Some(jars) = listed(&pom) {
        return Ok(jars);
    }
    let names = Vec::from_iter(coordinates.iter().map(AsRef::as_ref)).join(", ");
    tracing::info!("fetching {names} with mvn");
    fs_err::write(folder.join("pom.xml"), &pom)?;
    let mut mvn = Command::new("mvn");
    mvn.current_dir(&folder)
        .args(["--batch-mode", "--quiet", GOAL]);
    mvn.args([
        "-DincludeScope=runtime",
        "-Dmdep.outputFile=draft",
        "-Dmdep.regenerateFile=true",
    ]);
    tool::run(&mut mvn, &format!("fetch {names}"))?;
    fs_err::rename(folder.join("draft"), folder.join("classpath"))?;
    Ok(split(&fs_err::read_to_string(folder.join("classpath"))?))
}

/// Whether [`resolve`] would answer without running `mvn`. Malformed coordinates are an error.
pub fn is_cached(
    coordinates: &[impl AsRef<str>],
    dependencies: Dependencies,
) -> Result<bool, ToolError> {
    Ok(coordinates.is_empty() || listed(&pom(coordinates, dependencies)?).is_some())
}

fn folder(pom: &str) -> PathBuf {
    tecton_input::cache_dir()
        .join("maven-v1")
        .join(&hash::of_bytes(pom)[..24])
}

fn listed(pom: &str) -> Option<Vec<PathBuf>> {
    let jars = split(&std::fs::read_to_string(folder(pom).join("classpath")).ok()?);
    jars.iter().all(|jar| jar.is_file()).then_some(jars)
}

fn split(classpath: &str) -> Vec<PathBuf> {
    std::env::split_paths(classpath.trim()).collect()
}

fn pom(coordinates: &[impl AsRef<str>], dependencies: Dependencies) -> Result<String, ToolError> {
    let exclusions = match dependencies {
        Dependencies::With => "",
        Dependencies::Without => {
            "<exclusions><exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion></exclusions>"
        }
    };
    let mut entries = String::new();
    for text in coordinates.iter().map(AsRef::as_ref) {
        let parts = Vec::from_iter(text.split(':'));
        let plain = |part: &&str| {
            !part.is_empty()
                && part
                    .chars()
                    .all(|c| c.is_ascii_alphanumeric() || "._-+".contains(c))
        };
        if !(3..=4).contains(&parts.len()) || !parts.iter().all(plain) {
            return Err(ToolError::Coordinates {
                text: text.to_owned(),
            });
        }
        let tags = ["groupId", "artifactId", "version", "classifier"]
            .iter()
            .zip(parts);
        let tags = String::from_iter(tags.map(|(tag, part)| format!("<{tag}>{part}</{tag}>")));
        entries += &format!("<dependency>{tags}{exclusions}</dependency>\n");
    }
    Ok(format!(
        "<project><modelVersion>4.0.0</modelVersion>\n\
         <groupId>tecton</groupId><artifactId>classpath</artifactId><version>1</version>\n\
         <dependencies>\n{entries}</dependencies></project>\n"
    ))
}
