//! A suite on disk: `suite.jsonl`, with `manifest.json` beside it.

use std::collections::HashSet;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use tecton_input::{Document, InputError, Source};

use crate::manifest::FORMAT_VERSION;
use crate::{Manifest, Test, file};

/// The name of the file with the tests.
pub const TESTS_FILE: &str = "suite.jsonl";
/// The name of the file that says what made them.
pub const MANIFEST_FILE: &str = "manifest.json";

/// The ordered tests for one service, and what made them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Suite {
    /// What made the tests. It is empty for a suite that was written by hand without one.
    pub manifest: Manifest,
    /// The tests, in running order.
    pub tests: Vec<Test>,
}

/// Why a suite could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SuiteError {
    /// A file is missing, unreadable or not text, or the manifest is malformed.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A line is not a test.
    #[error("{file}:{line}: not a test: {cause}")]
    Malformed {
        /// The file.
        file: String,
        /// The line, from 1.
        line: usize,
        /// What the parser refused.
        cause: String,
    },
    /// A later release wrote it.
    #[error("{file} has format version {found}, and this release reads version {FORMAT_VERSION}")]
    TooNew {
        /// The manifest.
        file: String,
        /// Its version.
        found: u64,
    },
}

impl Suite {
    /// Reads the suite in a folder, or the one whose `suite.jsonl` is at `path`.
    pub fn read(path: &Path) -> Result<Self, SuiteError> {
        let tests = match path.is_file() {
            true => path.to_owned(),
            false => path.join(TESTS_FILE),
        };
        let manifest = tests.with_file_name(MANIFEST_FILE);
        Ok(Self {
            manifest: match manifest.exists() {
                true => read_manifest(&manifest)?,
                false => Manifest::default(),
            },
            tests: read_tests(&tests)?,
        })
    }

    /// Writes both files into `folder`, creating it.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        write_tests(&folder.join(TESTS_FILE), &self.tests)?;
        file::write_with(&folder.join(MANIFEST_FILE), |out| {
            serde_json::to_writer_pretty(&mut *out, &self.manifest)?;
            out.write_all(b"\n")
        })
    }
}

/// Reads a `manifest.json`.
pub fn read_manifest(path: &Path) -> Result<Manifest, SuiteError> {
    let document = Document::json_or_yaml(Source::read(path)?)?;
    match document.value()["format_version"].as_u64() {
        Some(found) if found > FORMAT_VERSION.into() => Err(SuiteError::TooNew {
            file: path.display().to_string(),
            found,
        }),
        _ => Ok(document.typed()?),
    }
}

/// Reads one test from each line that is not blank. An unknown key is logged where it first occurs.
pub fn read_tests(path: &Path) -> Result<Vec<Test>, SuiteError> {
    let unreadable = |cause| InputError::Unreadable {
        path: path.to_owned(),
        cause,
    };
    let mut reader = BufReader::new(std::fs::File::open(path).map_err(unreadable)?);
    // Our own files are streamed, since they may be large. One that an editor saved is decoded.
    let decoded;
    let lines: Box<dyn BufRead> = if reader.fill_buf().map_err(unreadable)?.starts_with(b"{\"") {
        Box::new(reader)
    } else {
        decoded = Source::read(path)?;
        Box::new(decoded.text().as_bytes())
    };
    let (mut tests, mut warned) = (Vec::new(), HashSet::new());
    for (index, line) in lines.split(b'\n').enumerate() {
        let line = line.map_err(unreadable)?;
        if !line.trim_ascii().is_empty() {
            let (test, warnings) =
                Test::from_line(&line).map_err(|error| SuiteError::Malformed {
                    file: path.display().to_string(),
                    line: index + 1,
                    cause: error.to_string().replace(" at line 1 ", " at "),
                })?;
            for warning in warnings {
                if warned.insert(warning.clone()) {
                    tracing::warn!("{}:{}: {warning}", path.display(), index + 1);
                }
            }
            tests.push(test);
        }
    }
    Ok(tests)
}

/// Writes one test a line.
pub fn write_tests(path: &Path, tests: &[Test]) -> io::Result<()> {
    file::write_with(path, |out| {
        let mut line = Vec::new();
        tests.iter().try_for_each(|test| {
            line.clear();
            serde_json::to_writer(&mut line, test)?;
            line.push(b'\n');
            out.write_all(&line)
        })
    })
}
