//! A model's settings: where it answers, how it is asked, and what that costs.

use std::path::{Path, PathBuf};

use reqwest::Url;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use tecton_input::{Document, InputError, Source, nearest};

use crate::{JsonMode, Profile};

/// The variables that profiles read keys from. No child process should inherit them.
pub const KEY_VARIABLES: [&str; 3] = ["OPENAI_API_KEY", "DEEPSEEK_API_KEY", "GEMINI_API_KEY"];

/// The paper's five models: name, profile, and what the backend calls it.
const READY_MADE: [(&str, Profile, &str); 5] = [
    ("deepseek-chat", Profile::DeepSeek, "deepseek-chat"),
    ("gpt-5", Profile::OpenAi, "gpt-5"),
    ("gpt-4o", Profile::OpenAi, "gpt-4o"),
    ("gemini-2.0-flash", Profile::Gemini, "gemini-2.0-flash"),
    ("gpt-oss-20b", Profile::Ollama, "gpt-oss:20b"),
];

/// A model at a backend, or its recorded answers. It never holds a key.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Model {
    /// Its name in results.
    pub name: String,
    /// What the backend calls it, if not its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub id: Option<String>,
    /// The base URL, to which `/chat/completions` is added. The default is the profile's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
    /// The kind of backend. The default goes by the URL.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub profile: Option<Profile>,
    /// The environment variable that holds the key.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key_variable: Option<String>,
    /// A recording, or a folder of them, to replay in place of asking. `{service}` and `{repeat}`
    /// are filled in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub recordings: Option<PathBuf>,
    /// What tokens cost. Without prices no cost is reported.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub prices: Option<Prices>,
    /// The sampling temperature.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperature: Option<f64>,
    /// The most tokens in one answer.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_tokens: Option<u32>,
    /// How hard a reasoning model thinks, in the backend's words, such as `low`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reasoning_effort: Option<String>,
    /// The first JSON mode to try.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub json: Option<JsonMode>,
    /// The most requests in flight.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub concurrency: Option<u16>,
    /// The most requests a minute.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requests_per_minute: Option<u32>,
    /// How often a request is sent again after a passing failure. The default is 4.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retries: Option<u8>,
    /// The seconds that one request may take in all. The default is 600.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub timeout_s: Option<u32>,
    /// The seconds that all of one suite's requests may take. The default is 3600.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadline_s: Option<u32>,
    /// The share of components that may fall back to `random`. The default is 0.25.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_fallback: Option<f64>,
}

/// US dollars for a million tokens.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Prices {
    /// Tokens sent.
    pub input: f64,
    /// Tokens received, reasoning included.
    pub output: f64,
    /// Tokens sent that the backend had cached. The default is `input`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cached_input: Option<f64>,
}

/// Why a model's settings cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// It is not ready-made, and nothing says where it answers.
    #[error("the model `{name}` has no URL and no recordings; {hint}")]
    Unknown {
        /// The model.
        name: String,
        /// The nearest ready-made model, or all of them.
        hint: String,
    },
    /// One of its settings is out of range.
    #[error("the model `{name}`: `{setting}` must be {expected}")]
    Setting {
        /// The model.
        name: String,
        /// The setting.
        setting: &'static str,
        /// What it may be.
        expected: &'static str,
    },
}

