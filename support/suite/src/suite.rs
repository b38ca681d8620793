//! A suite on disk: `suite.jsonl`, with `manifest.json` beside it.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use tecton_input::{Document, InputError, Source};

use crate::line::Line;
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

/// What a suite's files hold beside its requests.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Annotations {
    /// The strategy that made each test, by the test's id. A hand-written test may have none.
    pub strategies: HashMap<String, Cow<'static, str>>,
}

impl Annotations {
    /// The strategy that made `test`.
    pub fn strategy(&self, test: &Test) -> Option<&str> {
        self.strategies.get(&test.id).map(|name| &**name)
    }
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
        Ok(Self::read_annotated(path)?.0)
    }

    /// As [`read`](Self::read), with what is recorded beside the tests.
    pub fn read_annotated(path: &Path) -> Result<(Self, Annotations), SuiteError> {
        let tests = match path.is_file() {
            true => path.to_owned(),
            false => path.join(TESTS_FILE),
        };
        let manifest = tests.with_file_name(MANIFEST_FILE);
        let manifest = match manifest.exists() {
            true => read_manifest(&manifest)?,
            false => Manifest::default(),
        };
        let (tests, annotations) = read_lines(&tests)?;
        Ok((Self { manifest, tests }, annotations))
    }

    /// Writes both files into `folder`, creating it.
    pub fn write(&self, folder: &Path) -> io::Result<()> {
        self.write_annotated(folder, &Annotations::default())
    }

    /// As [`write`](Self::write), with what is recorded beside the tests.
    pub fn write_annotated(&self, folder: &Path, annotations: &Annotations) -> io::Result<()> {
        write_lines(&folder.join(TESTS_FILE), &self.tests, annotations)?;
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
    Ok(read_lines(path)?.0)
}

fn read_lines(path: &Path) -> Result<(Vec<Test>, Annotations), SuiteError> {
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
    let (mut tests, mut annotations, mut warned) =
        (Vec::new(), Annotations::default(), HashSet::new());
    for (index, line) in lines.split(b'\n').enumerate() {
        let line = line.map_err(unreadable)?;
        if !line.trim_ascii().is_empty() {
            let (Line { test, strategy }, warnings) =
                Line::parse(&line).map_err(|error| SuiteError::Malformed {
                    file: path.display().to_string(),
                    line: index + 1,
                    cause: error.to_string().replace(" at line 1 ", " at "),
                })?;
            for warning in warnings {
                if warned.insert(warning.clone()) {
                    tracing::warn!("{}:{}: {warning}", path.display(), index + 1);
                }
            }
            annotations
                .strategies
                .extend(strategy.map(|name| (test.id.clone(), name)));
            tests.push(test.into_owned());
        }
    }
    Ok((tests, annotations))
}

/// Writes one test a line.
pub fn write_tests(path: &Path, tests: &[Test]) -> io::Result<()> {
    write_lines(path, tests, &Annotations::default())
}

fn write_lines(path: &Path, tests: &[Test], annotations: &Annotations) -> io::Result<()> {
    file::write_with(path, |out| {
        let mut line = Vec::new();
        tests.iter().try_for_each(|test| {
            line.clear();
            let (strategy, test) = (
                annotations.strategy(test).map(Cow::from),
                Cow::Borrowed(test),
            );
            serde_json::to_writer(&mut line, &Line { test, strategy })?;
            line.push(b'\n');
            out.write_all(&line)
        })
    })
}
