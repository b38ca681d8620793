//! What a worker's cache holds, and keeping that within a limit.
//!
//! Beside each bundle's folder lies a note with its service's name and its files. The note's time
//! is that of the bundle's last use, and whoever is using the bundle holds a shared lock on it.

use std::collections::{BTreeSet, HashSet};
use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use serde::{Deserialize, Serialize};
use tecton_service::Bundle;

use crate::Cache;
use crate::stage::{self, BUNDLES};

const NOTE: &str = "json";
const ARCHIVES: &str = "archives";
const FORMAT_VERSION: u32 = 1;

/// Keeps a bundle's files from being pruned, for as long as it lives.
#[derive(Debug)]
pub struct Hold {
    _note: File,
}

/// One build of one service in the cache.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cached {
    /// The service's name. Release 0.1.0 left none.
    pub service: Option<String>,
    /// Its files and class-data archives. Another build may share some of those files.
    pub bytes: u64,
    /// When a worker last took it up.
    pub last_used: SystemTime,
    /// Whether a worker is using it now.
    pub is_in_use: bool,
    folder: PathBuf,
    hashes: Vec<String>,
}

/// What a cache holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Usage {
    /// The builds, with the one that was used longest ago first.
    pub builds: Vec<Cached>,
    /// The size of the whole cache.
    pub bytes: u64,
}

#[derive(Serialize, Deserialize)]
struct Note {
    format_version: u32,
    service: String,
    hashes: Vec<String>,
}

impl Hold {
    /// Marks a bundle as in use. Take it before the bundle's files are put into the cache.
    pub fn new(cache: &Cache, bundle: &Bundle) -> io::Result<Self> {
        let _turn = take_turn(cache)?;
        let mut file: File =
            fs_err::File::create(stage::place(cache, &bundle.files)?.with_extension(NOTE))?.into();
        let hashes = bundle.files.iter().map(|it| it.hash.clone()).collect();
        file.write_all(&serde_json::to_vec(&Note {
            format_version: FORMAT_VERSION,
            service: bundle.service.name.clone(),
            hashes,
        })?)?;
        // On a file system with no locks, the cache still works. Only pruning is then unsafe.
        let _ = file.lock_shared();
        Ok(Self { _note: file })
    }
}

impl Usage {
    /// The limit of a worker that is given none.
    pub const USUAL_LIMIT: u64 = 10 << 30;

    /// Looks at a cache, and changes nothing.
    pub fn of(cache: &Cache) -> Self {
        let is_bundle = |path: &PathBuf| !name(path).as_encoded_bytes().starts_with(b".");
        let folders = entries(&cache.folder().join(BUNDLES))
            .filter(is_bundle)
            .map(|it| it.with_extension(""));
        let mut builds = Vec::from_iter(
            BTreeSet::from_iter(folders)
                .into_iter()
                .map(|it| Cached::at(cache, it)),
        );
        builds.sort_by_key(|it| it.last_used);
        Self {
            builds,
            bytes: Self::size_of(cache.folder()),
        }
    }

    /// The bytes of the files below a folder. A file with several names counts once.
    pub fn size_of(folder: &Path) -> u64 {
        size(folder, &mut HashSet::new())
    }

    /// Removes builds, from the one that was used longest ago, until the cache is within the limit
    /// or only those in use are left. It gives what is left.
    pub fn prune(cache: &Cache, limit: u64) -> io::Result<Self> {
        let _turn = take_turn(cache)?;
        let mut usage = Self::of(cache);
        while usage.bytes > limit {
            let oldest = usage
                .builds
                .iter()
                .position(|it| !it.is_in_use)
                .map(|at| usage.builds.remove(at));
            oldest.iter().try_for_each(Cached::remove)?;
            let needed = HashSet::<_>::from_iter(
                usage
                    .builds
                    .iter()
                    .flat_map(|it| &it.hashes)
                    .map(OsString::from),
            );
            let is_spare = |path: &PathBuf| {
                cache.has(&name(path).to_string_lossy()) && !needed.contains(&name(path))
            };
            entries(cache.folder())
                .filter(is_spare)
                .try_for_each(fs_err::remove_file)?;
            usage.bytes = Self::size_of(cache.folder());
            if oldest.is_none() {
                break;
            }
        }
        Ok(usage)
    }
}

impl Cached {
    fn at(cache: &Cache, folder: PathBuf) -> Self {
        let path = folder.with_extension(NOTE);
        let note = std::fs::read(&path)
            .ok()
            .and_then(|it| serde_json::from_slice::<Note>(&it).ok());
        let (service, hashes) = note
            .map(|it| (Some(it.service), it.hashes))
            .unwrap_or_default();
        let (files, seen) = (
            hashes.iter().filter_map(|it| cache.path(it).ok()),
            &mut HashSet::new(),
        );
        let time = |path: &Path| path.metadata()?.modified();
        Self {
            bytes: files
                .chain([folder.clone(), folder.with_extension(ARCHIVES)])
                .map(|it| size(&it, seen))
                .sum(),
            last_used: time(&path)
                .or_else(|_| time(&folder))
                .unwrap_or(SystemTime::UNIX_EPOCH),
            is_in_use: File::open(&path)
                .is_ok_and(|it| matches!(it.try_lock(), Err(std::fs::TryLockError::WouldBlock))),
            service,
            folder,
            hashes,
        }
    }

    /// The folder is renamed first, so that a kill never leaves half a bundle under its name.
    fn remove(&self) -> io::Result<()> {
        let bin = tempfile::tempdir_in(self.folder.parent().unwrap_or(&self.folder))?;
        let parts = ["", ARCHIVES, NOTE].map(|it| self.folder.with_extension(it));
        (parts.iter().filter(|it| it.exists()))
            .try_for_each(|it| fs_err::rename(it, bin.path().join(name(it))))?;
        bin.close()
    }
}

/// Pruning and the taking of holds take turns, so that no build goes between a look and its use.
fn take_turn(cache: &Cache) -> io::Result<File> {
    fs_err::create_dir_all(cache.folder().join(BUNDLES))?;
    let file: File = fs_err::File::create(cache.folder().join(".lock"))?.into();
    let _ = file.lock();
    Ok(file)
}

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    (folder.read_dir().into_iter().flatten().flatten()).map(|entry| entry.path())
}

fn name(path: &Path) -> OsString {
    path.file_name().unwrap_or_default().to_owned()
}

fn size(path: &Path, seen: &mut HashSet<u64>) -> u64 {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => entries(path).map(|it| size(&it, seen)).sum(),
        Ok(found) if seen.insert(found.ino()) => found.len(),
        _ => 0,
    }
}
