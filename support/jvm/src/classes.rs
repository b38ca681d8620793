//! The classes that count, taken from the very jars that run.

use std::collections::BTreeSet;
use std::io::{self, BufReader, Cursor, Read, Seek};
use std::path::{Path, PathBuf};

use zip::ZipArchive;

use crate::javac::{self, Files};
use crate::{java_release, matches};

/// Where packaged applications keep their own classes.
const CLASS_FOLDERS: [&str; 2] = ["BOOT-INF/classes/", "WEB-INF/classes/"];
/// What packaging adds, and other Java releases' copies, which JaCoCo would see as duplicates.
const NEVER: [&str; 2] = ["org/springframework/boot/loader/", "META-INF/"];
/// Test code is known by what it calls. A name such as `BloodTest` would prove nothing.
const TEST_LIBRARIES: [&str; 3] = ["org/junit/", "junit/framework/", "org/testng/"];

/// Which of a service's classes count. Patterns use `*` and `?`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ClassFilter {
    /// Class names, with dots, such as `com.example.*`. None means all.
    pub include: Vec<String>,
    /// Class names to leave out.
    pub exclude: Vec<String>,
    /// The file names of nested jars to look into.
    pub nested_jars: Vec<String>,
}

impl ClassFilter {
    fn counts(&self, class: &str) -> bool {
        let any = |patterns: &[String]| patterns.iter().any(|pattern| matches(pattern, class));
        (self.include.is_empty() || any(&self.include)) && !any(&self.exclude)
    }
}

/// Why the classes could not be had.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ClassesError {
    /// A jar or folder could not be read.
    #[error("cannot read the classes in {}: {cause}", path.display())]
    Unreadable {
        /// The jar or folder.
        path: PathBuf,
        /// The reason.
        cause: io::Error,
    },
    /// The filter leaves nothing.
    #[error("no class counts: nothing in {paths:?} matches {include:?}")]
    Empty {
        /// Where we looked.
        paths: Vec<PathBuf>,
        /// The patterns.
        include: Vec<String>,
    },
}

/// Class files by their path in a plain jar.
#[derive(Clone, Debug, Default)]
pub struct Classes {
    files: Files,
}

impl Classes {
    /// Collects from jars, wars and folders, leaving out test code. As on a class path, the first
    /// class of a name hides the others.
    pub fn collect(paths: &[PathBuf], filter: &ClassFilter) -> Result<Self, ClassesError> {
        let mut classes = Self::default();
        for path in paths {
            classes
                .add_path(path, filter)
                .map_err(|cause| ClassesError::Unreadable {
                    path: path.clone(),
                    cause,
                })?;
        }
        if classes.files.is_empty() {
            return Err(ClassesError::Empty {
                paths: paths.to_vec(),
                include: filter.include.clone(),
            });
        }
        Ok(classes)
    }

    /// Takes each class that is among these from another jar, if that has one of its name.
    pub fn replace_from(&mut self, jar: &Path) -> Result<(), ClassesError> {
        let mut others = Self::default();
        (others.add_path(jar, &ClassFilter::default())).map_err(|cause| {
            let path = jar.to_owned();
            ClassesError::Unreadable { path, cause }
        })?;
        others.files.retain(|path, _| self.files.contains_key(path));
        self.files.extend(others.files);
        Ok(())
    }

    /// The latest Java release that any of the classes was compiled for.
    pub fn java_release(&self) -> Option<u32> {
        self.files
            .values()
            .filter_map(|class| java_release(class))
            .max()
    }

    /// The outermost packages that hold the classes, such as `com.example`. A class in no package
    /// stands for itself.
    pub fn packages(&self) -> Vec<String> {
        let all = BTreeSet::from_iter(self.files.keys().map(|path| {
            let outer = path.split(['$', '.']).next().unwrap_or(path);
            path.rsplit_once('/').map_or(outer, |(package, _)| package)
        }));
        let inner = |package: &str| {
            (package.match_indices('/')).any(|(end, _)| all.contains(&package[..end]))
        };
        let outermost = all.iter().filter(|package| !inner(package));
        outermost.map(|package| package.replace('/', ".")).collect()
    }

    /// The agent's `includes`. Instrumenting nothing else makes a service start much sooner.
    pub fn agent_includes(&self) -> String {
        Vec::from_iter(self.packages().into_iter().map(|package| package + "*")).join(":")
    }

    /// Writes the classes as one plain jar, which the analyser and JaCoCo's own tools read.
    pub fn write(&self, path: &Path) -> io::Result<()> {
        tecton_suite::file::write(path, javac::archive(&self.files)?)
    }

    fn add_path(&mut self, path: &Path, filter: &ClassFilter) -> io::Result<()> {
        if !path.is_dir() {
            return self.add_jar(BufReader::new(std::fs::File::open(path)?), filter);
        }
        self.add_jar(
            Cursor::new(javac::archive(&javac::read_tree(path)?)?),
            filter,
        )
    }

    fn add_jar(&mut self, jar: impl Read + Seek, filter: &ClassFilter) -> io::Result<()> {
        let mut jar = ZipArchive::new(jar)?;
        let mut nested = Vec::new();
        for index in 0..jar.len() {
            let entry = String::from_utf8_lossy(jar.by_index_raw(index)?.name_raw()).into_owned();
            let path = CLASS_FOLDERS
                .iter()
                .find_map(|folder| entry.strip_prefix(folder));
            let path = path.unwrap_or(&entry);
            let file_name = entry.rsplit('/').next().unwrap_or(&entry);
            let mut read = || {
                let mut bytes = Vec::new();
                jar.by_index(index)?.read_to_end(&mut bytes).map(|_| bytes)
            };
            if let Some(class) = path.strip_suffix(".class") {
                if filter.counts(&class.replace('/', "."))
                    && !NEVER.iter().any(|folder| path.starts_with(folder))
                    && class != "module-info"
                    && !self.files.contains_key(path)
                {
                    let bytes = read()?;
                    let text = String::from_utf8_lossy(&bytes);
                    if !TEST_LIBRARIES.iter().any(|library| text.contains(library)) {
                        self.files.insert(path.to_owned(), bytes);
                    }
                }
            } else if file_name.ends_with(".jar")
                && filter
                    .nested_jars
                    .iter()
                    .any(|pattern| matches(pattern, file_name))
            {
                nested.push(read()?);
            }
        }
        (nested.into_iter()).try_for_each(|jar| self.add_jar(Cursor::new(jar), filter))
    }
}
