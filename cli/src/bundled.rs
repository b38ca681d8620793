//! The demo's files, which the binary carries so that it runs without a checkout.

use std::io;
use std::path::{Path, PathBuf};

use include_dir::{Dir, DirEntry, include_dir};

static EXPERIMENT: &[u8] = include_bytes!("../../bench-suites/demo.toml");
static SERVICE: Dir = include_dir!("$CARGO_MANIFEST_DIR/../bench-suites/demo");
static VALUES: Dir = include_dir!("$CARGO_MANIFEST_DIR/../bench-suites/values/demo");

/// Lays the files out in `folder` as they are in `bench-suites/`, and gives the experiment's path.
pub fn unpack(folder: &Path) -> io::Result<PathBuf> {
    unpack_tree(&SERVICE, &folder.join("demo"))?;
    unpack_tree(&VALUES, &folder.join("values/demo"))?;
    let experiment = folder.join("demo.toml");
    create(&experiment, EXPERIMENT)?;
    Ok(experiment)
}

fn unpack_tree(tree: &Dir, folder: &Path) -> io::Result<()> {
    tree.entries().iter().try_for_each(|entry| match entry {
        DirEntry::Dir(inner) => unpack_tree(inner, folder),
        DirEntry::File(file) => create(&folder.join(file.path()), file.contents()),
    })
}

/// A file that is there stays: the user may have edited it, and a run resumes from it.
fn create(path: &Path, bytes: &[u8]) -> io::Result<()> {
    match path.exists() {
        true => Ok(()),
        false => tecton_suite::file::write(path, bytes),
    }
}
