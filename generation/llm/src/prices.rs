//! What tokens cost: as a model's settings say, or from a file in LiteLLM's format.

use std::path::{Path, PathBuf};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tecton_input::{Document, InputError, Source};

use crate::Model;
use crate::profile::VENDORS;

const INPUT: &str = "input_cost_per_token";
const OUTPUT: &str = "output_cost_per_token";
const CACHED: &str = "cache_read_input_token_cost";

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

impl Prices {
    /// What so many tokens cost. `cached` is a part of `sent`.
    pub(crate) fn cost(&self, sent: u64, cached: u64, received: u64) -> f64 {
        let cached = cached.min(sent);
        let input = (sent - cached) as f64 * self.input
            + cached as f64 * self.cached_input.unwrap_or(self.input);
        (input + received as f64 * self.output) / 1e6
    }
}

/// A file such as LiteLLM's `model_prices_and_context_window.json`.
pub struct PriceFile {
    path: PathBuf,
    document: Document,
}

impl PriceFile {
    /// Reads the file. Entries are checked only when they are used, since some are no models.
    pub fn load(path: &Path) -> Result<Self, InputError> {
        let document = Document::json_or_yaml(Source::read(path)?)?;
        let entries = document.value().as_object().into_iter().flatten();
        if !entries
            .into_iter()
            .any(|(_, entry)| entry.get(INPUT).is_some())
        {
            let hint = format!("expected {{\"NAME\": {{\"{INPUT}\": 1e-6, \"{OUTPUT}\": 2e-6}}}}");
            let title = "this file has no prices in LiteLLM's format";
            return Err(document.error_at(&[""; 0], title, Some(&hint)).into());
        }
        let path = path.to_owned();
        Ok(Self { path, document })
    }

    /// Gives a live model that has no prices those of its entry, and warns if there is none.
    pub fn price(&self, model: &mut Model) -> Result<(), InputError> {
        if model.prices.is_some() || model.recordings.is_some() {
            return Ok(());
        }
        let (entries, id) = (self.document.value(), model.id());
        let vendor = VENDORS
            .iter()
            .find(|it| it.1 == model.host().unwrap_or(model.profile()))
            .map(|it| it.0);
        // The file leaves the vendor out of some names. Another vendor's price would be wrong.
        let is_its_own = |name: &String| match (entries.get(name), vendor) {
            (None, _) => false,
            (Some(entry), Some(vendor)) if !name.starts_with(&format!("{vendor}/")) => {
                (entry["litellm_provider"].as_str()).is_none_or(|it| it == vendor)
            }
            _ => true,
        };
        let full = vendor.map(|vendor| format!("{vendor}/{id}"));
        let mut names = full.into_iter().chain([model.name.clone(), id.to_owned()]);
        let Some(name) = names.find(is_its_own) else {
            let (file, name) = (self.path.display(), &model.name);
            tracing::warn!("{file} has no prices for `{name}`, so its cost is not reported");
            return Ok(());
        };
        let million = |field: &str| match entries[&name].get(field).map(Value::as_f64) {
            Some(Some(price @ 0.0..)) => Ok(price * 1e6),
            found => {
                let title = format!("`{name}` needs `{field}` as a number, 0 or more");
                let place = &[&*name, field][..1 + usize::from(found.is_some())];
                Err(InputError::from(self.document.error_at(place, title, None)))
            }
        };
        model.prices = Some(Prices {
            input: million(INPUT)?,
            output: million(OUTPUT)?,
            cached_input: (!entries[&name][CACHED].is_null())
                .then(|| million(CACHED))
                .transpose()?,
        });
        Ok(())
    }
}
