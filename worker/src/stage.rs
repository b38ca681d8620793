//! A bundle's files, laid out under their names for instances to read.

use std::io;
use std::os::unix::fs::PermissionsExt;
use std::path::{Component, Path, PathBuf};

use tecton_service::bundle::File;
use tecton_suite::hash;

use crate::{Cache, CacheError};

/// The cache's folder that has a folder for each bundle.
pub(crate) const BUNDLES: &str = "bundles";

/// The folder for these files, whether they are there yet or not.
pub(crate) fn place(cache: &Cache, files: &[File]) -> io::Result<PathBuf> {
    let key = hash::of_bytes(serde_json::to_vec(files)?);
    Ok(cache.folder().join(BUNDLES).join(&key[..24]))
}

/// The folder with the files. It is made once, and then shared by every instance.
pub(crate) fn stage(cache: &Cache, files: &[File]) -> Result<PathBuf, CacheError> {
    let (parent, folder) = (cache.folder().join(BUNDLES), place(cache, files)?);
    if folder.is_dir() {
        return Ok(folder);
    }
    fs_err::create_dir_all(&parent)?;
    let draft = tempfile::tempdir_in(&parent)?;
    open_up(draft.path())?;
    for file in files {
        let path = inside(&file.path)?;
        let (from, to) = (cache.path(&file.hash)?, draft.path().join(path));
        fs_err::create_dir_all(to.parent().unwrap_or(draft.path()))?;
        (path.ancestors().skip(1)).try_for_each(|above| open_up(&draft.path().join(above)))?;
        if to.exists() {
            // Copying onto a link would overwrite the cached file behind it.
            return Err(CacheError::Name {
                name: file.path.clone(),
            });
        }
        // A link shares its mode with the cached file, so a program gets a copy.
        if file.executable || std::fs::hard_link(&from, &to).is_err() {
            fs_err::copy(&from, &to)?;
            let mode = if file.executable { 0o555 } else { 0o444 };
            fs_err::set_permissions(&to, PermissionsExt::from_mode(mode))?;
        }
    }
    match fs_err::rename(draft.path(), &folder) {
        // Another worker may have finished first, with the same files.
        Err(error) if !folder.is_dir() => Err(error.into()),
        _ => Ok(folder),
    }
}

/// Containers read the files as any user.
fn open_up(folder: &Path) -> io::Result<()> {
    fs_err::set_permissions(folder, PermissionsExt::from_mode(0o755))
}

/// The path, if it stays inside whatever folder it is joined to.
fn inside(name: &str) -> Result<&Path, CacheError> {
    let path = Path::new(name);
    let plain = path
        .components()
        .all(|part| matches!(part, Component::Normal(_)));
    match plain && !name.is_empty() {
        true => Ok(path),
        false => Err(CacheError::Name {
            name: name.to_owned(),
        }),
    }
}
