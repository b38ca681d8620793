//! `tecton send`.

use std::path::PathBuf;

use tecton_coordinator::{Connection, Judging, Live, load_spec};
use tecton_generator::Loading;
use tecton_suite::Suite;
use tecton_suite::check::CheckName;
use tecton_worker::BaseUrl;

use crate::exit::{Outcome, Stop};
use crate::{selection, sending};

/// Run a suite against a service that is already up, and group its 500s into faults
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton send suite --url http://localhost:8080/api
  tecton send suite --url http://localhost:8080 --auth auth.yaml --log service.log --out sent

Tests create, change and delete data: aim them at a service that you can throw away.
Exits with 1 if any test got a 500, and with 3 if none got a 2xx, a login fails or the service
stops answering.")]
pub struct Args {
    /// The folder with suite.jsonl
    #[arg(value_name = "DIR")]
    suite: PathBuf,
    /// The URL that targets are appended to; it replaces the spec's server and base path
    #[arg(long, value_name = "BASE")]
    url: BaseUrl,
    /// The folder for exchanges.jsonl and faults.json [default: DIR/sent]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also run these checks, or `all`; what they find goes to checks.json and changes no exit code
    #[arg(long, value_name = "NAMES", value_delimiter = ',', requires = "spec")]
    checks: Vec<String>,
    /// The spec that --checks holds answers against
    #[arg(long, value_name = "SPEC", requires = "checks")]
    spec: Option<PathBuf>,
    #[command(flatten)]
    selection: selection::Args,
    #[command(flatten)]
    sending: sending::Args,
}

pub fn run(args: Args) -> Outcome {
    let (mut suite, annotations) = Suite::read_annotated(&args.suite).map_err(Stop::bad_input)?;
    (suite.select(&args.selection.selection(), &annotations.setup)).map_err(Stop::bad_input)?;
    if suite.tests.is_empty() {
        return Err(Stop::bad_input(format!(
            "{} has no test",
            args.suite.display()
        )));
    }
    let mut connection = args.sending.connection(args.url.clone())?;
    let Connection {
        auth, network, url, ..
    } = &connection;
    let spec = (args.spec.as_deref())
        .map(|it| load_spec(it, &Loading::default(), auth, network, Some(url)));
    let (spec, mut judging) = (spec.transpose()?, Judging::default());
    (judging.checks, judging.spec) = (vec![CheckName::ServerError], spec.as_ref());
    judging.apart = CheckName::list(&args.checks).map_err(Stop::bad_input)?;
    connection.url = connection.url.before(&suite.tests);
    let live = Live::new(connection, judging);
    live.check(&suite.tests, &annotations)?;
    if args.url.path().is_empty() && !suite.manifest.base_path.is_empty() {
        tracing::warn!(
            "the spec's base path is {}, and --url replaces it with none",
            suite.manifest.base_path
        );
    }
    let folder = args
        .suite
        .parent()
        .filter(|_| args.suite.is_file())
        .unwrap_or(&args.suite);
    let out = args.out.unwrap_or_else(|| folder.join("sent"));
    sending::run(
        live,
        &out,
        async |live, cancel, progress| {
            (live.send(&suite, &annotations, cancel, |event| progress.show(event))).await
        },
        |_, _| {
            tracing::info!("exchanges and faults are in {}", out.display());
            Ok(())
        },
    )
}
