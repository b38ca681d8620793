//! An arm: where its requests come from, and which of its settings decide its results.

mod reading;

use std::path::PathBuf;

use serde_json::Value;
use tecton_learning::Learning;
use tecton_providers::{Model, Recipe};
use tecton_service::Descriptor;
use tecton_suite::{Peer, ProviderKind, Reset};

use super::file::is_learning;
use crate::shard::Sharding;

/// A model's settings that change how it is reached, and not what it answers.
const PACING: [&str; 9] = [
    "url",
    "outage_s",
    "key_variable",
    "prices",
    "concurrency",
    "requests_per_minute",
    "retries",
    "timeout_s",
    "deadline_s",
];

/// One cell of the matrix.
#[derive(Clone, Debug)]
pub struct Arm {
    pub name: String,
    pub method: Method,
    /// All its settings, with paths as they were written, so that a checkout may move.
    pub settings: Value,
    services: Option<Vec<String>>,
    reset: Option<Reset>,
}

/// Where an arm's requests come from.
#[derive(Clone, Debug)]
pub enum Method {
    Suite {
        recipe: Box<Recipe>,
        shards: Sharding,
        learning: Option<Learning>,
    },
    /// A suite that is read from a folder, in whose path `{service}` stands for the service.
    Stored {
        folder: PathBuf,
        shards: Sharding,
    },
    Peer(Box<Peer>),
}

impl Arm {
    /// The model that it asks, unless it has none or replays recordings.
    pub fn live_model(&self) -> Option<&Model> {
        (self.recipe()?.model.as_ref()).filter(|it| it.recordings.is_none())
    }

    pub fn runs_on(&self, service: &str) -> bool {
        (self.services.as_ref()).is_none_or(|names| names.iter().any(|name| name == service))
    }

    pub fn recipe(&self) -> Option<&Recipe> {
        match &self.method {
            Method::Suite { recipe, .. } => Some(recipe),
            _ => None,
        }
    }

    pub fn learning(&self) -> Option<&Learning> {
        match &self.method {
            Method::Suite { learning, .. } => learning.as_ref(),
            _ => None,
        }
    }

    /// The folder of its stored suite for a service, if it runs stored suites.
    pub fn stored_suite(&self, service: &str) -> Option<PathBuf> {
        match &self.method {
            Method::Stored { folder, .. } => Some(
                folder
                    .to_string_lossy()
                    .replace("{service}", service)
                    .into(),
            ),
            _ => None,
        }
    }

    /// How its shards get fresh state on a service. A peer always gets a new instance.
    pub fn reset_on(&self, service: &Descriptor) -> Reset {
        match self.method {
            Method::Peer(_) => Reset::Restart,
            _ => self.reset.or(service.reset).unwrap_or_default(),
        }
    }

    /// What a key is for, if it means nothing to this arm.
    pub fn ignores(&self, key: &str) -> Option<&'static str> {
        let uses = |provider| {
            self.recipe()
                .is_some_and(|it| it.provider.contains(provider))
        };
        let (applies, purpose) = match key {
            "seconds" => (matches!(self.method, Method::Peer(_)), "a peer"),
            "values" => (uses(ProviderKind::Values), "the provider `values`"),
            "model" | "context" | "granularity" | "templates" => {
                (uses(ProviderKind::Llm), "the provider `llm`")
            }
            "bind_mock" | "mock_tokens" => (
                uses(ProviderKind::Llm) && uses(ProviderKind::Mock),
                "`llm+mock`",
            ),
            _ if is_learning(key) => (self.learning().is_some(), "an arm that learns"),
            _ => return None,
        };
        (!applies).then_some(purpose)
    }

    /// Whether it would run every trial of `other` under another name.
    pub fn repeats(&self, other: &Self) -> bool {
        let covers = match &other.services {
            Some(names) => names.iter().all(|name| self.runs_on(name)),
            None => self.services.is_none(),
        };
        covers && self.settings == other.settings
    }

    /// The settings that decide its results: none that does not apply, nor how a model is reached.
    pub(crate) fn deciding_settings(&self) -> Value {
        let mut settings = self.settings.clone();
        if let Value::Object(keys) = &mut settings {
            keys.retain(|key, _| self.ignores(key).is_none());
            // A reset between shards gives the figures of a restart.
            keys.retain(|key, value| key != "reset" || value == Reset::Writes.as_str());
        }
        if let Some(Value::Object(model)) = settings.get_mut("model") {
            model.retain(|key, _| !PACING.contains(&key.as_str()));
        }
        settings
    }

    /// The arm as reports show it.
    pub fn record(&self) -> tecton_suite::Arm {
        let mut record = tecton_suite::Arm {
            name: self.name.clone(),
            settings: self.deciding_settings(),
            ..Default::default()
        };
        match &self.method {
            Method::Stored { .. } => {}
            Method::Peer(peer) => record.peer = Some(peer.name.clone()),
            Method::Suite { recipe, .. } => {
                record.provider = Some(recipe.provider.to_string());
                record.sampler = Some(recipe.options.sampler.to_string());
                record.k = Some(recipe.options.k);
                record.model = recipe.model.as_ref().map(|model| model.name.clone());
                record.context = recipe.uses_model().then(|| recipe.context.to_string());
            }
        }
        record
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn recorded(provider: &str, settings: Value) -> Value {
        let recipe = serde_json::from_value(json!({ "provider": provider })).unwrap();
        let shards = Sharding::Whole;
        let arm = Arm {
            name: String::new(),
            method: Method::Suite {
                recipe,
                shards,
                learning: None,
            },
            settings,
            services: None,
            reset: None,
        };
        arm.record().settings
    }

    #[test]
    fn a_record_holds_only_deciding_settings() {
        let plain = json!({"k": 2, "context": "global", "bind_mock": true});
        assert_eq!(recorded("random", plain), json!({"k": 2}));
        let model = json!({"name": "m", "url": "u", "prices": {}, "retries": 1});
        let asked = json!({"context": "global", "bind_mock": true, "model": model});
        let expected = json!({"context": "global", "model": {"name": "m"}});
        assert_eq!(recorded("llm", asked), expected);
    }
}
