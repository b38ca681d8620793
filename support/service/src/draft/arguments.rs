//! The files that a service's arguments name.
//!
//! An instance starts in an empty folder, perhaps on another machine. So `server config.yml`
//! becomes `server {config_yml}`, with that file in `[files]`.

use std::io;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use serde_json::Value;
use tecton_input::{Document, Source};

#[derive(Default)]
pub(super) struct Arguments {
    /// The arguments, with a placeholder for each file.
    pub words: Vec<String>,
    /// The files, by their placeholders.
    pub files: IndexMap<String, PathBuf>,
    /// The first of them that is YAML or JSON.
    pub configuration: Option<Value>,
}

impl Arguments {
    /// `near` gives a file's path as the descriptor should have it.
    pub fn of(given: &[String], near: impl Fn(&Path) -> io::Result<PathBuf>) -> io::Result<Self> {
        let mut arguments = Self::default();
        for word in given {
            // The path is the whole word, or ends one such as `--config=file:app.yml`.
            let path = word.rsplit(['=', ':']).next().unwrap_or(word);
            let (before, path) = (&word[..word.len() - path.len()], Path::new(path));
            if path.extension().is_none() || !path.is_file() {
                arguments.words.push(word.clone());
                continue;
            }
            arguments.configuration = arguments.configuration.or_else(|| configuration(path));
            // An absolute path leads to the file from any folder.
            if path.is_absolute() {
                arguments.words.push(word.clone());
                continue;
            }
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            let mut name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
            while arguments.files.contains_key(&name) {
                name.push('_');
            }
            arguments.words.push(format!("{before}{{{name}}}"));
            arguments.files.insert(name, near(path)?);
        }
        Ok(arguments)
    }
}

fn configuration(path: &Path) -> Option<Value> {
    let extension = path.extension()?.to_str()?;
    ["yml", "yaml", "json"].contains(&extension).then(|| {
        let document = Source::read(path).and_then(Document::json_or_yaml);
        document.map(Document::into_value).unwrap_or_default()
    })
}
