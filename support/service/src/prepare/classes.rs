//! The classes that count, from the jars that run.

use std::path::{Path, PathBuf};

use tecton_jvm::{ClassFilter, Classes, matches};
use tecton_suite::hash;

use super::PrepareError;
use super::files::file_name;
use crate::descriptor;

/// The jars of a JVM that the worker starts.
#[derive(Default)]
pub(super) struct Jars {
    pub(super) classpath: Vec<PathBuf>,
    /// Those that are the service itself and not a library.
    pub(super) own: Vec<PathBuf>,
    /// A jar whose classes run in place of those of the same names.
    pub(super) rewritten: Option<PathBuf>,
}

/// The classes that count.
pub(super) struct Counted {
    /// One plain jar of them.
    pub(super) jar: PathBuf,
    /// The agent's `includes` for them.
    pub(super) includes: String,
    /// The jars and folders that they were taken from.
    pub(super) homes: Vec<PathBuf>,
}

pub(super) fn collect(wanted: &descriptor::Classes, jars: Jars) -> Result<Counted, PrepareError> {
    let any =
        |patterns: &[String], name: &str| patterns.iter().any(|pattern| matches(pattern, name));
    let counts = |name: &str| any(&wanted.jars, name) && !any(&wanted.exclude_jars, name);
    let mut paths = Vec::from_iter(jars.classpath.iter().cloned());
    paths.retain(|jar| {
        let name = file_name(jar);
        counts(&name) || (jars.own.contains(jar) && !any(&wanted.exclude_jars, &name))
    });
    paths.extend(wanted.from.iter().cloned());

    let nested = Vec::from_iter(paths.iter().flat_map(|path| nested_jars(path)));
    let names = jars.classpath.iter().map(|jar| file_name(jar));
    let names = Vec::from_iter(names.chain(nested.iter().cloned()));
    let unused = |pattern: &&String| !names.iter().any(|name| matches(pattern, name));
    if let Some(pattern) = wanted.jars.iter().find(unused).cloned() {
        return Err(PrepareError::NoSuchJar { pattern });
    }
    let filter = ClassFilter {
        include: wanted.include.clone(),
        exclude: wanted.exclude.clone(),
        nested_jars: nested.into_iter().filter(|name| counts(name)).collect(),
    };
    let mut classes = Classes::collect(&paths, &filter)?;
    if let Some(jar) = &jars.rewritten {
        classes.replace_from(jar)?;
    }

    let cache = tecton_input::cache_dir().join("classes-v1");
    fs_err::create_dir_all(&cache)?;
    let draft = tempfile::tempdir_in(&cache)?;
    let draft = draft.path().join("classes.jar");
    classes.write(&draft)?;
    let jar = cache.join(format!("{}.jar", &hash::of_file(&draft)?[..24]));
    fs_err::rename(&draft, &jar)?;
    Ok(Counted {
        jar,
        includes: classes.agent_includes(),
        homes: paths,
    })
}

/// The file names of the jars inside a jar or folder. Collecting reports one that is unreadable.
fn nested_jars(path: &Path) -> Vec<String> {
    if let Ok(entries) = path.read_dir() {
        let each = |path: PathBuf| match path.is_dir() {
            true => nested_jars(&path),
            false => Vec::from_iter(Some(file_name(&path)).filter(|name| name.ends_with(".jar"))),
        };
        return entries
            .flatten()
            .flat_map(|entry| each(entry.path()))
            .collect();
    }
    let file = std::fs::File::open(path).map(std::io::BufReader::new);
    let Some(mut archive) = file.ok().and_then(|file| zip::ZipArchive::new(file).ok()) else {
        return Vec::new();
    };
    Vec::from_iter((0..archive.len()).filter_map(|index| {
        let entry = archive.by_index_raw(index).ok()?;
        let name = String::from_utf8_lossy(entry.name_raw());
        name.ends_with(".jar").then(|| file_name(Path::new(&*name)))
    }))
}
