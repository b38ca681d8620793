//! Compiles TypeSpec with its official compiler: the project's own, or else one that npm installs
//! into the cache on first use.

use std::io::{self, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tecton_input::{Document, Source, cache_dir};

use super::SpecError;

/// The newest release that runs on Node 20.
const VERSION: &str = "1.11.0";
const PACKAGES: [&str; 5] = ["compiler", "http", "openapi", "openapi3", "json-schema"];
/// The libraries of that release that are still in preview, and so have another number.
const PREVIEW_VERSION: &str = "0.81.0";
const PREVIEWS: [&str; 5] = ["rest", "versioning", "streams", "events", "sse"];
const DRIVER: &str = include_str!("typespec.mjs");
/// The exit code with which the driver blames the spec.
const REFUSED: i32 = 2;

/// Why TypeSpec gave no OpenAPI document.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum TypeSpecError {
    /// Node or npm cannot be run.
    #[error("TypeSpec needs Node.js 20 or later with npm, and `{program}` cannot be run: {cause}")]
    Missing {
        /// The program.
        program: &'static str,
        /// The system's reason.
        cause: io::Error,
    },
    /// The cache cannot be written.
    #[error("cannot prepare the TypeSpec compiler: {0}")]
    Cache(#[from] io::Error),
    /// Node or npm failed.
    #[error("`{program}` failed while preparing or running TypeSpec {VERSION}:\n{output}")]
    Failed {
        /// The program.
        program: &'static str,
        /// What it printed.
        output: String,
    },
    /// The compiler found errors.
    #[error("{file} does not compile:\n{output}")]
    Refused {
        /// The spec.
        file: String,
        /// The compiler's messages, with their places.
        output: String,
    },
}

impl TypeSpecError {
    pub(super) fn is_bad_input(&self) -> bool {
        matches!(self, Self::Refused { .. })
    }
}

/// Whether a file that is no OpenAPI document is meant as TypeSpec.
pub(super) fn recognises(path: &Path, text: &str) -> bool {
    let starts = [
        "import \"",
        "using ",
        "namespace ",
        "model ",
        "op ",
        "@service",
        "@route(",
    ];
    let is_statement = |line: &str| starts.iter().any(|start| line.starts_with(start));
    path.extension().is_some_and(|extension| extension == "tsp") || text.lines().any(is_statement)
}

pub(super) fn compile(path: &Path, source: &Source) -> Result<Document, SpecError> {
    let text = run_compiler(path, source)?;
    let name = format!("{} (compiled)", source.name());
    Ok(Document::json_or_yaml(Source::from_text(name, &text))?)
}

fn run_compiler(path: &Path, source: &Source) -> Result<String, TypeSpecError> {
    // The compiler gets the text from us, since it reads fewer encodings.
    let mut text = tempfile::tempfile()?;
    text.write_all(source.text().as_bytes())?;
    text.rewind()?;
    let path = fs_err::canonicalize(path)?;
    let has_compiler = |folder: &&Path| {
        let packages = folder.join("node_modules/@typespec");
        ["compiler", "http", "openapi3"]
            .iter()
            .all(|it| packages.join(it).is_dir())
    };
    let folder = match path.ancestors().find(has_compiler) {
        Some(project) => project.to_owned(),
        None => install()?,
    };
    let mut node = Command::new("node");
    node.args(["--input-type=module", "--eval", DRIVER, "--"])
        .arg(&path);
    let output = run("node", node.current_dir(folder).stdin(text))?;
    match output.status.code() {
        Some(0) => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        Some(REFUSED) => Err(TypeSpecError::Refused {
            file: source.name().to_owned(),
            output: complaint(&output),
        }),
        _ => Err(failed("node", &output)),
    }
}

/// The folder with the compiler. One process installs it under a lock and renames it into place,
/// so that no other sees half of it.
fn install() -> Result<PathBuf, TypeSpecError> {
    let parent = cache_dir().join("typespec");
    let folder = parent.join(format!("{VERSION}-{PREVIEW_VERSION}"));
    if folder.exists() {
        return Ok(folder);
    }
    fs_err::create_dir_all(&parent)?;
    let lock = fs_err::File::create(parent.join("lock"))?;
    lock.file().lock()?;
    if !folder.exists() {
        tracing::info!("installing TypeSpec {VERSION} into {}", folder.display());
        let draft = tempfile::tempdir_in(&parent)?;
        fs_err::write(draft.path().join("package.json"), r#"{"private": true}"#)?;
        let mut npm = Command::new("npm");
        npm.arg("install");
        npm.args([
            "--save-exact",
            "--ignore-scripts",
            "--no-audit",
            "--no-fund",
        ]);
        npm.args(PACKAGES.map(|package| format!("@typespec/{package}@{VERSION}")));
        npm.args(PREVIEWS.map(|package| format!("@typespec/{package}@{PREVIEW_VERSION}")));
        let output = run("npm", npm.current_dir(draft.path()))?;
        if !output.status.success() {
            return Err(failed("npm", &output));
        }
        fs_err::rename(draft.path(), &folder)?;
    }
    Ok(folder)
}

fn run(program: &'static str, command: &mut Command) -> Result<Output, TypeSpecError> {
    let missing = |cause| TypeSpecError::Missing { program, cause };
    command.output().map_err(missing)
}

fn failed(program: &'static str, output: &Output) -> TypeSpecError {
    let output = complaint(output);
    TypeSpecError::Failed { program, output }
}

fn complaint(output: &Output) -> String {
    Vec::from_iter(String::from_utf8_lossy(&output.stderr).lines().take(40)).join("\n")
}
