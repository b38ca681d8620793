//! Lists the files of a source tree, in an order that depends on their names alone.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use ignore::WalkBuilder;
use tecton_input::Source;

use super::skip::{self, Reason, Skipped};
use crate::words::Words;

/// Files that mark a folder as a suite's or a run's.
const OUR_OUTPUT: [&str; 2] = [tecton_suite::suite::TESTS_FILE, "results.db"];

/// Why nothing could be scanned.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ScanError {
    /// A path that was given does not exist or may not be read.
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable {
        /// The path.
        path: PathBuf,
        /// The system's reason.
        cause: std::io::Error,
    },
}

#[derive(Clone, Debug)]
pub(crate) struct File {
    pub(crate) path: PathBuf,
    /// The path below the scanned folder, with `/`.
    pub(crate) name: String,
    pub(crate) bytes: u64,
    pub(crate) is_test: bool,
    /// The user named this very file, so it is data whatever it looks like.
    pub(crate) is_named: bool,
}

#[derive(Debug, Default)]
pub(crate) struct Tree {
    /// Those of tests come last.
    pub(crate) files: Vec<File>,
    pub(crate) skipped: Vec<Skipped>,
    pub(crate) warnings: Vec<String>,
}

impl File {
    fn new(path: &Path, name: String, is_named: bool) -> Self {
        // `Test.java` ends a name, but `ContestTester` does not hold the word.
        let is_for_tests =
            |word: &String| word == "test" || (word == "fixture" && name.ends_with(".java"));
        let is_test = !is_named && Words::of(&name).iter().any(is_for_tests);
        Self {
            path: path.to_owned(),
            bytes: path.metadata().map_or(0, |metadata| metadata.len()),
            name,
            is_test,
            is_named,
        }
    }

    /// Its text. If it cannot be read, a warning says why.
    pub(crate) fn source(&self, warnings: &mut Vec<String>) -> Option<Source> {
        match Source::read_leniently(&self.path) {
            Ok((source, guess)) => {
                warnings.extend(guess.map(|guess| format!("{guess}. It is read as Windows-1252")));
                Some(source)
            }
            Err(error) => {
                warnings.push(error.to_string());
                None
            }
        }
    }

    pub(crate) fn file_name(&self) -> &str {
        self.name.rsplit('/').next().unwrap_or_default()
    }

    /// The file's name up to its first dot.
    pub(crate) fn stem(&self) -> &str {
        let mut parts = self.file_name().split('.');
        parts.find(|part| !part.is_empty()).unwrap_or("data")
    }

    pub(crate) fn extension(&self) -> String {
        let parts = self.file_name().rsplit_once('.');
        parts.map_or(String::new(), |(_, extension)| extension.to_lowercase())
    }
}

pub(crate) fn walk(paths: &[impl AsRef<Path>]) -> Result<Tree, ScanError> {
    let mut tree = Tree::default();
    for path in paths.iter().map(AsRef::as_ref) {
        let unreadable = |cause| ScanError::Unreadable {
            path: path.to_owned(),
            cause,
        };
        if path.metadata().map_err(unreadable)?.is_dir() {
            path.read_dir().map_err(unreadable)?;
            tree.add_folder(path);
            continue;
        }
        let name = path.file_name().unwrap_or_default();
        let name = name.to_string_lossy().into_owned();
        if skip::is_secret(&name) {
            let (path, reason) = (name, Reason::Secret);
            tree.skipped.push(Skipped { path, reason });
        } else {
            tree.files.push(File::new(path, name, true));
        }
    }
    let mut seen = HashSet::new();
    tree.files
        .retain(|file| seen.insert(file.path.canonicalize().unwrap_or(file.path.clone())));
    tree.files.sort_by_key(|file| file.is_test);
    Ok(tree)
}

impl Tree {
    /// Only ignore files inside `root` count, since others differ from machine to machine. Links
    /// are not followed, since they could lead a file from anywhere into a prompt.
    fn add_folder(&mut self, root: &Path) {
        let (skip, skipped) = mpsc::channel();
        let base = root.to_owned();
        let walk = WalkBuilder::new(root)
            .standard_filters(false)
            .git_ignore(true)
            .require_git(false)
            .add_custom_ignore_filename(".tectonignore")
            .sort_by_file_name(Ord::cmp)
            .filter_entry(move |entry| {
                let path = relative(entry.path(), &base);
                let is_folder = entry.file_type().is_some_and(|kind| kind.is_dir());
                // What an earlier run wrote must not change the next one.
                let is_there = |name| entry.path().join(name).is_file();
                let is_ours = is_folder && OUR_OUTPUT.into_iter().any(is_there);
                let reason =
                    skip::by_name(&path, is_folder).or(is_ours.then_some(Reason::BuildOutput));
                let hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
                let _ = reason.map(|reason| skip.send(Skipped { path, reason }));
                reason.is_none() && !hidden
            })
            .build();
        let mut files = Vec::new();
        for entry in walk {
            match entry {
                Ok(entry) if entry.file_type().is_some_and(|kind| kind.is_file()) => {
                    files.push(File::new(entry.path(), relative(entry.path(), root), false));
                }
                Ok(_) => {}
                Err(error) => self.warnings.push(error.to_string()),
            }
        }
        files.sort_by_cached_key(|file| natural(&file.name));
        self.files.extend(files);
        self.skipped.extend(skipped.try_iter());
    }
}

fn relative(path: &Path, root: &Path) -> String {
    let parts = path.strip_prefix(root).unwrap_or(path).iter();
    Vec::from_iter(parts.map(|part| part.to_string_lossy())).join("/")
}

/// A key under which `V2__a.sql` comes before `V2.1__b.sql`, and that before `V10__c.sql`.
fn natural(name: &str) -> Vec<u8> {
    let name = name.replace("__", "\0");
    let is_same_run = |a: &u8, b: &u8| a.is_ascii_digit() == b.is_ascii_digit();
    let padded = name.as_bytes().chunk_by(is_same_run).flat_map(|run| {
        let width: usize = if run[0].is_ascii_digit() { 20 } else { 0 };
        std::iter::repeat_n(b'0', width.saturating_sub(run.len())).chain(run.iter().copied())
    });
    padded.collect()
}
