//! Compiling Java sources into a cached jar.

use std::io::{self, Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use tecton_suite::{file, hash};
use zip::write::SimpleFileOptions;

use crate::Jdk;
use crate::tool::{self, ToolError};

/// Files by their path inside a jar or a source tree, in a fixed order.
pub type Files = std::collections::BTreeMap<String, Vec<u8>>;

/// Compiles the `.java` files for Java `release`, and gives a jar of their classes and of the
/// other files, as resources. The same inputs give the same jar, from the cache.
pub fn compile(
    jdk: &Jdk,
    release: u32,
    files: &Files,
    classpath: &[PathBuf],
) -> Result<PathBuf, ToolError> {
    let contents = Vec::from_iter(
        files
            .iter()
            .map(|(name, bytes)| (name, hash::of_bytes(bytes))),
    );
    let key = hash::of_bytes(format!(
        "{} {release} {classpath:?} {contents:?}",
        jdk.full_version
    ));
    let jar = tecton_input::cache_dir().join(format!("javac-v1/{}/classes.jar", &key[..24]));
    if jar.is_file() {
        return Ok(jar);
    }
    let scratch = tempfile::tempdir()?;
    let (sources, classes) = (
        scratch.path().join("sources"),
        scratch.path().join("classes"),
    );
    fs_err::create_dir_all(&sources)?;
    fs_err::create_dir_all(&classes)?;
    let mut javac = Command::new(jdk.tool("javac"));
    javac.current_dir(&sources).arg("-d").arg(&classes);
    javac.args([
        "-J-XX:TieredStopAtLevel=1",
        "-g",
        "-encoding",
        "UTF-8",
        "--release",
        &release.to_string(),
    ]);
    javac
        .arg("-classpath")
        .arg(std::env::join_paths(classpath).map_err(io::Error::other)?);
    let mut entries = Files::new();
    for (name, bytes) in files {
        if name.ends_with(".java") {
            file::write(&sources.join(name), bytes)?;
            javac.arg(name);
        } else {
            entries.insert(name.clone(), bytes.clone());
        }
    }
    tool::run(&mut javac, "compile the sources")?;
    entries.extend(read_tree(&classes)?);
    file::write(&jar, archive(&entries)?)?;
    Ok(jar)
}

/// Every file below `folder`, by its relative path.
pub fn read_tree(folder: &Path) -> io::Result<Files> {
    let mut files = Files::new();
    for entry in fs_err::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type()?.is_dir() {
            let inner = read_tree(&entry.path())?.into_iter();
            files.extend(inner.map(|(path, bytes)| (format!("{name}/{path}"), bytes)));
        } else {
            files.insert(name, fs_err::read(entry.path())?);
        }
    }
    Ok(files)
}

/// A zip archive whose bytes depend on nothing but the files.
pub fn archive(files: &Files) -> io::Result<Vec<u8>> {
    let options = SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Stored)
        .last_modified_time(zip::DateTime::default());
    let mut writer = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        writer.start_file(name, options)?;
        writer.write_all(bytes)?;
    }
    Ok(writer.finish()?.into_inner())
}
