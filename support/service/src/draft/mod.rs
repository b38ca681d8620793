//! Drafts a commented descriptor from a jar.

mod arguments;
mod framework;
mod survey;
mod text;

use std::io;
use std::path::{Component, Path, PathBuf};

use tecton_input::{InputError, Source};

use self::arguments::Arguments;
use self::survey::Survey;
use crate::{Auth, Descriptor};

/// What a user says of a service. The rest is read from its jar.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Draft {
    /// The runnable jar.
    pub jar: PathBuf,
    /// The spec: a path or a URL.
    pub spec: String,
    /// The name. By default the jar's, without its version.
    pub name: Option<String>,
    /// The source tree.
    pub source: Option<PathBuf>,
    /// The auth file.
    pub auth: Option<PathBuf>,
    /// The service's own arguments.
    pub args: Vec<String>,
}

/// A descriptor's text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Drafted {
    /// The service's name.
    pub name: String,
    /// The TOML.
    pub text: String,
    /// What was guessed, or is left for the user to add.
    pub doubts: Vec<String>,
}

/// Why there is no descriptor.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DraftError {
    /// The jar is not one.
    #[error("cannot read {} as a jar: {cause}", path.display())]
    Jar {
        /// The file.
        path: PathBuf,
        /// The reason.
        cause: io::Error,
    },
    /// The jar is a library.
    #[error("{} names no main class: give the jar that `java -jar` runs", .0.display())]
    NoMain(PathBuf),
    /// The auth file is wrong, or an argument or the name cannot stand in a descriptor.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A path leads nowhere.
    #[error(transparent)]
    Io(#[from] io::Error),
}

impl Draft {
    /// A service with this jar and spec.
    pub fn new(jar: PathBuf, spec: String) -> Self {
        Self {
            jar,
            spec,
            ..Self::default()
        }
    }

    /// The descriptor that would lie at `path`. Nothing is written.
    pub fn text_for(&self, path: &Path) -> Result<Drafted, DraftError> {
        let survey = Survey::of(&self.jar).map_err(|cause| DraftError::Jar {
            path: self.jar.clone(),
            cause,
        })?;
        if survey.main.is_none() {
            return Err(DraftError::NoMain(self.jar.clone()));
        }
        self.auth.as_deref().map(Auth::load).transpose()?;

        let folder = resolved(&std::path::absolute(path)?.with_file_name(""));
        let near = |path: &Path| relative(path, &folder);
        let is_url = self.spec.starts_with("http://") || self.spec.starts_with("https://");
        let placed = Self {
            jar: near(&self.jar)?,
            spec: match is_url {
                true => self.spec.clone(),
                false => near(Path::new(&self.spec))?.display().to_string(),
            },
            source: self.source.as_deref().map(near).transpose()?,
            auth: self.auth.as_deref().map(near).transpose()?,
            ..self.clone()
        };
        let titled = survey
            .title
            .as_ref()
            .map(|title| PathBuf::from(format!("{title}.jar")));
        let name =
            (self.name.clone()).unwrap_or_else(|| name_of(titled.as_ref().unwrap_or(&self.jar)));
        let drafted = text::descriptor(name, &placed, &Arguments::of(&self.args, near)?, &survey);
        Descriptor::parse(
            Source::from_text(path.display().to_string(), &drafted.text),
            path,
        )?;
        Ok(drafted)
    }
}

/// A jar's name without its version: `shop` for `shop-1.2-SNAPSHOT.jar`.
fn name_of(jar: &Path) -> String {
    let stem = jar.file_stem().unwrap_or_default().to_string_lossy();
    let words = stem
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    let words = Vec::from_iter(words.take_while(|word| !word.starts_with(char::is_numeric)));
    if words.is_empty() {
        "service".to_owned()
    } else {
        words.join("-")
    }
}

/// An absolute path with the links resolved in as much of it as exists.
fn resolved(path: &Path) -> PathBuf {
    let mut real = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => drop(real.pop()),
            name => real.push(name),
        }
        real = real.canonicalize().unwrap_or(real);
    }
    real
}

/// The way from a folder to a file that exists, so that both can move with their project. A file that
/// shares only the root with the folder keeps its absolute path.
fn relative(path: &Path, folder: &Path) -> io::Result<PathBuf> {
    fs_err::metadata(path)?;
    // A link such as `latest.jar` is meant as it stands.
    let path = std::path::absolute(path)?;
    let path = match path.parent().zip(path.file_name()) {
        Some((parent, name)) => resolved(parent).join(name),
        None => resolved(&path),
    };
    let shared = path
        .components()
        .zip(folder.components())
        .take_while(|(a, b)| a == b)
        .count();
    if shared <= 1 {
        return Ok(path);
    }
    let up = folder
        .components()
        .skip(shared)
        .map(|_| Component::ParentDir);
    let way: PathBuf = up.chain(path.components().skip(shared)).collect();
    Ok(if way.as_os_str().is_empty() {
        ".".into()
    } else {
        way
    })
}
