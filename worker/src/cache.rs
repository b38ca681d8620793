//! A worker's files, each named by the hash of its content.

use std::io::{self, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use tecton_service::Prepared;
use tecton_suite::hash;
use tempfile::NamedTempFile;

/// A folder of files that came from the coordinator. Several workers may share one.
#[derive(Clone, Debug)]
pub struct Cache {
    folder: PathBuf,
}

/// Why a file could not be put into the cache, or had from it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum CacheError {
    /// A name from the other side is not a hash, or is a path that leads out of the cache.
    #[error("refusing the file name {name:?}, which could lead out of the cache")]
    Name {
        /// The name.
        name: String,
    },
    /// The content is not what its hash promised.
    #[error("the file {expected} came with other content, whose hash is {found}")]
    Content {
        /// The hash that was asked for.
        expected: String,
        /// The content's hash.
        found: String,
    },
    /// The disk failed, is full, or lacks the file.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// A file on its way into the cache. Unless it is committed, nothing is left of it.
#[derive(Debug)]
pub struct Draft {
    file: NamedTempFile,
    hash: String,
    path: PathBuf,
}

impl Cache {
    /// The cache in `folder`, which is created when it is first written to.
    pub fn new(folder: impl Into<PathBuf>) -> Self {
        let folder = folder.into();
        // Instances run in folders of their own, where a relative path would mean another place.
        let folder = std::path::absolute(&folder).unwrap_or(folder);
        Self { folder }
    }

    /// The cache in the user's cache folder.
    pub fn of_user() -> Self {
        Self::new(tecton_input::cache_dir().join("worker-v1"))
    }

    /// Where the file with this hash lies, or would.
    pub fn path(&self, hash: &str) -> Result<PathBuf, CacheError> {
        let hex = |byte: u8| matches!(byte, b'0'..=b'9' | b'a'..=b'f');
        match hash.len() == 64 && hash.bytes().all(hex) {
            true => Ok(self.folder.join(hash)),
            false => Err(CacheError::Name {
                name: hash.to_owned(),
            }),
        }
    }

    /// Whether the file with this hash is there.
    pub fn has(&self, hash: &str) -> bool {
        self.path(hash).is_ok_and(|path| path.is_file())
    }

    /// Starts writing the file that should have this hash.
    pub fn draft(&self, hash: &str) -> Result<Draft, CacheError> {
        let path = self.path(hash)?;
        fs_err::create_dir_all(&self.folder)?;
        Ok(Draft {
            file: NamedTempFile::new_in(&self.folder)?,
            hash: hash.to_owned(),
            path,
        })
    }

    /// Copies in a file of this machine, unless it is there already.
    pub fn add(&self, hash: &str, from: &Path) -> Result<(), CacheError> {
        if self.has(hash) {
            return Ok(());
        }
        let mut draft = self.draft(hash)?;
        io::copy(
            fs_err::File::open(from)?.file_mut(),
            draft.file.as_file_mut(),
        )?;
        draft.commit()
    }

    /// Copies in the files of a service that was prepared on this machine.
    pub fn add_prepared(&self, prepared: &Prepared) -> Result<(), CacheError> {
        (prepared.paths.iter()).try_for_each(|(hash, path)| self.add(hash, path))
    }

    /// Its folder.
    pub fn folder(&self) -> &Path {
        &self.folder
    }
}

impl Draft {
    /// Checks the content against its hash, and puts the file in place.
    pub fn commit(self) -> Result<(), CacheError> {
        let found = hash::of_file(self.file.path())?;
        if found != self.hash {
            return Err(CacheError::Content {
                expected: self.hash,
                found,
            });
        }
        // Containers read it as any user, and no instance may change what the next one gets.
        fs_err::set_permissions(self.file.path(), PermissionsExt::from_mode(0o444))?;
        self.file.persist(&self.path).map_err(|error| error.error)?;
        Ok(())
    }
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
