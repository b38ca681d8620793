//! `knowledge.json`: what has been learned of a service, in a form that a person can edit.

use std::io;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tecton_input::{Document, InputError, Source, nearest};
use tecton_suite::{Method, setup};

use crate::request::{Request, TWIN};

/// The file's usual name.
pub const FILE: &str = "knowledge.json";
const FORMAT_VERSION: u32 = 1;
/// The most steps that one request may need, directly or not.
const MAX_STEPS: usize = 24;
/// Stands for no login among an operation's users.
pub(crate) const NOBODY: &str = "(nobody)";

/// What has been learned of a service.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Knowledge {
    format_version: u32,
    /// The requests that make or find the things which other requests name.
    #[serde(default)]
    pub(crate) setup: IndexMap<String, Thing>,
    /// For a user whose account a fresh instance lacks, the step that makes it.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub(crate) accounts: IndexMap<String, String>,
    #[serde(default)]
    pub(crate) operations: IndexMap<String, Known>,
    /// Values from answers, under what they belong to and their field: `country.code`.
    #[serde(default)]
    pub(crate) values: IndexMap<String, Vec<Value>>,
}

/// One step of the set-up.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Thing {
    pub operation: String,
    pub request: Request,
    /// The names that it binds, each with its source as a suite has it.
    #[serde(default)]
    pub binds: IndexMap<String, String>,
    /// The names whose values were whole numbers.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub numbers: Vec<String>,
    /// Whether the service refuses it a second time.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub once: bool,
}

/// What is known of one operation.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Known {
    pub users: IndexMap<String, Access>,
    /// Whether it may end a login or the service, so that it is sent last.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub harmful: bool,
    /// Requests that got a 2xx, the best baseline first.
    pub accepted: Vec<Request>,
    /// Values that refusals asked for, by the input's pointer.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    pub hints: IndexMap<String, Vec<Value>>,
    /// Requests that each showed something new. All of them are in the frozen suite.
    pub kept: Vec<Kept>,
}

/// How far a user gets with an operation. A later variant overrules an earlier one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Access {
    /// It got errors, but none that says that it lacks a right.
    Undecided,
    Refused,
    Accepted,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Kept {
    pub request: Request,
    /// What it got when it was last sent.
    pub status: u16,
    pub strategy: String,
    /// The inputs that its refusal named.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub named: Vec<String>,
    /// Whether it showed something new only after many other writes, so that it is sent after them.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub late: bool,
}

impl Thing {
    /// Whether it only finds something, and makes nothing.
    pub fn is_read(&self) -> bool {
        let method = self.operation.split(' ').next().and_then(Method::from_name);
        method.is_some_and(Method::is_read)
    }

    /// Its operation's path.
    pub fn path(&self) -> &str {
        self.operation.split_once(' ').map_or("", |(_, path)| path)
    }
}

impl Default for Knowledge {
    fn default() -> Self {
        Self {
            format_version: FORMAT_VERSION,
            setup: IndexMap::new(),
            accounts: IndexMap::new(),
            operations: IndexMap::new(),
            values: IndexMap::new(),
        }
    }
}

