//! The certificate, key and token with which a coordinator serves other machines.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tecton_input::InputError;
use tecton_proto::{Access, SERVER_NAME, Token};
use tonic::transport::Identity;

const KEY_FILE: &str = "coordinator.key";
const CERTIFICATE_FILE: &str = "coordinator.crt";

/// Why keys could not be made or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum KeysError {
    /// New keys would lock out the workers that have the old ones.
    #[error("{} holds keys already. Use them, or choose another folder", .0.display())]
    Exists(PathBuf),
    /// The access file has no certificate.
    #[error("{} holds no certificate. `tecton tls DIR` makes a folder of keys", .0.display())]
    NoCertificate(PathBuf),
    /// The access file is missing or malformed.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A file could not be read or written.
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The certificate could not be made.
    #[error("cannot make a certificate: {0}")]
    Certificate(#[from] rcgen::Error),
}

/// Writes a new key, certificate and token into `folder`, and gives the file that workers need.
pub fn make_keys(folder: &Path) -> Result<PathBuf, KeysError> {
    let access_file = folder.join(Access::FILE);
    if access_file.exists() {
        return Err(KeysError::Exists(folder.to_owned()));
    }
    let made = rcgen::generate_simple_self_signed([SERVER_NAME.to_owned()])?;
    fs_err::create_dir_all(folder)?;
    write_secret(&folder.join(KEY_FILE), &made.signing_key.serialize_pem())?;
    tecton_suite::file::write(&folder.join(CERTIFICATE_FILE), made.cert.pem())?;
    let access = Access::new(Token::random(), Some(made.cert.pem()));
    write_access(&access_file, &access)?;
    Ok(access_file)
}

/// Reads what [`make_keys`] wrote.
pub(crate) fn read(folder: &Path) -> Result<(Access, Identity), KeysError> {
    let access = Access::read(&folder.join(Access::FILE))?;
    let certificate = access.certificate.as_ref();
    let certificate = certificate.ok_or_else(|| KeysError::NoCertificate(folder.to_owned()))?;
    let identity = Identity::from_pem(certificate, fs_err::read(folder.join(KEY_FILE))?);
    Ok((access, identity))
}

pub(crate) fn write_access(path: &Path, access: &Access) -> io::Result<()> {
    write_secret(path, &(serde_json::to_string_pretty(access)? + "\n"))
}

/// Writes a file that only its owner can read. A temporary file is created with that mode and keeps
/// it when renamed, so the secret is never exposed.
fn write_secret(path: &Path, text: &str) -> io::Result<()> {
    let mut draft = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    draft.write_all(text.as_bytes())?;
    draft.persist(path)?;
    Ok(())
}