impl Model {
    /// Reads a TOML file with the keys of an experiment's `[models.NAME]`. Its `recordings` are
    /// relative to the file.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let document = Document::toml(Source::read(path)?)?.expand_variables()?;
        let mut model: Self = document.typed()?;
        model.recordings = model.recordings.map(|to| path.with_file_name("").join(to));
        Ok(model)
    }

    /// The model of this name: the `declared` settings over those of a ready-made entry, checked.
    pub fn lookup(name: &str, declared: Option<&Self>) -> Result<Self, ModelError> {
        let mut model = Self {
            name: name.to_owned(),
            ..declared.cloned().unwrap_or_default()
        };
        // At another URL the same model is served by something else, under its own rules.
        let is_placed =
            model.url.is_some() || model.profile.is_some() || model.recordings.is_some();
        match READY_MADE.iter().find(|entry| entry.0 == model.id()) {
            _ if is_placed => {}
            Some(&(_, profile, id)) => {
                (model.profile, model.id) = (Some(profile), Some(id.to_owned()))
            }
            None => return Err(model.unknown()),
        }
        model.check()?;
        Ok(model)
    }

    /// The variable with its key. A URL of the user's own gets no vendor's key unless told to.
    pub fn key_variable(&self) -> Option<&str> {
        let at = self.endpoint().ok().map(|url| Profile::at(&url));
        self.key_variable.as_deref().or(at?.defaults().key_variable)
    }

    pub(crate) fn id(&self) -> &str {
        self.id.as_deref().unwrap_or(&self.name)
    }

    pub(crate) fn profile(&self) -> Profile {
        let url = self.url.as_deref().and_then(|url| Url::parse(url).ok());
        self.profile
            .or(url.map(|url| Profile::at(&url)))
            .unwrap_or(Profile::Generic)
    }

    /// Where requests go.
    pub(crate) fn endpoint(&self) -> Result<Url, ModelError> {
        let base = self
            .url
            .as_deref()
            .or(self.profile().defaults().url)
            .ok_or_else(|| self.unknown())?;
        let url = Url::parse(base)
            .ok()
            .filter(|url| matches!(url.scheme(), "http" | "https"));
        let mut url = url.ok_or_else(|| self.refuse("url", "an http or https URL"))?;
        let is_secret = |name: &str| ["key", "token"].iter().any(|word| name.contains(word));
        let has_key = url
            .query_pairs()
            .any(|(name, _)| is_secret(&name.to_lowercase()));
        if has_key || !url.username().is_empty() || url.password().is_some() {
            return Err(self.refuse(
                "url",
                "free of credentials, since results keep it; put the key in the environment",
            ));
        }
        let base = url
            .path()
            .trim_end_matches('/')
            .trim_end_matches("/chat/completions");
        url.set_path(&format!("{base}/chat/completions"));
        Ok(url)
    }

    fn check(&self) -> Result<(), ModelError> {
        if self.recordings.is_none() {
            self.endpoint()?;
        }
        let within =
            |value: Option<f64>, most| value.is_none_or(|value| (0.0..=most).contains(&value));
        let prices = self
            .prices
            .iter()
            .flat_map(|p| [Some(p.input), Some(p.output), p.cached_input]);
        let is_variable = |name: &str| {
            !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_')
        };
        let rules = [
            ("temperature", within(self.temperature, 2.0), "from 0 to 2"),
            (
                "max_fallback",
                within(self.max_fallback, 1.0),
                "from 0 to 1",
            ),
            (
                "prices",
                prices.into_iter().all(|price| within(price, f64::MAX)),
                "0 or more",
            ),
            ("max_tokens", self.max_tokens != Some(0), "at least 1"),
            (
                "concurrency",
                matches!(self.concurrency, None | Some(1..=256)),
                "from 1 to 256",
            ),
            (
                "requests_per_minute",
                self.requests_per_minute != Some(0),
                "at least 1",
            ),
            ("timeout_s", self.timeout_s != Some(0), "at least 1"),
            ("deadline_s", self.deadline_s != Some(0), "at least 1"),
            (
                "key_variable",
                self.key_variable.as_deref().is_none_or(is_variable),
                "the name of an environment variable, not a key",
            ),
            (
                "url",
                self.url.is_none() || self.recordings.is_none(),
                "left out when `recordings` are given",
            ),
        ];
        match rules.into_iter().find(|rule| !rule.1) {
            Some((setting, _, expected)) => Err(self.refuse(setting, expected)),
            None => Ok(()),
        }
    }

    fn refuse(&self, setting: &'static str, expected: &'static str) -> ModelError {
        let name = self.name.clone();
        ModelError::Setting {
            name,
            setting,
            expected,
        }
    }

    fn unknown(&self) -> ModelError {
        let names = READY_MADE.map(|entry| entry.0);
        let hint = match nearest(&self.name, names) {
            Some(right) => format!("did you mean `{right}`?"),
            None => format!("the ready-made models are {}", names.join(", ")),
        };
        let name = self.name.clone();
        ModelError::Unknown { name, hint }
    }
}

impl Prices {
    /// What so many tokens cost. `cached` is a part of `sent`.
    pub(crate) fn cost(&self, sent: u64, cached: u64, received: u64) -> f64 {
        let cached = cached.min(sent);
        let input = (sent - cached) as f64 * self.input
            + cached as f64 * self.cached_input.unwrap_or(self.input);
        (input + received as f64 * self.output) / 1e6
    }
}
