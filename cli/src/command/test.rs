//! `tecton test`.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use tecton_coordinator::{Adviser, Campaign};
use tecton_providers::{Given, Inputs, Recipe, Session};
use tecton_worker::BaseUrl;

use super::generate::{self, model, overwrite, subject};
use crate::exit::{Outcome, Stop};
use crate::{auth, sending};

/// Test a service that is already up: learn from its answers, freeze a suite, and send that
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton test openapi.yaml --url http://localhost:8080
  tecton test openapi.yaml --url http://localhost:8080 --auth auth.yaml --source src --seconds 120
  tecton test openapi.yaml --url http://localhost:8080 --knowledge knowledge.json

Tests create, change and delete data: aim them at a service that you can throw away.
Exits with 1 if any request got a 500, and with 3 if none got a 2xx, a login fails or the service
stops answering.")]
pub struct Args {
    #[command(flatten)]
    subject: subject::Args,
    /// The service's URL; one with no path keeps the spec's base path
    #[arg(long, value_name = "BASE")]
    url: BaseUrl,
    /// The folder for the frozen suite, the knowledge, the exchanges and the faults
    #[arg(long, value_name = "DIR", default_value = "runs/test")]
    out: PathBuf,
    /// Stop sending this long after the start; learning gets at most half of the time
    #[arg(long, value_name = "N", value_parser = sending::seconds)]
    seconds: Option<Duration>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Start from the knowledge.json of an earlier run
    #[arg(long, value_name = "FILE")]
    knowledge: Option<PathBuf>,
    /// The most rounds of learning [default: 12, or none with --knowledge]
    #[arg(long, value_name = "N")]
    rounds: Option<u32>,
    #[command(flatten)]
    sending: sending::Args,
    #[command(flatten)]
    model: model::Args,
    #[command(flatten)]
    asking: model::Asking,
    #[command(flatten)]
    prompting: subject::Prompting,
}

pub fn run(args: Args) -> Outcome {
    let mut campaign = Campaign::default();
    campaign.deadline = args.seconds.map(|it| Instant::now() + it);
    (campaign.knowledge, campaign.rounds) = (args.knowledge.clone(), args.rounds);
    let named = [&args.knowledge, &args.sending.auth, &args.asking.recordings];
    for name in Campaign::FILES {
        let inputs = args.subject.paths().chain(named.into_iter().flatten());
        overwrite::refuse("--out", &args.out.join(name), inputs)?;
    }

    let mut given = Given::default();
    given.model = args.model.model(args.asking.recordings.as_deref())?;
    given.has_source = !args.subject.mock().is_empty();
    let recipe = Recipe::best().using(given).map_err(Stop::bad_input)?;
    let recipe = args.prompting.applied_to(recipe);
    let auth = auth::load(args.sending.auth.as_deref())?;
    let subject = args.subject.load()?;
    let inputs = Inputs {
        service: &subject.name,
        spec: &subject.spec,
        source: &args.subject.source,
        mock: args.subject.mock(),
        users: &auth.names(),
        seed: args.seed,
        repeat: args.asking.repeat,
    };
    let session = Session::new(args.asking.policy());
    if args.asking.dry_run {
        return generate::estimate(&recipe, &inputs, &session);
    }
    let made = recipe.generate(&inputs, &session)?;

    campaign.adviser = Adviser::of(&recipe, &session, args.asking.repeat);
    let url = args.url.or_path(&made.suite.manifest.base_path);
    let (live, out) = (args.sending.live(url, auth), &args.out);
    sending::run(live, out, async |live, cancel, progress| {
        let tell = |event| progress.show(event);
        (live.test(&subject.spec, &made, &campaign, out, cancel, tell)).await
    })
}
