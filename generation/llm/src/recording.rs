//! Recorded answers: a values file whose `$about` says which prompts it answers.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use tecton_generator::Values;
use tecton_input::{InputError, Source};
use tecton_suite::trial::ModelUsage;

use crate::{Context, Granularity, LlmError, Plan};

/// A recording's `$about`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct About {
    pub(crate) label: String,
    pub(crate) model: String,
    #[serde(flatten)]
    pub(crate) prompts: Prompts,
    pub(crate) spec_hash: String,
    pub(crate) requests: u64,
    pub(crate) prompt_tokens: u64,
    pub(crate) completion_tokens: u64,
    pub(crate) tokens_estimated: bool,
    pub(crate) usable_share: Option<f64>,
    pub(crate) withheld: usize,
}

/// The settings that a recording must share with the arm that replays it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Prompts {
    context: Context,
    granularity: Granularity,
    mock: bool,
}

impl Prompts {
    pub(crate) fn of(plan: &Plan) -> Self {
        Self {
            context: plan.prompting.context,
            granularity: plan.prompting.granularity,
            mock: plan.has_mock(),
        }
    }

    fn describe(self) -> String {
        let Self {
            context,
            granularity,
            mock,
        } = self;
        let mock = if mock { "mock data" } else { "no mock data" };
        format!("context `{context}`, granularity `{granularity}` and {mock}")
    }
}

/// A model's answers to one spec's prompts.
#[derive(Debug)]
pub struct Recording {
    pub(crate) values: Values,
    pub(crate) about: About,
    pub(crate) path: PathBuf,
}

/// The file at `path`, or the values files in that folder in the order of their names.
fn recordings(path: &Path) -> Result<Vec<PathBuf>, InputError> {
    if path.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let paths = std::fs::read_dir(path)
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|cause| InputError::Unreadable {
        path: path.to_owned(),
        cause,
    })?;
    paths.retain(|path| {
        path.extension()
            .is_some_and(|extension| extension == "json")
    });
    paths.sort_by_key(|path| path.file_stem().map(ToOwned::to_owned));
    Ok(paths)
}

impl Recording {
    /// Reads a file that `tecton prompts import` wrote.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let source = Source::read(path)?;
        let values = Values::parse(source.clone())?;
        let about = About::deserialize(&values.about).map_err(|cause| {
            let hint = "`tecton prompts import` writes recordings; other values files are for the provider `values`";
            source.error(None, format!("this is no recording: in `$about`, {cause}"), Some(hint))
        })?;
        Ok(Self {
            values,
            about,
            path: path.to_owned(),
        })
    }

    /// The recording under `path` that answers `plan`. Where several do, repeats take turns.
    pub(crate) fn choose(path: &Path, plan: &Plan, repeat: u32) -> Result<Self, LlmError> {
        let wanted = Prompts::of(plan);
        let mut fitting = Self::all(path, wanted, |prompts| prompts == wanted)?;
        Ok(fitting.swap_remove(repeat.saturating_sub(1) as usize % fitting.len()))
    }

    /// The files under `path` that an arm with these settings may replay: one at least. An arm
    /// that uses mock data may find none, and then replays answers that were given without.
    pub fn files(
        path: &Path,
        context: Context,
        granularity: Granularity,
        mock: bool,
    ) -> Result<Vec<PathBuf>, LlmError> {
        let wanted = Prompts {
            context,
            granularity,
            mock,
        };
        let plain = Prompts {
            mock: false,
            ..wanted
        };
        let fitting = Self::all(path, wanted, |prompts| [wanted, plain].contains(&prompts))?;
        Ok(fitting.into_iter().map(|one| one.path).collect())
    }

    fn all(
        path: &Path,
        wanted: Prompts,
        fits: impl Fn(Prompts) -> bool,
    ) -> Result<Vec<Self>, LlmError> {
        let all = recordings(path)?
            .iter()
            .map(|path| Self::load(path))
            .collect::<Result<Vec<_>, _>>()?;
        let (fitting, others): (Vec<_>, Vec<_>) =
            all.into_iter().partition(|one| fits(one.about.prompts));
        if fitting.is_empty() {
            let line = |other: &Self| {
                format!(
                    "\n  {} has {}",
                    other.path.display(),
                    other.about.prompts.describe()
                )
            };
            return Err(LlmError::NoRecording {
                path: path.to_owned(),
                wanted: wanted.describe(),
                found: others.iter().map(line).collect(),
            });
        }
        Ok(fitting)
    }

    /// No backend is asked, so there is no cost or latency, and the tokens are not this run's.
    pub(crate) fn usage(&self, model: &str) -> ModelUsage {
        ModelUsage {
            model: model.to_owned(),
            replay: true,
            requests: self.about.requests,
            prompt_tokens: self.about.prompt_tokens,
            completion_tokens: self.about.completion_tokens,
            tokens_estimated: true,
            usable_share: self.about.usable_share,
            ..ModelUsage::default()
        }
    }
}
