//! Class path jars with JaCoCo's probes already in the classes that count.
//!
//! An agent is shown every class that the JVM loads, which undoes the gain from a class-data
//! archive, and with multi-release jars crashes JDK 17. Instrumented jars need no agent.

use std::collections::HashMap;
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tecton_jvm::{instrument, jacoco};
use tecton_suite::hash;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::PrepareError;
use super::classes::Counted;
use super::files::Files;
use crate::bundle::Java;

type Archive = ZipArchive<BufReader<std::fs::File>>;

fn open(jar: &Path) -> io::Result<Archive> {
    Ok(ZipArchive::new(BufReader::new(
        fs_err::File::open(jar)?.into(),
    ))?)
}

fn read(archive: &mut Archive, name: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    archive.by_name(name).ok()?.read_to_end(&mut bytes).ok()?;
    Some(bytes)
}

/// Swaps the jars that hold the classes for instrumented ones, where that measures the same.
/// Elsewhere the agent stays, so a failure here costs time only.
pub(super) fn swap_in(
    java: &mut Java,
    counted: &Counted,
    files: &mut Files,
) -> Result<(), PrepareError> {
    let Some(main) = &java.main else {
        return Ok(());
    };
    // JaCoCo starts with the first instrumented class, and must be up when the service is.
    if open(&counted.jar)?
        .index_for_name(&format!("{}.class", main.replace('.', "/")))
        .is_none()
    {
        return Ok(());
    }
    if counted.homes.iter().any(|home| home.is_dir()) {
        return Ok(());
    }
    let hashes = counted
        .homes
        .iter()
        .map(|jar| hash::of_file(jar))
        .collect::<io::Result<Vec<_>>>()?;
    let key = hash::of_bytes(format!(
        "{} {} {hashes:?}",
        jacoco::version(),
        hash::of_file(&counted.jar)?
    ));
    let cache = tecton_input::cache_dir().join("instrumented-v2");
    let folder = cache.join(&key[..24]);
    if !folder.is_dir() {
        fs_err::create_dir_all(&cache)?;
        let draft = tempfile::tempdir_in(&cache)?;
        if let Err(cause) = write_all(counted, draft.path()) {
            tracing::debug!("leaving instrumentation to the agent: {cause}");
            return Ok(());
        }
        // Another process may have finished first, with the same files.
        fs_err::rename(draft.path(), &folder)
            .or_else(|error| folder.is_dir().then_some(()).ok_or(error))?;
    }
    for (index, hash) in hashes.iter().enumerate() {
        files.replace(&java.classpath, hash, &numbered(&folder, index))?;
    }
    java.instrumented = true;
    Ok(())
}

fn numbered(folder: &Path, index: usize) -> PathBuf {
    folder.join(format!("{index}.jar"))
}

/// Why jars cannot be instrumented beforehand.
#[derive(Debug, thiserror::Error)]
enum Unfit {
    #[error("a jar is signed")]
    Signed,
    #[error("some classes lie in a nested jar or folder")]
    Nested,
    #[error("a class has another version for a later Java")]
    Versioned,
    #[error(transparent)]
    Tool(#[from] tecton_jvm::ToolError),
    #[error(transparent)]
    Zip(#[from] zip::result::ZipError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

fn write_all(counted: &Counted, folder: &Path) -> Result<(), Unfit> {
    let probed = folder.join("classes");
    instrument::jar(&counted.jar, &probed)?;
    let mut classes = open(&probed)?;
    let mut left = HashMap::new();
    for index in 0..classes.len() {
        let name = classes.by_index_raw(index)?.name()?.into_owned();
        left.extend(read(&mut classes, &name).map(|bytes| (name, bytes)));
    }
    fs_err::remove_file(probed)?;
    for (index, jar) in counted.homes.iter().enumerate() {
        rewrite(&mut open(jar)?, &mut left, &numbered(folder, index))?;
    }
    if left.is_empty() {
        Ok(())
    } else {
        Err(Unfit::Nested)
    }
}

/// Copies a jar, taking out of `classes` those that it has. The first of a name is what runs.
fn rewrite(
    jar: &mut Archive,
    classes: &mut HashMap<String, Vec<u8>>,
    to: &Path,
) -> Result<(), Unfit> {
    let options = SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Stored)
        .last_modified_time(zip::DateTime::default());
    let is_versioned = |name: &str| {
        let versioned = name.strip_prefix("META-INF/versions/");
        (versioned.and_then(|rest| rest.split_once('/')))
            .is_some_and(|(_, class)| classes.contains_key(class))
    };
    if jar.file_names().flatten().any(|name| is_versioned(&name)) {
        return Err(Unfit::Versioned);
    }
    let mut writer = ZipWriter::new(BufWriter::new(fs_err::File::create(to)?));
    for index in 0..jar.len() {
        let entry = jar.by_index_raw(index)?;
        let name = entry.name()?.into_owned();
        if name.starts_with("META-INF/") && name.ends_with(".SF") {
            return Err(Unfit::Signed);
        }
        match classes.remove(&name) {
            Some(bytes) => {
                writer.start_file(name, options)?;
                writer.write_all(&bytes)?;
            }
            None => writer.raw_copy_file(entry)?,
        }
    }
    Ok(writer.finish()?.flush()?)
}
