//! Writing files so that a kill or a full disk never leaves half of one.

use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

/// Replaces `path` with `bytes`, creating its folder.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> io::Result<()> {
    write_with(path, |out| out.write_all(bytes.as_ref()))
}

/// Replaces `path` with whatever `fill` writes. If that fails, the old file stays.
pub fn write_with(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let folder = match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    };
    fs_err::create_dir_all(folder)?;
    let attempt = || {
        let mut draft = tempfile::Builder::new()
            .permissions(std::fs::Permissions::from_mode(0o666))
            .tempfile_in(folder)?;
        let mut out = BufWriter::with_capacity(1 << 16, draft.as_file_mut());
        fill(&mut out)?;
        out.into_inner().map_err(|error| error.into_error())?;
        draft.persist(path).map(drop).map_err(|error| error.error)
    };
    attempt().map_err(|error: io::Error| {
        io::Error::new(
            error.kind(),
            format!("cannot write {}: {error}", path.display()),
        )
    })
}

/// Reads a JSON file that may be absent, unless its `format_version` is above `newest`.
pub(crate) fn read_versioned<T: serde::de::DeserializeOwned>(
    path: &Path,
    newest: u32,
) -> io::Result<Option<T>> {
    if !path.exists() {
        return Ok(None);
    }
    let invalid = |cause: String| {
        io::Error::new(
            io::ErrorKind::InvalidData,
            format!("{}: {cause}", path.display()),
        )
    };
    let json: serde_json::Value =
        serde_json::from_slice(&fs_err::read(path)?).map_err(|it| invalid(it.to_string()))?;
    if json["format_version"].as_u64() > Some(newest.into()) {
        return Err(invalid(format!(
            "this release reads versions up to {newest}"
        )));
    }
    serde_json::from_value(json).map_err(|it| invalid(it.to_string()))
}
