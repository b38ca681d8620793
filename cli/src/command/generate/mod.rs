//! `tecton generate`.

pub(super) mod model;
pub(super) mod overwrite;
pub(super) mod subject;

use std::path::{Path, PathBuf};

use tecton_generator::Values;
use tecton_providers::{Generated, Given, Inputs, Options, Providers, Recipe, Sampler, Session};
use tecton_suite::suite::{MANIFEST_FILE, TESTS_FILE};
use tecton_suite::trial::ModelUsage;

use crate::exit::{Outcome, Stop, Verdict};
use crate::{auth, output};

/// Write a suite of tests for a spec
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton generate openapi.yaml --out suite
  tecton generate main.tsp --out suite --source src --auth auth.yaml --best
  tecton generate openapi.yaml --out suite --provider values --values values.json --sampler kway
  tecton generate openapi.yaml --out suite --provider llm+mock --source src --model ollama/qwen3
  tecton generate openapi.yaml --out suite --provider llm --llm-url http://localhost:11434/v1 --model qwen3")]
pub struct Args {
    #[command(flatten)]
    subject: subject::Args,
    /// The folder for suite.jsonl and manifest.json
    #[arg(long, value_name = "DIR", required_unless_present = "dry_run")]
    out: Option<PathBuf>,
    /// Where values come from: random, values, mined, mock or llm, joined with +
    /// [default: random, or mock+mined+random with --source; --values and --model add their own]
    #[arg(long, value_name = "NAMES")]
    provider: Option<Providers>,
    /// The file for the provider `values`
    #[arg(long, value_name = "FILE")]
    values: Option<PathBuf>,
    /// How values are combined: covering, or kway for the paper's method with every improvement off
    #[arg(long, default_value_t, value_name = "NAME")]
    sampler: Sampler,
    /// Start from the settings of the arm `default`: more coverage from fewer tests, but fewer
    /// combinations, and some requests beside the spec
    #[arg(long, conflicts_with = "sampler")]
    best: bool,
    /// Test every combination of this many components' values
    #[arg(short, value_name = "N", default_value_t = Options::default().k, value_parser = clap::value_parser!(u8).range(1..=6))]
    k: u8,
    /// The most tests for one operation; 0 lifts the cap
    #[arg(long, value_name = "TESTS", default_value_t = Options::default().budget)]
    budget: usize,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Set a key that an experiment's arm can have, such as malformed=false or max_values=4
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Also save the sampled values, to be read, edited and replayed with --values
    #[arg(long, value_name = "FILE")]
    save_values: Option<PathBuf>,
    #[command(flatten)]
    access: auth::Args,
    #[command(flatten)]
    model: model::Args,
    #[command(flatten)]
    asking: model::Asking,
    #[command(flatten)]
    prompting: subject::Prompting,
}

pub fn run(args: Args) -> Outcome {
    args.spare_inputs()?;
    let recipe = args.recipe()?;
    let (auth, network) = args.access.load()?;
    let subject = args.subject.load_as(&auth, &network, None)?;
    let inputs = Inputs {
        service: &subject.name,
        spec: &subject.spec,
        source: &args.subject.source,
        mock: args.subject.mock(),
        users: &auth.names(),
        seed: recipe.options.seed,
        repeat: args.asking.repeat,
    };
    let session = Session::new(args.asking.policy());
    let Some(out) = args.out.as_deref().filter(|_| !args.asking.dry_run) else {
        return estimate(&recipe, &inputs, &session);
    };
    if out.exists() && !out.is_dir() {
        return Err(Stop::bad_input(format!(
            "--out must be a folder, and {} is a file",
            out.display()
        )));
    }
    let generated = recipe.generate_with_synthesis(&inputs, &session, out)?;
    generated
        .suite
        .manifest
        .warnings
        .iter()
        .for_each(|warning| tracing::warn!("{warning}"));
    generated.write(out).map_err(Stop::unfinished)?;
    if let Some(path) = &args.save_values {
        let sampled = generated.pool.completed(&subject.spec, &generated.options);
        Values::from_pool(&subject.spec, &sampled)
            .save(path)
            .map_err(Stop::unfinished)?;
    }
    output::print(summary(&generated, out))?;
    Ok(Verdict::Done)
}

