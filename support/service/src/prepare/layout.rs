//! The files beside a runnable jar that `java -jar` finds through it.
//!
//! `app.jar` with `Class-Path: lib/a.jar conf/` needs those two, in the same places relative to
//! itself. Quarkus's `quarkus-run.jar` is only a launcher, and needs the three folders beside it.

use std::io;
use std::path::{Component, Path, PathBuf};

use super::manifest::Manifest;

const QUARKUS_LAUNCHER: &str = "io.quarkus.bootstrap.runner.QuarkusEntryPoint";

/// A runnable jar with its surroundings.
pub(crate) struct Layout {
    /// The jar, with links resolved, as the JVM resolves them.
    pub(crate) jar: PathBuf,
    /// Its manifest.
    pub(crate) manifest: Manifest,
    /// The jars and folders of its `Class-Path`, and of theirs, in the JVM's order.
    pub(crate) classpath: Vec<PathBuf>,
    /// False if one of those is named by an absolute path, which leads nowhere on a worker.
    pub(crate) is_movable: bool,
}

impl Layout {
    pub(crate) fn of(jar: &Path) -> io::Result<Self> {
        let mut layout = Self {
            jar: jar.canonicalize()?,
            manifest: Manifest::of_jar(jar)?,
            classpath: Vec::new(),
            is_movable: true,
        };
        layout.follow(&layout.jar.clone());
        Ok(layout)
    }

    /// Whether the jar only launches an application that lies beside it.
    pub(crate) fn is_launcher(&self) -> bool {
        self.manifest.get("Main-Class") == Some(QUARKUS_LAUNCHER)
    }

    /// The folders that a launcher reads by itself.
    pub(crate) fn folders(&self) -> Vec<PathBuf> {
        let folders = ["app", "lib", "quarkus"].map(|name| self.jar.with_file_name(name));
        Vec::from_iter(
            folders
                .into_iter()
                .filter(|it| self.is_launcher() && it.is_dir()),
        )
    }

    /// The jars of the application behind a launcher.
    pub(crate) fn application(&self) -> Vec<PathBuf> {
        self.launched("app")
    }

    /// The libraries that a launcher loads by itself.
    pub(crate) fn libraries(&self) -> Vec<PathBuf> {
        self.launched("lib/main")
    }

    /// A jar of classes that the build rewrote, which a launcher loads in place of the originals.
    pub(crate) fn rewritten(&self) -> Option<PathBuf> {
        (self.launched("quarkus").into_iter()).find(|jar| jar.ends_with("transformed-bytecode.jar"))
    }

    fn launched(&self, folder: &str) -> Vec<PathBuf> {
        let entries = self.jar.with_file_name(folder).read_dir();
        let entries = entries.into_iter().flatten().flatten();
        let mut jars = Vec::from_iter(entries.map(|entry| entry.path()));
        jars.retain(|path| self.is_launcher() && path.extension().is_some_and(|it| it == "jar"));
        jars.sort();
        jars
    }

    /// As the JVM does, this passes over an entry that is missing or cannot be read.
    fn follow(&mut self, jar: &Path) {
        for url in Manifest::of_jar(jar)
            .unwrap_or_default()
            .words("Class-Path")
        {
            let entry = percent_encoding::percent_decode_str(url).decode_utf8_lossy();
            let entry = Path::new(entry.strip_prefix("file:").unwrap_or(&entry));
            let path = without_dots(&jar.with_file_name(entry));
            // An entry such as `.` would take a whole build folder or home along.
            if path.exists() && !self.jar.starts_with(&path) && !self.classpath.contains(&path) {
                self.is_movable &= entry.is_relative();
                self.classpath.push(path.clone());
                self.follow(&path);
            }
        }
    }
}

/// Resolves `.` and `..` as a URL does, without looking at the disk.
fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(plain.pop()),
            name => plain.push(name),
        }
    }
    plain
}
