//! Everything that decides a suite, apart from the service and the repeat.

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;
use tecton_generator::{Options, Values};
use tecton_llm::{
    Context, Granularity, LlmError, Model, ModelError, Prompting, Recording, Templates,
};
use tecton_suite::ProviderKind;

use crate::{Providers, RecipeError, Session};

/// How to make a suite: the providers, their settings, and the generator's options.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub struct Recipe {
    /// Where values come from: `values`, `llm`, `mock`, `mined` or `random`, joined with `+`.
    pub provider: Providers,
    /// The file for the provider `values`. `{service}` and `{repeat}` are filled in.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub values: Option<PathBuf>,
    /// The model for the provider `llm`: `VENDOR/NAME`, or one under `[models]`.
    #[serde(skip_serializing_if = "Option::is_none", deserialize_with = "model")]
    #[schemars(with = "Option<String>")]
    pub model: Option<Model>,
    /// How much a prompt says about a component.
    pub context: Context,
    /// What one request to the model covers.
    pub granularity: Granularity,
    /// A folder with templates that replace the built-in prompts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub templates: Option<PathBuf>,
    /// Under `llm+mock`, the most tokens of mock data in one prompt.
    pub mock_tokens: usize,
    /// Under `llm+mock`, whether components are also bound to columns with no model. In the paper
    /// mock data reaches tests through the prompt alone.
    pub bind_mock: bool,
    /// How candidates become a suite.
    #[serde(flatten)]
    pub options: Options,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            provider: Providers::default(),
            values: None,
            model: None,
            context: Context::default(),
            granularity: Granularity::default(),
            templates: None,
            mock_tokens: Prompting::default().mock_tokens,
            bind_mock: true,
            options: Options::default(),
        }
    }
}

impl Recipe {
    /// The arm `paper`: `llm+mock` and `kway`, with every improvement off. It names no model.
    pub fn paper() -> Self {
        Self {
            provider: Providers::from_iter([ProviderKind::Llm, ProviderKind::Mock]),
            bind_mock: false,
            options: Options::paper(),
            ..Self::default()
        }
    }

    /// The arm `default`: all providers, and every improvement. It names no model.
    pub fn best() -> Self {
        Self {
            provider: Providers::all(),
            options: Options::best(),
            ..Self::default()
        }
    }

    /// Whether the axes `model`, `context` and `granularity` apply.
    pub fn uses_model(&self) -> bool {
        self.provider.contains(ProviderKind::Llm)
    }

    /// Resets the settings that do not apply, so that recipes for the same suite are equal.
    pub fn normalised(mut self) -> Self {
        let plain = Self::default();
        if !self.provider.contains(ProviderKind::Values) {
            self.values = None;
        }
        if !self.uses_model() {
            (self.model, self.context, self.granularity) = (None, plain.context, plain.granularity);
        }
        let is_asked = self
            .model
            .as_ref()
            .is_none_or(|model| model.recordings.is_none());
        if !self.uses_model() || !is_asked {
            self.templates = None;
        }
        if !self.uses_model() || !self.provider.contains(ProviderKind::Mock) {
            (self.mock_tokens, self.bind_mock) = (plain.mock_tokens, plain.bind_mock);
        }
        self
    }

    /// Gives a model that is only named its settings, from `declared` and from its name.
    pub fn resolve_model(&mut self, declared: &IndexMap<String, Model>) -> Result<(), ModelError> {
        if let Some(model) = &mut self.model {
            *model = Model::lookup(&model.name, declared.get(&model.name).or(Some(model)))?;
        }
        Ok(())
    }

    /// Makes its relative paths start from `base`.
    pub fn resolve_paths(&mut self, base: &Path) {
        let recordings = self
            .model
            .iter_mut()
            .flat_map(|model| &mut model.recordings);
        for path in self
            .values
            .iter_mut()
            .chain(&mut self.templates)
            .chain(recordings)
        {
            *path = base.join(&*path);
        }
    }

    /// The files and folders that it reads for one trial, besides the service's own.
    pub fn files(&self, service: &str, repeat: u32) -> Vec<PathBuf> {
        let filled = self.filled(service, repeat);
        // A missing recording is reported by `lacks`.
        let recordings = filled.recordings().unwrap_or_default();
        let others = [filled.values, filled.templates].into_iter().flatten();
        others.chain(recordings).collect()
    }

    /// The recordings that it may replay, once it is filled.
    pub(crate) fn recordings(&self) -> Result<Vec<PathBuf>, LlmError> {
        let path = (self.model.as_ref()).and_then(|model| model.recordings.as_deref());
        path.map_or(Ok(Vec::new()), |path| {
            let mock = self.provider.contains(ProviderKind::Mock);
            Recording::files(path, self.context, self.granularity, mock)
        })
    }

    /// What would keep it from making a suite for `service`. No backend is asked.
    pub fn lacks(&self, service: &str, session: &Session) -> Vec<String> {
        let filled = self.filled(service, 1);
        let values = || filled.load_values().map(drop);
        let model = || {
            let model = filled.named_model()?;
            filled.prompting()?;
            filled.recordings()?;
            Ok::<_, RecipeError>(session.llm.check(model)?)
        };
        let checks = [
            self.provider.contains(ProviderKind::Values).then(values),
            self.uses_model().then(model),
        ];
        checks
            .into_iter()
            .filter_map(|check| Some(check?.err()?.to_string()))
            .collect()
    }

    /// The settings that decide its prompts, with the templates read.
    pub fn prompting(&self) -> Result<Prompting, RecipeError> {
        let templates = self.templates.as_deref().map(Templates::load).transpose()?;
        Ok(Prompting {
            context: self.context,
            granularity: self.granularity,
            templates: templates.unwrap_or_default(),
            mock_tokens: self.mock_tokens,
        })
    }

    pub(crate) fn named_model(&self) -> Result<&Model, RecipeError> {
        self.model.as_ref().ok_or(RecipeError::NoModel)
    }

    pub(crate) fn load_values(&self) -> Result<Values, RecipeError> {
        Ok(Values::load(
            self.values.as_deref().ok_or(RecipeError::NoValues)?,
        )?)
    }

    /// The recipe of one trial, with no placeholder left in its paths.
    pub(crate) fn filled(&self, service: &str, repeat: u32) -> Self {
        let mut filled = self.clone().normalised();
        let recordings = filled
            .model
            .iter_mut()
            .flat_map(|model| &mut model.recordings);
        for path in filled.values.iter_mut().chain(recordings) {
            if let Some(text) = path.to_str() {
                *path = text
                    .replace("{service}", service)
                    .replace("{repeat}", &repeat.to_string())
                    .into();
            }
        }
        filled
    }
}

/// Reads a model from its name, as in an experiment, or from all its settings, as in stored
/// results.
fn model<'de, D: Deserializer<'de>>(from: D) -> Result<Option<Model>, D::Error> {
    match Value::deserialize(from)? {
        Value::String(name) => {
            let mut model = Model::default();
            model.name = name;
            Ok(Some(model))
        }
        settings @ (Value::Object(_) | Value::Null) => {
            Option::deserialize(settings).map_err(D::Error::custom)
        }
        _ => Err(D::Error::custom("expected a model's name")),
    }
}
