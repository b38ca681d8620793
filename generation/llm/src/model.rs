//! A model's settings: where it answers, how it is asked, and what that costs.

use std::net::IpAddr;
use std::path::{Path, PathBuf};

use reqwest::Url;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use tecton_input::{Document, InputError, Source};

use crate::{JsonMode, Prices, Profile, name};

/// The key variables of the paper's vendors. [`key_variables`](crate::key_variables) has them all.
pub const KEY_VARIABLES: [&str; 3] = ["OPENAI_API_KEY", "DEEPSEEK_API_KEY", "GEMINI_API_KEY"];
const FALLBACK_KEY: &str = "OPENAI_API_KEY";
const AZURE_ENDPOINT: &str = "AZURE_OPENAI_ENDPOINT";
/// The fields of a request that tecton needs as it wrote them, to read replies and to cap cost.
const OWN_FIELDS: [&str; 6] = [
    "model",
    "messages",
    "stream",
    "n",
    "max_tokens",
    "max_completion_tokens",
];

const SECRET_FIELDS: [&str; 5] = [
    "apikey",
    "accesstoken",
    "secret",
    "password",
    "authorization",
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
    /// Further fields for the body of each request, such as `thinking = { type = "disabled" }`.
    #[serde(skip_serializing_if = "Map::is_empty")]
    pub extra_body: Map<String, Value>,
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
    /// The seconds for which a backend may fail every request before it is given up. The default is
    /// 120 in a run that leaves `retries` unset, and otherwise 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outage_s: Option<u32>,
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

/// Why a model's settings cannot be used.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ModelError {
    /// Neither its name nor its settings say where it answers.
    #[error("the model `{name}` has no URL and no recordings; {hint}")]
    Unknown {
        /// The model.
        name: String,
        /// What to write instead.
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

    /// The model of this name, such as `ollama/qwen3`, with the `declared` settings, checked.
    pub fn lookup(name: &str, declared: Option<&Self>) -> Result<Self, ModelError> {
        let mut model = Self {
            name: name.to_owned(),
            ..declared.cloned().unwrap_or_default()
        };
        if model.profile.is_none() && model.recordings.is_none() {
            match name::resolve(model.id(), model.url.as_deref()) {
                Some((vendor, id)) => (model.profile, model.id) = (Some(vendor), Some(id)),
                None if model.url.is_none() => return Err(model.unknown()),
                None => {}
            }
        }
        model.check()?;
        Ok(model)
    }

    /// Points it at a URL that was given on the command line. Unless it names a variable, its key
    /// is that of the host's vendor, or else `OPENAI_API_KEY`. Gives a warning if OpenAI's key
    /// would then go to another host.
    pub fn serve_at(&mut self, url: &str) -> Option<String> {
        self.url = Some(url.to_owned());
        let url = self
            .endpoint()
            .ok()
            .filter(|_| self.key_variable.is_none())?;
        let is_set = |name: &str| std::env::var_os(name).is_some_and(|key| !key.is_empty());
        let own = Profile::at(&url).defaults().key_variable;
        let chosen = own.filter(|own| is_set(own) || !is_set(FALLBACK_KEY));
        self.key_variable = Some(chosen.unwrap_or(FALLBACK_KEY).to_owned());
        let fix = match own {
            Some(own) => format!("set {own}"),
            None => "name another `key_variable` in --model-file".to_owned(),
        };
        let host = url.host_str()?;
        (chosen.is_none() && is_set(FALLBACK_KEY) && !is_loopback(&url)).then(|| {
            format!("the key in {FALLBACK_KEY} will be sent to {host}; to avoid that, {fix}")
        })
    }

    /// The most requests in flight.
    pub fn most_in_flight(&self) -> usize {
        let usual = self.profile().defaults().concurrency;
        self.concurrency.unwrap_or(usual).max(1).into()
    }

    /// The variable with its key. A URL of the user's own gets no vendor's key unless told to.
    pub fn key_variable(&self) -> Option<&str> {
        let at = match self.url {
            Some(_) => self.endpoint().ok().map(|url| Profile::at(&url)),
            None => self.profile,
        };
        self.key_variable.as_deref().or(at?.defaults().key_variable)
    }

    pub(crate) fn id(&self) -> &str {
        self.id.as_deref().unwrap_or(&self.name)
    }

    /// The vendor at whose host its own URL is, if that is one that tecton knows.
    pub(crate) fn host(&self) -> Option<Profile> {
        let url = Url::parse(self.url.as_deref()?).ok()?;
        Some(Profile::at(&url)).filter(|it| *it != Profile::Generic)
    }

    pub(crate) fn profile(&self) -> Profile {
        // Answers from these hosts are cached under the generic requests, which they all accept.
        let is_generic = |it: &Profile| {
            matches!(
                it,
                Profile::Anthropic | Profile::OpenRouter | Profile::Azure
            )
        };
        self.profile
            .or(self.host().filter(|it| !is_generic(it)))
            .unwrap_or(Profile::Generic)
    }

    /// Where requests go.
    pub(crate) fn endpoint(&self) -> Result<Url, ModelError> {
        let usual = || match self.profile() {
            Profile::Azure => azure_url(),
            other => other.defaults().url.map(str::to_owned),
        };
        let base = self
            .url
            .clone()
            .or_else(usual)
            .ok_or_else(|| self.unknown())?;
        let url = Url::parse(&base)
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
        // Azure's URL is in the environment, which like a key is needed only to ask.
        let is_unplaced = self.url.is_none() && self.profile == Some(Profile::Azure);
        if self.recordings.is_none() && !is_unplaced {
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
            (
                "extra_body",
                !OWN_FIELDS
                    .iter()
                    .any(|it| self.extra_body.contains_key(*it)),
                "free of `model`, `messages`, `stream`, `n` and the token limit, which tecton sets",
            ),
            (
                "extra_body",
                !names_a_secret(&self.extra_body),
                "free of credentials, since results keep it; put the key in the environment",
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
        let hint = match self.profile {
            Some(Profile::Azure) => format!("set {AZURE_ENDPOINT} to your resource's URL"),
            _ => name::hint(self.id()),
        };
        let name = self.name.clone();
        ModelError::Unknown { name, hint }
    }
}

fn names_a_secret(fields: &Map<String, Value>) -> bool {
    fields.iter().any(|(name, value)| {
        let name = name.to_lowercase().replace(['_', '-'], "");
        SECRET_FIELDS.iter().any(|it| name.contains(it))
            || value.as_object().is_some_and(names_a_secret)
    })
}

fn azure_url() -> Option<String> {
    let host = std::env::var(AZURE_ENDPOINT).ok()?;
    // Azure's portal also shows a deployment's whole URL.
    let mut host = host.trim().trim_end_matches('/').to_owned() + "/";
    let after_host = host.find("//").map_or(0, |at| at + 2);
    let end = host[after_host..]
        .find("/openai/")
        .map(|at| after_host + at);
    host.truncate(end.unwrap_or(host.len() - 1));
    (!host.is_empty()).then(|| format!("{host}/openai/v1"))
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback())
}
