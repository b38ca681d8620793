//! The files of a bundle, as they are gathered.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use tecton_suite::hash;

use super::PrepareError;
use crate::bundle::File;

/// A bundle lists its files in one message, whose size is bounded.
pub(super) const MAX_FILES: usize = 10_000;

#[derive(Default)]
pub(super) struct Files {
    pub(super) list: Vec<File>,
    pub(super) paths: BTreeMap<String, PathBuf>,
    pub(super) named: IndexMap<String, String>,
}

pub(super) fn file_name(path: &Path) -> String {
    let name = path.file_name().unwrap_or("file".as_ref());
    name.to_string_lossy().into_owned()
}

impl Files {
    /// Puts a file or a whole folder into `folder`, under its own name, and gives its path.
    pub(super) fn add(&mut self, folder: &str, local: &Path) -> Result<String, PrepareError> {
        let path = format!("{folder}/{}", file_name(local));
        let metadata = fs_err::metadata(local)?;
        if metadata.is_dir() {
            let entries = fs_err::read_dir(local)?.map(|entry| Ok(entry?.path()));
            let mut entries = entries.collect::<std::io::Result<Vec<_>>>()?;
            entries.sort();
            for entry in entries
                .iter()
                .filter(|entry| entry.is_dir() || entry.is_file())
            {
                self.add(&path, entry)?;
            }
        } else if self.list.len() == MAX_FILES {
            let path = local.to_owned();
            return Err(PrepareError::TooManyFiles { path });
        } else {
            let hash = hash::of_file(local)?;
            self.paths.insert(hash.clone(), local.to_owned());
            self.list.push(File {
                path: path.clone(),
                hash,
                size: metadata.len(),
                executable: metadata.permissions().mode() & 0o111 != 0,
            });
        }
        Ok(path)
    }

    pub(super) fn add_named(&mut self, name: &str, local: &Path) -> Result<(), PrepareError> {
        let path = self.add(&format!("named/{name}"), local)?;
        self.named.insert(name.to_owned(), path);
        Ok(())
    }

    /// Gives those of these paths whose content has this hash the content of another file.
    pub(super) fn replace(
        &mut self,
        among: &[String],
        hash: &str,
        local: &Path,
    ) -> std::io::Result<()> {
        let (new, size) = (hash::of_file(local)?, fs_err::metadata(local)?.len());
        for file in &mut self.list {
            if file.hash == hash && among.contains(&file.path) {
                (file.hash, file.size) = (new.clone(), size);
            }
        }
        self.paths.insert(new, local.to_owned());
        self.paths
            .retain(|hash, _| self.list.iter().any(|file| file.hash == *hash));
        Ok(())
    }

    /// Adds files and folders so that they lie relative to each other as they do here. They have
    /// absolute paths. It gives the bundle's paths of those on the class path.
    pub(super) fn add_in_place(
        &mut self,
        classpath: &[PathBuf],
        others: &[PathBuf],
    ) -> Result<Vec<String>, PrepareError> {
        let all = [classpath, others].concat();
        let holds_all = |folder: &&Path| all.iter().all(|path| path.starts_with(folder));
        let mut above = all.iter().flat_map(|path| path.ancestors().skip(1));
        let root = above.find(holds_all).unwrap_or(Path::new("/"));
        let top = format!("jars/{}", self.list.len());
        let place = |path: &Path| {
            let below = path.components().skip(root.components().count());
            below.fold(top.clone(), |place, name| {
                format!("{place}/{}", name.as_os_str().to_string_lossy())
            })
        };
        for (index, path) in all.iter().enumerate() {
            let is_inside = |other: &PathBuf| other != path && path.starts_with(other);
            if !all.iter().any(is_inside) && !all[..index].contains(path) {
                self.add(&place(path.parent().unwrap_or(root)), path)?;
            }
        }
        Ok(classpath.iter().map(|path| place(path)).collect())
    }

    /// Adds jars, each in a folder of its own, since two of a class path may share a name.
    pub(super) fn add_jars(&mut self, jars: &[PathBuf]) -> Result<Vec<String>, PrepareError> {
        let each = |jar: &PathBuf| self.add(&format!("jars/{}", self.list.len()), jar);
        jars.iter().map(each).collect()
    }
}
