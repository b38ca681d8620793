//! An arm, built up from the experiment's defaults, a preset and its own keys.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use tecton_input::InputError;
use tecton_learning::{Knowledge, Learning};
use tecton_providers::{Model, Recipe};
use tecton_service::Descriptor;
use tecton_suite::suite::TESTS_FILE;
use tecton_suite::{Peer, ProviderKind, Reset, hash};

use super::file::{FRAME_KEYS, Frame, Preset, is_learning};
use super::reader::Reader;
use super::setting::Setting;
use crate::shard::Sharding;

/// The keys that an arm with a preset takes from the experiment's defaults. The preset fixes all
/// others, so that `paper` means the same in every experiment.
const OPEN_IN_PRESETS: [&str; 7] = [
    "reset",
    "model",
    "values",
    "templates",
    "budget",
    "services",
    "preset",
];
const STORED_KEYS: [&str; 5] = ["name", "suite", "shards", "reset", "services"];
const PEER_KEYS: [&str; 4] = ["name", "peer", "seconds", "services"];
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

impl Reader<'_> {
    /// The arms of `[[arms]]`, each with its place.
    pub fn named_arms(&mut self) -> Result<Vec<(Vec<String>, Arm)>, InputError> {
        let mut arms = Vec::new();
        for (index, keys) in self.file.arms.iter().enumerate() {
            let table = ["arms", &index.to_string()];
            let mut own = Setting::all_of(&table, keys);
            own.iter().try_for_each(|setting| self.check(setting))?;
            let Some(name) = own.iter().find(|setting| setting.key == "name").cloned() else {
                return self.refuse(&table, "the arm has no `name`", None);
            };
            let is_preset = ["paper", "default", "learn"]
                .iter()
                .any(|it| name.value == it);
            if is_preset && !keys.contains_key("peer") && !keys.contains_key("suite") {
                own.insert(
                    0,
                    Setting {
                        key: "preset",
                        ..name.clone()
                    },
                );
            }
            let lacked = self.unset.len();
            if let Some(arm) = self.arm(&own)? {
                own.iter()
                    .try_for_each(|setting| self.check_applies(setting, &arm))?;
                arms.push((name.place(), arm));
            } else if let Some(name) = name.value.as_str() {
                // A peer that is not to run need not be installed.
                if !self.part.has_arm(name) {
                    self.unset.truncate(lacked);
                }
                self.unread.push(name.to_owned());
            }
        }
        Ok(arms)
    }

    /// The arm of an experiment that lists none: the defaults, named after their providers.
    pub fn sole_arm(&mut self) -> Result<Option<Arm>, InputError> {
        Ok(self.arm(&[])?.map(|arm| Arm {
            name: arm.record().provider.unwrap_or_default(),
            ..arm
        }))
    }

    /// Refuses a key that means nothing to a named arm. In a matrix or the defaults such a key is
    /// allowed, since it may apply to other arms.
    fn check_applies(&self, setting: &Setting<'_>, arm: &Arm) -> Result<(), InputError> {
        (arm.ignores(setting.key)).map_or(Ok(()), |purpose| {
            let title = format!("`{}` applies only to {purpose}", setting.key);
            self.refuse(&setting.place(), title, None)
        })
    }

    /// Builds an arm from its `own` checked keys. Gives `None` for a peer whose file uses an
    /// environment variable that is not set.
    pub fn arm(&mut self, own: &[Setting<'_>]) -> Result<Option<Arm>, InputError> {
        let mut settings = Setting::all_of(&["defaults"], &self.file.defaults);
        for setting in &settings {
            self.check(setting)?;
            if ["name", "peer", "suite"].contains(&setting.key) {
                return self.refuse(&setting.place(), "only an arm can have this key", None);
            }
        }
        if own.iter().any(|setting| setting.key == "preset") {
            settings.retain(|it| OPEN_IN_PRESETS.contains(&it.key) || is_learning(it.key));
        }
        settings.extend_from_slice(own);
        let is_frame = |setting: &&Setting<'_>| FRAME_KEYS.contains(&setting.key);
        let keys = settings.iter().filter(is_frame).map(entry).collect();
        let frame: Frame = self.document.typed_at(&["arms"], &Value::Object(keys))?;
        let built = match (
            own.iter().find(|setting| setting.key == "peer"),
            &frame.suite,
        ) {
            (Some(peer), _) => self.peer(peer, own, &frame)?,
            (None, Some(folder)) => Some(self.stored(folder, own, &frame)?),
            (None, None) => Some(self.suite(&settings, &frame)?),
        };
        let reset = frame
            .reset
            .or(self.file.reset)
            .filter(|_| frame.peer.is_none());
        Ok(built.map(|(method, mut settings)| {
            if let Some(reset) = reset {
                settings["reset"] = json!(reset);
            }
            Arm {
                name: frame.name.unwrap_or_default(),
                services: frame.services,
                method,
                settings,
                reset,
            }
        }))
    }

    fn stored(
        &self,
        folder: &Path,
        own: &[Setting<'_>],
        frame: &Frame,
    ) -> Result<(Method, Value), InputError> {
        if let Some(other) = own.iter().find(|it| !STORED_KEYS.contains(&it.key)) {
            let title = format!("`{}` does not apply to a stored suite", other.key);
            return self.refuse(&other.place(), title, None);
        }
        // A distilled suite is proved as a whole, so the experiment's own rule does not split it.
        let shards = own
            .iter()
            .find(|it| it.key == "shards")
            .and(frame.shards)
            .unwrap_or_default();
        let settings = json!({"suite": folder, "shards": shards});
        let holder = folder.parent().filter(|_| folder.ends_with(TESTS_FILE));
        let folder = holder.unwrap_or(folder);
        Ok((
            Method::Stored {
                folder: self.base.join(folder),
                shards,
            },
            settings,
        ))
    }

    fn suite(&self, all: &[Setting<'_>], frame: &Frame) -> Result<(Method, Value), InputError> {
        let (start, shards) = match frame.preset {
            Some(Preset::Paper) => (Recipe::paper(), Sharding::Whole),
            Some(Preset::Default | Preset::Learn) => (Recipe::best(), self.file.shards),
            None => (Recipe::default(), self.file.shards),
        };
        let shards = frame.shards.unwrap_or(shards);
        let (mut keys, mut learning) = (json!(start), json!({}));
        for setting in all.iter().filter(|it| !FRAME_KEYS.contains(&it.key)) {
            let table = if is_learning(setting.key) {
                &mut learning
            } else {
                &mut keys
            };
            table[setting.key] = setting.value.clone();
        }
        let place_of = |key: &str| {
            let last = all
                .iter()
                .rfind(|setting| setting.key == key)
                .or(all.last());
            last.map(Setting::place).unwrap_or_default()
        };
        let mut recipe = (self.document.typed_at::<Recipe>(&place_of(""), &keys)?).normalised();
        if let Err(error) = recipe.resolve_model(&self.file.models) {
            return self.refuse(&place_of("model"), error.to_string(), None);
        }
        let mut settings = json!(recipe);
        settings["shards"] = json!(shards);
        recipe.resolve_paths(self.base);
        if let Some((prices, model)) = self.prices.as_ref().zip(recipe.model.as_mut()) {
            prices.price(model)?;
        }
        let learns = frame
            .learn
            .unwrap_or(matches!(frame.preset, Some(Preset::Learn)));
        let learning = learns.then(|| self.document.typed_at::<Learning>(&place_of(""), &learning));
        let mut learning = learning.transpose()?;
        if let Some((learning, settings)) = learning.as_mut().zip(settings.as_object_mut()) {
            settings.insert("learn".to_owned(), true.into());
            settings.extend(json!(learning).as_object().cloned().unwrap_or_default());
            learning.knowledge = learning.knowledge.take().map(|it| self.base.join(it));
            let services = frame.services.as_ref().or(self.services.as_ref());
            for file in services
                .into_iter()
                .flatten()
                .filter_map(|it| learning.knowledge_file(it))
            {
                Knowledge::load(&file)?;
            }
        }
        let recipe = Box::new(recipe);
        Ok((
            Method::Suite {
                recipe,
                shards,
                learning,
            },
            settings,
        ))
    }

    fn peer(
        &mut self,
        file: &Setting<'_>,
        own: &[Setting<'_>],
        frame: &Frame,
    ) -> Result<Option<(Method, Value)>, InputError> {
        if let Some(other) = own.iter().find(|it| !PEER_KEYS.contains(&it.key)) {
            let title = format!("`{}` does not apply to a peer", other.key);
            return self.refuse(&other.place(), title, None);
        }
        let path = frame.peer.clone().unwrap_or_default();
        let Some(mut peer) = self.include(&file.place(), &path, Peer::load)? else {
            return Ok(None);
        };
        let Some(written) = self.include(&file.place(), &path, Peer::written)? else {
            return Ok(None);
        };
        peer.seconds = frame.seconds.map_or(peer.seconds, u64::from);
        // Its variables may hold secrets, which results must not.
        let settings = json!({
            "peer": peer.name,
            "command": written["command"],
            "seconds": peer.seconds,
            "login": peer.login,
            "environment": hash::of_bytes(written["env"].to_string()),
        });
        Ok(Some((Method::Peer(peer.into()), settings)))
    }
}

fn entry(setting: &Setting<'_>) -> (String, Value) {
    (setting.key.to_owned(), setting.value.clone())
}

#[cfg(test)]
mod tests {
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
