//! A file's text, with the name that messages call it by.

use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::Diagnostic;
use crate::decode::{decode, tidy};

/// The largest file that is read.
pub const MAX_BYTES: usize = 64 << 20;

/// Why a file could not be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// The system refused to read it.
    #[error("cannot read {}: {cause}", path.display())]
    Unreadable {
        /// The file.
        path: PathBuf,
        /// The system's reason.
        cause: io::Error,
    },
    /// It is larger than [`MAX_BYTES`].
    #[error("{file} is larger than the limit of {} MiB", MAX_BYTES >> 20)]
    TooLarge {
        /// The file.
        file: String,
    },
    /// It is not text in any encoding that a file can mark.
    #[error(
        "{file}:{line}: not valid {encoding}; the file may be in a legacy code page such as \
         Windows-1252, or not text. Save it as UTF-8"
    )]
    Encoding {
        /// The file.
        file: String,
        /// The line of the first bad byte.
        line: usize,
        /// The encoding that was expected.
        encoding: &'static str,
    },
    /// It names an environment variable that is not set.
    #[error("{diagnostic}")]
    UnsetVariable {
        /// The variable.
        name: String,
        /// Where it is used.
        diagnostic: Diagnostic,
    },
    /// Its syntax, or one of its keys or values, is wrong.
    #[error(transparent)]
    Invalid(#[from] Diagnostic),
}

/// Decoded text with `\n` line ends, and where it came from.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
}

impl Source {
    /// Reads a file in UTF-8, UTF-16 or UTF-32.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::from_bytes(path.display().to_string(), &read_bytes(path)?)
    }

    /// Reads a file that the user did not write for us, and may not be able to change. One that
    /// is not Unicode is taken as Windows-1252, and comes with the error to show as a warning.
    pub fn read_leniently(path: &Path) -> Result<(Self, Option<InputError>), InputError> {
        let (name, bytes) = (path.display().to_string(), read_bytes(path)?);
        match Self::from_bytes(&name, &bytes) {
            Err(error @ InputError::Encoding { .. }) => {
                let (text, _) = encoding_rs::WINDOWS_1252.decode_without_bom_handling(&bytes);
                Ok((Self::from_text(name, &text), Some(error)))
            }
            other => Ok((other?, None)),
        }
    }

    /// Decodes bytes that came from elsewhere, such as a URL.
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Result<Self, InputError> {
        let name = name.into();
        if bytes.len() > MAX_BYTES {
            return Err(InputError::TooLarge { file: name });
        }
        match decode(bytes) {
            Ok(text) => Ok(Self { name, text }),
            Err(bad) => Err(InputError::Encoding {
                file: name,
                line: bad.line,
                encoding: bad.encoding,
            }),
        }
    }

    /// Wraps text that is already decoded.
    pub fn from_text(name: impl Into<String>, text: &str) -> Self {
        Self {
            name: name.into(),
            text: tidy(text),
        }
    }

    /// The name that messages use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// A message about some bytes of the text, or about the whole file.
    pub fn error(
        &self,
        span: Option<Range<usize>>,
        title: impl Into<String>,
        hint: Option<&str>,
    ) -> Diagnostic {
        Diagnostic::new(&self.name, &self.text, span, title.into(), hint)
    }
}

fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| InputError::Unreadable {
            path: path.to_owned(),
            cause,
        })?;
    Ok(bytes)
}