impl Knowledge {
    /// Reads a file in JSON or YAML.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let document = Document::json_or_yaml(Source::read(path)?)?;
        if document.value()["format_version"].as_u64() > Some(FORMAT_VERSION.into()) {
            let title =
                format!("this release reads knowledge files up to version {FORMAT_VERSION}");
            return Err(document
                .error_at(&["format_version"], title, Some("upgrade tecton"))
                .into());
        }
        let knowledge: Self = document.typed()?;
        for (name, thing) in &knowledge.setup {
            if let Some((bound, _)) =
                (thing.binds.iter()).find(|(_, it)| setup::Source::parse(it).is_none())
            {
                let hint = Some(
                    "write `$response.body`, `$response.body#/pointer` or `$response.header.Name`",
                );
                let place = ["setup", name, "binds", bound];
                return Err(document
                    .error_at(&place, "this is no part of an answer", hint)
                    .into());
            }
        }
        if let Some((user, step)) = knowledge
            .accounts
            .iter()
            .find(|(_, it)| !knowledge.setup.contains_key(*it))
        {
            return Err(document
                .error_at(
                    &["accounts", user],
                    format!("`setup` has no step `{step}`"),
                    None,
                )
                .into());
        }
        for (place, request) in knowledge.requests() {
            if let Some(flaw) = knowledge.flaw(request) {
                return Err(document.error_at(&place, flaw, None).into());
            }
        }
        Ok(knowledge)
    }

    /// Writes the file, or leaves the old one as it was.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        tecton_suite::file::write(path, serde_json::to_string_pretty(self)? + "\n")
    }

    /// The number of operations for which an accepted request is known.
    pub fn accepted_operations(&self) -> usize {
        self.operations
            .values()
            .filter(|it| !it.accepted.is_empty())
            .count()
    }

    /// The thing that a step makes. A twin is made in the same way.
    pub(crate) fn thing(&self, step: &str) -> Option<&Thing> {
        (self.setup.get(step)).or_else(|| self.setup.get(step.strip_suffix(TWIN)?))
    }

    /// The step that must come before anything else that `user` sends to `operation`: the one that
    /// makes the account. It also comes before other tests of its own operation, which could
    /// otherwise make it a duplicate.
    pub(crate) fn account_step(&self, operation: &str, user: Option<&String>) -> Option<&String> {
        let is_own = |step: &&String| {
            self.setup
                .get(*step)
                .is_some_and(|it| it.operation == operation)
        };
        (user.and_then(|it| self.accounts.get(it))).or_else(|| self.accounts.values().find(is_own))
    }

    /// Every step that `request` needs, in running order, or why it cannot be sent.
    pub(crate) fn steps(&self, request: &Request) -> Result<IndexSet<String>, String> {
        let mut steps = IndexSet::new();
        self.add_steps(request, &mut steps, 0).map(|()| steps)
    }

    fn add_steps(
        &self,
        request: &Request,
        steps: &mut IndexSet<String>,
        depth: usize,
    ) -> Result<(), String> {
        if depth + steps.len() > MAX_STEPS {
            return Err(format!(
                "its steps need one another in a circle, or are more than {MAX_STEPS}"
            ));
        }
        for step in request.needs() {
            let Some(thing) = self.thing(&step) else {
                let right = nearest(&step, self.setup.keys().map(String::as_str));
                let hint = right.map(|it| format!("; did you mean `{it}`?"));
                return Err(format!(
                    "`setup` has no step `{step}`{}",
                    hint.unwrap_or_default()
                ));
            };
            if !steps.contains(&step) {
                self.add_steps(&thing.request, steps, depth + 1)?;
                steps.insert(step);
            }
        }
        let is_bound = |&(step, name): &(&str, &str)| {
            self.thing(step)
                .is_some_and(|it| it.binds.contains_key(name))
        };
        match request.references().into_iter().find(|it| !is_bound(it)) {
            Some((step, name)) => Err(format!("the step `{step}` binds no `{name}`")),
            None => Ok(()),
        }
    }

    pub(crate) fn flaw(&self, request: &Request) -> Option<String> {
        const KEYS: [&str; 6] = ["path", "query", "header", "cookie", "body", "media_type"];
        let Some(inputs) = request.inputs.as_object() else {
            return Some("`inputs` must be an object".to_owned());
        };
        let unknown = inputs.keys().find(|key| !KEYS.contains(&key.as_str()));
        let unknown = unknown.map(|key| {
            format!(
                "unknown key `{key}` in `inputs`; expected `{}`",
                KEYS.join("`, `")
            )
        });
        unknown.or_else(|| self.steps(request).err())
    }

    /// Every request, with its place in the file.
    pub(crate) fn requests(&self) -> Vec<(Vec<String>, &Request)> {
        let place = |keys: &[&str]| Vec::from_iter(keys.iter().map(|&it| it.to_owned()));
        let mut all = Vec::from_iter(
            self.setup
                .iter()
                .map(|(name, it)| (place(&["setup", name, "request"]), &it.request)),
        );
        for (name, known) in &self.operations {
            let kept = known
                .kept
                .iter()
                .map(|it| ("kept", &it.request))
                .enumerate();
            let requests = known
                .accepted
                .iter()
                .map(|it| ("accepted", it))
                .enumerate()
                .chain(kept);
            all.extend(
                requests.map(|(at, (list, it))| {
                    (place(&["operations", name, list, &at.to_string()]), it)
                }),
            );
        }
        all
    }

    /// Drops the steps and requests that rest on a step or a name that is gone.
    pub(crate) fn prune(&mut self) {
        while let Some(at) = (self.setup.values()).position(|it| self.steps(&it.request).is_err()) {
            self.setup.shift_remove_index(at);
        }
        self.accounts
            .retain(|_, step| self.setup.contains_key(step));
        let mut operations = std::mem::take(&mut self.operations);
        for known in operations.values_mut() {
            known.accepted.retain(|it| self.steps(it).is_ok());
            known.kept.retain(|it| self.steps(&it.request).is_ok());
        }
        self.operations = operations;
    }
}

/// Whether a strategy sends values that are meant to be refused, or to do damage.
pub(crate) fn is_flawed(strategy: &str) -> bool {
    ["stress", "malformed", "invalid_values"].contains(&strategy)
}

impl Known {
    /// The users whose requests have the best chance: those that were accepted, or else those that
    /// were never refused, or else all.
    pub fn likely_users(&self, all: &[Option<String>]) -> Vec<Option<String>> {
        let access =
            |user: &Option<String>| self.users.get(user.as_deref().unwrap_or(NOBODY)).copied();
        let with = |test: &dyn Fn(Option<Access>) -> bool| {
            Vec::from_iter(all.iter().filter(|it| test(access(it))).cloned())
        };
        let tiers = [
            with(&|it| it == Some(Access::Accepted)),
            with(&|it| it != Some(Access::Refused)),
        ];
        tiers
            .into_iter()
            .find(|it| !it.is_empty())
            .unwrap_or_else(|| all.to_vec())
    }
}
