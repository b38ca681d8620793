//! A parsed file, which can still point at any of its keys.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_path_to_error::Segment;

use crate::locate::locate;
use crate::syntax::Syntax;
use crate::tree::{Tree, Used};
use crate::{Diagnostic, InputError, Source, nearest, variables};

/// A JSON, YAML or TOML file as a tree.
#[derive(Clone, Debug)]
pub struct Document {
    source: Source,
    syntax: Syntax,
    value: Value,
}

impl Document {
    /// Parses JSON or YAML, going by the content and not by the file's name.
    pub fn json_or_yaml(source: Source) -> Result<Self, InputError> {
        Self::either(source, &Used::default(), &Used::default())
    }

    /// As [`Self::json_or_yaml`], for a file that a program may have written. Of two equal keys the
    /// later counts, as in most parsers, and the first such place comes back to show as a warning.
    pub fn json_or_yaml_leniently(
        source: Source,
    ) -> Result<(Self, Option<Diagnostic>), InputError> {
        let (json, yaml) = (Used::default(), Used::default());
        match Self::either(source.clone(), &json, &yaml) {
            Err(InputError::Invalid(repeat)) if json.met_repeat() || yaml.met_repeat() => Ok((
                Self::either(source, &Used::lenient(), &Used::lenient())?,
                Some(repeat),
            )),
            other => Ok((other?, None)),
        }
    }

    fn either(source: Source, json: &Used, yaml: &Used) -> Result<Self, InputError> {
        if !source.text().trim_start().starts_with(['{', '[']) {
            return Self::with_syntax(source, Syntax::Yaml, yaml);
        }
        match Self::with_syntax(source.clone(), Syntax::Json, json) {
            // YAML's flow style starts the same way, and forgives trailing commas and comments.
            Err(error) if !json.is_spent() && !json.met_repeat() => {
                Self::with_syntax(source, Syntax::Yaml, yaml).map_err(|_| error)
            }
            other => other,
        }
    }

    /// Parses TOML.
    pub fn toml(source: Source) -> Result<Self, InputError> {
        Self::with_syntax(source, Syntax::Toml, &Used::default())
    }

    fn with_syntax(source: Source, syntax: Syntax, used: &Used) -> Result<Self, InputError> {
        if syntax != Syntax::Toml && source.text().trim().is_empty() {
            return Err(source.error(None, "the file is empty", None).into());
        }
        match syntax.parse(source.text(), Tree::new(used)) {
            Ok(value) => Ok(Self {
                source,
                syntax,
                value,
            }),
            Err(refusal) => {
                let title = format!("cannot be read as {}: {}", syntax.name(), refusal.message);
                let hint = refusal
                    .span
                    .as_ref()
                    .and_then(|span| syntax_hint(&source, syntax, span.start));
                Err(source.error(refusal.span, title, hint).into())
            }
        }
    }

    /// Expands `${VAR}` and `${VAR:-default}` in every string, from the environment.
    /// `$${` stands for a plain `${`.
    pub fn expand_variables(self) -> Result<Self, InputError> {
        self.expand_variables_with(&|name| std::env::var(name).ok())
    }

    /// Expands variables as [`Self::expand_variables`] does, with values from `lookup`.
    pub fn expand_variables_with(
        mut self,
        lookup: &dyn Fn(&str) -> Option<String>,
    ) -> Result<Self, InputError> {
        match variables::expand(&mut self.value, lookup) {
            Ok(()) => Ok(self),
            Err(variables::Unset { name, path }) => {
                let title = format!("the environment variable `{name}` is not set");
                let hint = format!("set it, or give a default with `${{{name}:-default}}`");
                let diagnostic = self.error_at(&path, title, Some(&hint));
                Err(InputError::UnsetVariable { name, diagnostic })
            }
        }
    }

    /// The text that was parsed.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The tree.
    pub fn value(&self) -> &Value {
        &self.value
    }

    /// The tree, for changes that are made before [`Self::typed`].
    pub fn value_mut(&mut self) -> &mut Value {
        &mut self.value
    }

    /// The tree alone.
    pub fn into_value(self) -> Value {
        self.value
    }

    /// The tree as a `T`. An unknown key, under `deny_unknown_fields`, or an unknown variant is
    /// shown with its line and the nearest right spelling.
    pub fn typed<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        self.typed_at(&[] as &[&str], &self.value)
    }

    /// As [`Self::typed`], for a `value` that stands at `path` or was derived from what does.
    pub fn typed_at<T: DeserializeOwned>(
        &self,
        path: &[impl AsRef<str>],
        value: &Value,
    ) -> Result<T, InputError> {
        serde_path_to_error::deserialize(value).map_err(|error| {
            let mut path = owned(path);
            path.extend(error.path().iter().filter_map(|segment| match segment {
                Segment::Seq { index } => Some(index.to_string()),
                Segment::Map { key } | Segment::Enum { variant: key } => Some(key.clone()),
                Segment::Unknown => None,
            }));
            self.explain(path, &error.inner().to_string()).into()
        })
    }

    /// A message about the key or item that `path` leads to. It parses the text again, so it is
    /// for errors and for a few warnings, not for one warning a key.
    pub fn error_at(
        &self,
        path: &[impl AsRef<str>],
        title: impl Into<String>,
        hint: Option<&str>,
    ) -> Diagnostic {
        let span = locate(self.source.text(), self.syntax, &owned(path));
        self.source.error(span, title, hint)
    }

    /// Puts serde's message into the words of someone who edits the file.
    fn explain(&self, mut path: Vec<String>, message: &str) -> Diagnostic {
        let mut quoted = message.split('`').skip(1).step_by(2);
        let (word, known) = (quoted.next().unwrap_or_default(), Vec::from_iter(quoted));
        let spelling = match nearest(word, known.iter().copied()) {
            Some(right) => format!("did you mean `{right}`?"),
            None if known.is_empty() => "nothing is expected here".to_owned(),
            None => format!("expected one of `{}`", known.join("`, `")),
        };
        if message.starts_with("unknown field") {
            if path.last().is_none_or(|last| last != word) {
                path.push(word.to_owned());
            }
            self.error_at(&path, format!("unknown key `{word}`"), Some(&spelling))
        } else if message.starts_with("unknown variant") {
            self.error_at(&path, format!("unknown value `{word}`"), Some(&spelling))
        } else if message.starts_with("missing field") {
            self.error_at(&path, format!("the key `{word}` is missing"), None)
        } else if path.is_empty() {
            self.error_at(&path, message, None)
        } else {
            self.error_at(&path, format!("`{}`: {message}", path.join(".")), None)
        }
    }
}

fn owned(path: &[impl AsRef<str>]) -> Vec<String> {
    path.iter().map(|key| key.as_ref().to_owned()).collect()
}

/// Names the usual causes that a parser's message does not: what editors put in unasked.
fn syntax_hint(source: &Source, syntax: Syntax, at: usize) -> Option<&'static str> {
    let text = source.text();
    let start = text[..text.floor_char_boundary(at)]
        .rfind('\n')
        .map_or(0, |end| end + 1);
    let line = text[start..].lines().next()?;
    if line.contains(['“', '”', '‘', '’']) {
        Some("this line has typographic quotes; use straight ones")
    } else if line.contains(['\u{A0}', '\u{200B}', '\u{FEFF}']) {
        Some("this line has a no-break or zero-width space; use a plain one")
    } else if syntax == Syntax::Yaml && line.trim_start_matches(' ').starts_with('\t') {
        Some("YAML cannot be indented with tabs; use spaces")
    } else {
        None
    }
}
