//! `tecton test`.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use tecton_coordinator::{Adviser, Campaign, Connection, Judging, Live};
use tecton_providers::{Given, Inputs, Recipe, Session, Spec};
use tecton_report::{Accepted, Tested};
use tecton_suite::check::CheckName;
use tecton_worker::BaseUrl;

use super::generate::{self, model, overwrite, subject};
use crate::exit::{Outcome, Stop};
use crate::{output, sending};

/// Test a service that is already up: learn from its answers, freeze a suite, and send that
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton test openapi.yaml --url http://localhost:8080
  tecton test openapi.yaml --url http://localhost:8080 --auth auth.yaml --source src --seconds 120
  tecton test openapi.yaml --url https://localhost -H \"Authorization: Bearer $TOKEN\" --exclude 'POST /logout'
  tecton test openapi.yaml --url http://localhost:8080 --knowledge knowledge.json --accepted accepted.txt

Tests create, change and delete data: aim them at a service that you can throw away.
Exits with 1 if it finds a fault, and with 3 if no test got a 2xx, a login fails or the service
stops answering.")]
pub struct Args {
    #[command(flatten)]
    subject: subject::Args,
    /// The service's URL; one with no path keeps the spec's base path
    #[arg(long, value_name = "BASE")]
    url: BaseUrl,
    /// The folder for the report, the frozen suite, the knowledge and the exchanges
    #[arg(long, value_name = "DIR", default_value = "runs/test")]
    out: PathBuf,
    /// Stop sending this long after the start; learning gets at most two thirds of the time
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
    /// Run only these checks: server_error, response_schema, undeclared_status, invalid_accepted,
    /// use_after_delete, missing_login, leaked_trace
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        default_value = "all"
    )]
    checks: Vec<String>,
    /// Switch these checks off
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    skip_checks: Vec<String>,
    /// A list of known faults' ids, one a line, which do not fail the run
    #[arg(long, value_name = "FILE")]
    accepted: Option<PathBuf>,
    /// Stop once this many faults are found, not counting accepted ones
    #[arg(long, value_name = "N")]
    max_faults: Option<NonZeroUsize>,
    /// Write to and delete from a host that is not local or private
    #[arg(long)]
    allow_remote: bool,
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
    let (began, mut campaign) = (Instant::now(), Campaign::default());
    campaign.deadline = args.seconds.map(|it| began + it);
    if !args.allow_remote && !args.asking.dry_run && !args.url.is_private() {
        return Err(Stop::bad_input(format!(
            "{} is not a local or private host, and tests create, change and delete data. \
             If it is yours and you can throw its data away, add --allow-remote",
            args.url.origin()
        )));
    }
    (campaign.knowledge, campaign.rounds) = (args.knowledge.clone(), args.rounds);
    let named = [
        &args.knowledge,
        &args.sending.access.auth,
        &args.asking.recordings,
        &args.accepted,
    ];
    for name in Campaign::FILES.into_iter().chain(Tested::FILES) {
        let inputs = args.subject.paths().chain(named.into_iter().flatten());
        overwrite::refuse("--out", &args.out.join(name), inputs)?;
    }

    let mut given = Given::default();
    given.model = args.model.model(args.asking.recordings.as_deref())?;
    given.has_source = !args.subject.mock().is_empty();
    let recipe = Recipe::best().using(given).map_err(Stop::bad_input)?;
    let recipe = args.prompting.applied_to(recipe);
    let mut connection = args.sending.connection(args.url.clone())?;
    let Connection {
        auth, network, url, ..
    } = &connection;
    let subject = args.subject.load_as(auth, network, Some(url))?;
    let judging = args.judging(&subject.spec)?;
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
    let url = connection.url.before(&made.suite.tests);
    connection.url = url.or_path(&made.suite.manifest.base_path);
    let (url, out, spec) = (connection.url.to_string(), &args.out, &subject.spec);
    tracing::info!("testing {url}: requests will create, change and delete its data");
    sending::run(
        Live::new(connection, judging),
        out,
        async |live, cancel, progress| {
            let tell = |event| progress.show(event);
            (live.test(spec, &made, &campaign, out, cancel, tell)).await
        },
        |findings, error| {
            let formed = spec.operations().iter().map(|it| &*it.name);
            let skipped = spec.skipped().iter().map(|it| &*it.operation);
            let error = error.map(Stop::to_string);
            let tested = Tested {
                title: Some(spec.title())
                    .filter(|it| !it.is_empty())
                    .unwrap_or(&subject.name),
                url: &url,
                seconds: began.elapsed().as_secs_f64(),
                operations: &Vec::from_iter(formed.chain(skipped)),
                unreached: &findings.unreached(spec),
                faults: &findings.faults,
                exchanges: &findings.exchanges,
                warnings: &findings.warnings,
                error: error.as_deref(),
            };
            let page = tested.write(out).map_err(Stop::unfinished)?;
            // With no 2xx at all, the error names the one cause.
            let unreached =
                (tested.unreached.len() < tested.operations.len()).then_some(tested.unreached);
            let unreached = sending::text::unreached(unreached.unwrap_or_default());
            output::print(format!("{unreached}\nReport: {}\n", page.display()))
        },
    )
}

impl Args {
    fn judging<'a>(&self, spec: &'a Spec) -> Result<Judging<'a>, Stop> {
        let mut judging = Judging::default();
        let skipped = CheckName::list(&self.skip_checks).map_err(Stop::bad_input)?;
        judging.checks = CheckName::list(&self.checks).map_err(Stop::bad_input)?;
        judging.checks.retain(|it| !skipped.contains(it));
        if let Some(path) = &self.accepted {
            let accepted = Accepted::read(path).map_err(Stop::bad_input)?;
            judging.accepted = accepted.ids().map(str::to_owned).collect();
        }
        (judging.spec, judging.max_faults) = (Some(spec), self.max_faults.map(usize::from));
        Ok(judging)
    }
}
