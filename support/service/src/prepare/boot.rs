//! Unpacking a Spring Boot jar into a plain class path.
//!
//! Spring Boot's loader reads jars inside a jar, in Java, while the JVM is still cold. The JVM's
//! own loader is much quicker, and the class files stay the same, byte for byte. But a service can
//! tell which loader it has, so this is done only where a descriptor asks for a class path.

use std::io::{self, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use tecton_suite::hash;
use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::files::file_name;
use super::manifest::Manifest;

type Archive = ZipArchive<BufReader<std::fs::File>>;

/// The application's main class, if all that the jar's launcher does is to build a class path.
/// The launchers for wars and for `loader.properties` do more.
pub(super) fn start_class(manifest: &Manifest) -> Option<&str> {
    let launcher = manifest.get("Main-Class")?;
    let is_plain = launcher.starts_with("org.springframework.boot.loader.")
        && launcher.ends_with(".JarLauncher");
    manifest.get("Start-Class").filter(|_| is_plain)
}

/// The jars that a Spring Boot jar is made of, the application's first, from the cache or else
/// written to it.
pub(super) fn unpack(jar: &Path) -> io::Result<Vec<PathBuf>> {
    let archive = &mut ZipArchive::new(BufReader::new(std::fs::File::open(jar)?))?;
    let mut names = Vec::new();
    for index in 0..archive.len() {
        names.push(String::from_utf8_lossy(archive.by_index_raw(index)?.name_raw()).into_owned());
    }
    // Before Spring Boot 1.4, classes lay at the root and libraries in `lib`.
    let modern = names.iter().any(|name| name.starts_with("BOOT-INF/"));
    let lib = if modern { "BOOT-INF/lib/" } else { "lib/" };
    let is_library = |name: &str| name.starts_with(lib) && name.ends_with(".jar");
    let libraries = names
        .iter()
        .enumerate()
        .filter(|(_, name)| is_library(name));
    let libraries = Vec::from_iter(
        libraries.map(|(index, name)| (index, format!("{index}/{}", file_name(Path::new(name))))),
    );
    let own = "application.jar";

    let cache = tecton_input::cache_dir().join("unpacked-v2");
    let folder = cache.join(&hash::of_file(jar)?[..24]);
    if !folder.is_dir() {
        fs_err::create_dir_all(&cache)?;
        let draft = tempfile::tempdir_in(&cache)?;
        for (index, path) in &libraries {
            fs_err::create_dir(draft.path().join(index.to_string()))?;
            let mut file = fs_err::File::create(draft.path().join(path))?;
            io::copy(&mut archive.by_index(*index)?, &mut file)?;
        }
        let rest = names.iter().map(String::as_str).enumerate();
        repack(
            archive,
            rest.filter(|(_, name)| !is_library(name)),
            &draft.path().join(own),
        )?;
        // Another process may have finished first, with the same files.
        fs_err::rename(draft.path(), &folder)
            .or_else(|error| folder.is_dir().then_some(()).ok_or(error))?;
    }
    let libraries = libraries.iter().map(|(_, path)| path.as_str());
    Ok(Vec::from_iter(
        [own]
            .into_iter()
            .chain(libraries)
            .map(|path| folder.join(path)),
    ))
}

/// Writes the application's own entries as a plain jar. Those for folders stay, because Spring
/// finds the packages to scan through them. So do the loader's classes, which service files name.
fn repack<'a>(
    archive: &mut Archive,
    entries: impl Iterator<Item = (usize, &'a str)>,
    to: &Path,
) -> io::Result<()> {
    let mut kept = indexmap::IndexMap::new();
    for (index, name) in entries {
        match name.strip_prefix("BOOT-INF/classes/") {
            Some("") => {}
            Some(inner) => drop(kept.entry(inner).or_insert(index)),
            // The root's entries come first on Spring Boot's class path too.
            None if !name.starts_with("BOOT-INF/") => {
                kept.insert(name, index);
            }
            None => {}
        }
    }
    let options = SimpleFileOptions::default()
        .compression_method(zip::CompressionMethod::Stored)
        .last_modified_time(zip::DateTime::default());
    let mut writer = ZipWriter::new(BufWriter::new(fs_err::File::create(to)?));
    for (name, index) in kept {
        if name.ends_with('/') {
            writer.add_directory(name, options)?;
        } else {
            writer.start_file(name, options)?;
            io::copy(&mut archive.by_index(index)?, &mut writer)?;
        }
    }
    writer.finish()?.flush()
}