/// What `--dry-run` prints.
pub(super) fn estimate(recipe: &Recipe, inputs: &Inputs, session: &Session) -> Outcome {
    output::print(match recipe.estimate(inputs, session)? {
        Some(estimate) => format!("{estimate}\n"),
        None => format!("`{}` asks no model: no tokens, no cost\n", recipe.provider),
    })?;
    Ok(Verdict::Done)
}

impl Args {
    fn spare_inputs(&self) -> Result<(), Stop> {
        let named = [
            &self.values,
            &self.access.auth,
            &self.model.model_file,
            &self.asking.recordings,
        ];
        let inputs = || self.subject.paths().chain(named.into_iter().flatten());
        if let Some(path) = &self.save_values {
            overwrite::refuse("--save-values", path, inputs())?;
        }
        if let Some(out) = &self.out {
            for name in [TESTS_FILE, MANIFEST_FILE] {
                overwrite::refuse("--out", &out.join(name), inputs())?;
            }
        }
        Ok(())
    }

    fn recipe(&self) -> Result<Recipe, Stop> {
        let mut given = Given::default();
        given.provider = self.provider.clone();
        given.values = self.values.clone();
        given.model = self.model.model(self.asking.recordings.as_deref())?;
        given.has_source = !self.subject.mock().is_empty();
        let preset = match self.sampler {
            Sampler::Kway => Recipe::paper(),
            _ if self.best => Recipe::best(),
            _ => Recipe::default(),
        };
        let mut recipe = preset.using(given).map_err(Stop::bad_input)?;
        (recipe.options.k, recipe.options.budget, recipe.options.seed) =
            (self.k, self.budget, self.seed);
        let recipe = self.prompting.applied_to(recipe);
        self.set
            .iter()
            .try_fold(recipe, |recipe, setting| recipe.with(setting))
            .map_err(Stop::bad_input)
    }
}

fn summary(generated: &Generated, out: &Path) -> String {
    let manifest = &generated.suite.manifest;
    let (tests, operations, file) = (
        manifest.tests,
        manifest.operations.len(),
        out.join(TESTS_FILE),
    );
    let mut text = format!(
        "{tests} tests for {operations} operations: {}\n",
        file.display()
    );
    let capped = manifest
        .operations
        .iter()
        .filter(|operation| operation.tuple_share < 1.0)
        .count();
    if capped > 0 {
        // Rounding down keeps a nearly complete suite from reading as complete.
        let (share, k) = (
            (1000.0 * manifest.tuple_share).floor() / 10.0,
            generated.options.k,
        );
        text += &format!(
            "They cover {share}% of the {k}-tuples: the budget capped {capped} of the operations\n"
        );
    }
    text.extend(generated.generation.model.as_ref().map(usage));
    if let Some(effort) = generated.effort.as_ref().filter(|it| it.typed_requests > 0) {
        let (requests, tokens) = (effort.typed_requests, effort.typed_tokens);
        text += &format!(
            "{requests} of those requests, with {tokens} tokens, asked again about a few inputs at a time\n"
        );
    }
    text
}

fn usage(usage: &ModelUsage) -> String {
    let about = if usage.tokens_estimated { "about " } else { "" };
    let mut parts = vec![
        match usage.replay {
            true => format!("a replay of {} recorded answers", usage.requests),
            false => format!(
                "{} requests ({} from the cache)",
                usage.requests, usage.cached_requests
            ),
        },
        format!(
            "{about}{} tokens",
            usage.prompt_tokens.saturating_add(usage.completion_tokens)
        ),
    ];
    let paid = if usage.cached_requests > 0 {
        " when first asked"
    } else {
        ""
    };
    parts.extend(usage.cost_usd.map(|cost| format!("${cost:.4}{paid}")));
    parts.extend(
        usage
            .latency_s
            .map(|seconds| format!("median {seconds:.1} s")),
    );
    parts.extend(
        usage
            .usable_share
            .map(|share| format!("{:.0}% of values usable", 100.0 * share)),
    );
    parts.push(format!(
        "{:.1}% of components fell back to random",
        100.0 * usage.fallback_share
    ));
    format!("{}: {}\n", usage.model, parts.join(", "))
}
