//! Builds an arm up from the experiment's defaults, a preset and its own keys.

use std::path::Path;

use serde_json::{Value, json};
use tecton_input::InputError;
use tecton_learning::{Knowledge, Learning};
use tecton_providers::Recipe;
use tecton_suite::suite::TESTS_FILE;
use tecton_suite::{Peer, hash};

use super::{Arm, Method};
use crate::experiment::file::{FRAME_KEYS, Frame, Preset, is_learning};
use crate::experiment::reader::Reader;
use crate::experiment::setting::Setting;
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
