//! A suite on disk: `suite.jsonl`, with `manifest.json` beside it.

use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use tecton_input::{Document, InputError, Source};

use crate::line::Line;
use crate::manifest::SETUP_FORMAT_VERSION;
use crate::{Annotations, Manifest, Test, file};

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
    /// The suite has set-up, and was read by a function that cannot return it.
    #[error("{file} has set-up, which only `Suite::read_annotated` can return")]
    HasSetup {
        /// The file.
        file: String,
    },
    /// A later release wrote it.
    #[error(
        "{file} has format version {found}, and this release reads versions up to {SETUP_FORMAT_VERSION}"
    )]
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
        without_setup(Self::read_annotated(path)?, path)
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
            let mut manifest = Cow::Borrowed(&self.manifest);
            if !annotations.setup.is_empty() {
                manifest.to_mut().format_version = SETUP_FORMAT_VERSION;
            }
            serde_json::to_writer_pretty(&mut *out, &manifest)?;
            out.write_all(b"\n")
        })
    }
}

/// Reads a `manifest.json`.
pub fn read_manifest(path: &Path) -> Result<Manifest, SuiteError> {
    let document = Document::json_or_yaml(Source::read(path)?)?;
    match document.value()["format_version"].as_u64() {
        Some(found) if found > SETUP_FORMAT_VERSION.into() => Err(SuiteError::TooNew {
            file: path.display().to_string(),
            found,
        }),
        _ => Ok(document.typed()?),
    }
}

/// Reads one test from each line that is not blank. An unknown key is logged where it first occurs.
pub fn read_tests(path: &Path) -> Result<Vec<Test>, SuiteError> {
    without_setup(read_lines(path)?, path)
}

/// Tests with placeholders are of no use to a caller that gets no set-up with them.
fn without_setup<T>((tests, annotations): (T, Annotations), path: &Path) -> Result<T, SuiteError> {
    let file = path.display().to_string();
    (annotations.setup.is_empty().then_some(tests)).ok_or(SuiteError::HasSetup { file })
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
    parse_lines(lines, path)
}

/// Reads the lines of a suite, or of a shard, from a stream. Errors call it `path`.
pub fn parse_lines(
    lines: impl BufRead,
    path: &Path,
) -> Result<(Vec<Test>, Annotations), SuiteError> {
    let (mut tests, mut annotations, mut warned) =
        (Vec::new(), Annotations::default(), HashSet::new());
    for (index, line) in lines.split(b'\n').enumerate() {
        let malformed = |cause: String| SuiteError::Malformed {
            file: path.display().to_string(),
            line: index + 1,
            cause: cause.replace(" at line 1 ", " at "),
        };
        let unreadable = |cause| InputError::Unreadable {
            path: path.to_owned(),
            cause,
        };
        let line = line.map_err(unreadable)?;
        if line.trim_ascii().is_empty() {
            continue;
        }
        let (line, warnings) = Line::parse(&line).map_err(|it| malformed(it.to_string()))?;
        for warning in warnings.into_iter().filter(|it| warned.insert(it.clone())) {
            tracing::warn!("{}:{}: {warning}", path.display(), index + 1);
        }
        tests.extend(annotations.take(line).map_err(malformed)?);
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
        let steps = annotations.setup.steps.values().map(|step| &step.request);
        steps.chain(tests).try_for_each(|test| {
            line.clear();
            serde_json::to_writer(&mut line, &annotations.line(test))?;
            line.push(b'\n');
            out.write_all(&line)
        })
    })
}
