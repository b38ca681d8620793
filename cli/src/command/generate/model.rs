//! The arguments that choose a model and limit what asking it may take.

use std::path::{Path, PathBuf};

use tecton_llm::{Model, Policy, PriceFile, Prices, Profile};

use crate::exit::Stop;

#[derive(clap::Args)]
#[group(id = "model_settings")]
#[command(next_help_heading = "Model")]
pub struct Args {
    /// VENDOR/NAME, such as ollama/qwen3, or a model at --llm-url. The vendors are openai,
    /// anthropic, gemini, deepseek, openrouter, azure, ollama, vllm and llama.cpp
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    /// The base URL of an OpenAI-compatible backend; its key is that host's vendor's, or else OPENAI_API_KEY
    #[arg(long, value_name = "URL", requires = "model")]
    llm_url: Option<String>,
    /// The kind of backend at --llm-url: a vendor, or generic
    #[arg(long, value_name = "NAME", requires = "model")]
    profile: Option<Profile>,
    /// US dollars for a million tokens sent, received and (optionally) cached
    #[arg(long, value_name = "IN,OUT[,CACHED]", value_parser = prices, requires = "model")]
    prices: Option<Prices>,
    /// A file of prices in LiteLLM's format, for a model that has none of its own
    #[arg(long, value_name = "FILE", requires = "model")]
    price_file: Option<PathBuf>,
    /// The most tokens in one answer
    #[arg(long, value_name = "N", requires = "model")]
    max_tokens: Option<u32>,
    /// A TOML file with further settings, as under [models.NAME] in an experiment
    #[arg(long, value_name = "FILE", requires = "model")]
    pub model_file: Option<PathBuf>,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Model")]
pub struct Asking {
    /// Replay a recording from `tecton prompts import`, or the fitting one in a folder
    #[arg(long, value_name = "PATH", conflicts_with = "llm_url")]
    pub recordings: Option<PathBuf>,
    /// Estimate tokens and cost; ask nothing and write nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Use cached answers only
    #[arg(long)]
    offline: bool,
    /// Stop before this many US dollars are spent; needs prices
    #[arg(long, value_name = "USD", value_parser = dollars)]
    max_cost: Option<f64>,
    /// Which independent set of answers to use; each is cached apart
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    pub repeat: u32,
}

impl Args {
    /// The model that the flags name, if any.
    pub fn model(&self, recordings: Option<&Path>) -> Result<Option<Model>, Stop> {
        let Some(name) = self.model.as_deref().or(recordings.map(|_| "recorded")) else {
            return Ok(None);
        };
        let from_file = self.model_file.as_deref().map(Model::load).transpose();
        let mut model = from_file.map_err(Stop::bad_input)?.unwrap_or_default();
        if let Some(warning) = self.llm_url.as_ref().and_then(|url| model.serve_at(url)) {
            tracing::warn!("{warning}");
        }
        model.profile = self.profile.or(model.profile);
        model.prices = self.prices.or(model.prices);
        model.max_tokens = self.max_tokens.or(model.max_tokens);
        model.recordings = recordings.map(Path::to_owned).or(model.recordings);
        let mut model = Model::lookup(name, Some(&model)).map_err(Stop::bad_input)?;
        if let Some(path) = &self.price_file {
            let priced = PriceFile::load(path).and_then(|file| file.price(&mut model));
            priced.map_err(Stop::bad_input)?;
        }
        Ok(Some(model))
    }
}

impl Asking {
    pub fn policy(&self) -> Policy {
        Policy {
            offline: self.offline,
            spending_cap_usd: self.max_cost,
            ..Policy::default()
        }
    }
}

pub fn dollars(text: &str) -> Result<f64, String> {
    let amount = text.trim().trim_start_matches('$').parse().ok();
    let amount = amount.filter(|amount: &f64| amount.is_finite() && *amount >= 0.0);
    amount.ok_or_else(|| format!("expected an amount such as 0.50, not `{text}`"))
}

fn prices(text: &str) -> Result<Prices, String> {
    match text
        .split(',')
        .map(dollars)
        .collect::<Result<Vec<_>, _>>()?[..]
    {
        [input, output, ref cached @ ..] if cached.len() < 2 => Ok(Prices {
            input,
            output,
            cached_input: cached.first().copied(),
        }),
        _ => Err("expected two or three amounts, such as 0.5,1.5".to_owned()),
    }
}
