//! What each kind of OpenAI-compatible backend accepts.

use std::str::FromStr;

use reqwest::Url;
use schemars::JsonSchema;
use serde::de::value::{Error, StrDeserializer};
use serde::{Deserialize, Serialize};

/// A kind of backend.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Profile {
    /// DeepSeek's API.
    DeepSeek,
    /// OpenAI's API.
    OpenAi,
    /// Gemini's OpenAI-compatible endpoint.
    Gemini,
    /// An Ollama server.
    Ollama,
    /// A vLLM server.
    Vllm,
    /// A llama.cpp or llama-cpp-python server.
    #[serde(rename = "llama.cpp")]
    LlamaCpp,
    /// Any other. Fields that it refuses are left out of later requests.
    Generic,
    /// Anthropic's OpenAI-compatible endpoint.
    Anthropic,
    /// OpenRouter's API.
    OpenRouter,
    /// Azure OpenAI's v1 API.
    Azure,
}

/// Each vendor, by the word that stands before the slash in `VENDOR/NAME`.
pub(crate) const VENDORS: [(&str, Profile); 9] = [
    ("openai", Profile::OpenAi),
    ("anthropic", Profile::Anthropic),
    ("gemini", Profile::Gemini),
    ("deepseek", Profile::DeepSeek),
    ("openrouter", Profile::OpenRouter),
    ("azure", Profile::Azure),
    ("ollama", Profile::Ollama),
    ("vllm", Profile::Vllm),
    ("llama.cpp", Profile::LlamaCpp),
];

/// The variables that profiles read keys from. No child process should inherit them.
pub fn key_variables() -> impl Iterator<Item = &'static str> {
    (VENDORS.iter()).filter_map(|(_, vendor)| vendor.defaults().key_variable)
}

/// How a backend is told to answer in JSON. One that refuses a mode is asked in the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum JsonMode {
    /// `json_schema`, with the answer's schema.
    Schema,
    /// `json_object`.
    Object,
    /// By the prompt alone.
    Text,
}

/// A profile's default settings. A model's own settings override them.
pub(crate) struct Defaults {
    pub(crate) url: Option<&'static str>,
    /// The variable with the key of a hosted backend, which needs one.
    pub(crate) key_variable: Option<&'static str>,
    pub(crate) json: JsonMode,
    pub(crate) limit_field: &'static str,
    pub(crate) max_tokens: u32,
    pub(crate) temperature: Option<f64>,
    pub(crate) takes_seed: bool,
    pub(crate) concurrency: u16,
}

const AZURE_DOMAINS: [&str; 3] = [
    ".openai.azure.com",
    ".services.ai.azure.com",
    ".cognitiveservices.azure.com",
];

const GENERIC: Defaults = Defaults {
    url: None,
    key_variable: None,
    json: JsonMode::Schema,
    limit_field: "max_tokens",
    max_tokens: 4096,
    temperature: Some(0.7),
    takes_seed: true,
    concurrency: 4,
};

impl Profile {
    pub(crate) fn defaults(self) -> Defaults {
        match self {
            Self::DeepSeek => Defaults {
                url: Some("https://api.deepseek.com"),
                key_variable: Some("DEEPSEEK_API_KEY"),
                json: JsonMode::Object,
                max_tokens: 8192,
                takes_seed: false,
                ..GENERIC
            },
            // The limit includes hidden reasoning, and reasoning models refuse a temperature.
            Self::OpenAi => Defaults {
                url: Some("https://api.openai.com/v1"),
                key_variable: Some("OPENAI_API_KEY"),
                limit_field: "max_completion_tokens",
                max_tokens: 16384,
                temperature: None,
                ..GENERIC
            },
            Self::Gemini => Defaults {
                url: Some("https://generativelanguage.googleapis.com/v1beta/openai/"),
                key_variable: Some("GEMINI_API_KEY"),
                max_tokens: 8192,
                takes_seed: false,
                ..GENERIC
            },
            // Newer models refuse a temperature below 1, and a seed is ignored.
            Self::Anthropic => Defaults {
                url: Some("https://api.anthropic.com/v1/"),
                key_variable: Some("ANTHROPIC_API_KEY"),
                max_tokens: 8192,
                temperature: None,
                takes_seed: false,
                ..GENERIC
            },
            Self::OpenRouter => Defaults {
                url: Some("https://openrouter.ai/api/v1"),
                key_variable: Some("OPENROUTER_API_KEY"),
                max_tokens: 8192,
                ..GENERIC
            },
            // Each customer has a host of their own.
            Self::Azure => Defaults {
                url: None,
                key_variable: Some("AZURE_OPENAI_API_KEY"),
                ..Self::OpenAi.defaults()
            },
            // These two answer one request at a time, and the rest would wait out their timeouts.
            Self::Ollama => Defaults {
                url: Some("http://localhost:11434/v1"),
                concurrency: 1,
                ..GENERIC
            },
            Self::LlamaCpp => Defaults {
                url: Some("http://localhost:8080/v1"),
                concurrency: 1,
                ..GENERIC
            },
            Self::Vllm => Defaults {
                url: Some("http://localhost:8000/v1"),
                ..GENERIC
            },
            Self::Generic => GENERIC,
        }
    }

    /// Whether it is a server that users run themselves, which turns a schema into a grammar.
    pub(crate) fn is_local(self) -> bool {
        matches!(self, Self::Ollama | Self::Vllm | Self::LlamaCpp)
    }

    /// The vendor whose host a URL names.
    pub(crate) fn at(url: &Url) -> Self {
        let is_azure = |host: &str| AZURE_DOMAINS.iter().any(|domain| host.ends_with(domain));
        match (url.host_str(), url.port()) {
            (Some("api.deepseek.com"), _) => Self::DeepSeek,
            (Some("api.openai.com"), _) => Self::OpenAi,
            (Some("generativelanguage.googleapis.com"), _) => Self::Gemini,
            (Some("api.anthropic.com"), _) => Self::Anthropic,
            (Some("openrouter.ai"), _) => Self::OpenRouter,
            (Some(host), _) if is_azure(host) => Self::Azure,
            (_, Some(11434)) => Self::Ollama,
            _ => Self::Generic,
        }
    }
}

impl JsonMode {
    /// Its name in a request.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Schema => "json_schema",
            Self::Object => "json_object",
            Self::Text => "text",
        }
    }

    pub(crate) fn next(self) -> Option<Self> {
        match self {
            Self::Schema => Some(Self::Object),
            Self::Object => Some(Self::Text),
            Self::Text => None,
        }
    }
}

impl FromStr for Profile {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::deserialize(StrDeserializer::new(name))
    }
}
