//! `tecton send`.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tecton_fault::{OwnCode, credential_variable, curl, group};
use tecton_suite::{Annotations, Fault, Suite, exchanges, fault};
use tecton_worker::{
    Assessment, BaseUrl, Delivery, DeliveryError, Sender, Tally, Target, check_tests,
};

use crate::exit::{Outcome, Stop, Verdict};
use crate::{auth, interrupt, output};

/// Without a terminal, progress is a plain line this often.
const PROGRESS_GAP: Duration = Duration::from_secs(10);
const STATUSES_SHOWN: usize = 6;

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
    /// A Web Fuzzing Commons auth file
    #[arg(long, value_name = "FILE")]
    auth: Option<PathBuf>,
    /// The folder for exchanges.jsonl and faults.json [default: DIR/sent]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The file that the service logs to; its stack traces tell faults apart
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The time that one test may take
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds| seconds > 0.0 && seconds <= 1e6);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("expected seconds above 0, and at most a million")
}

pub fn run(args: Args) -> Outcome {
    let (Suite { manifest, tests }, annotations) =
        Suite::read_annotated(&args.suite).map_err(Stop::bad_input)?;
    if tests.is_empty() {
        return Err(Stop::bad_input(format!(
            "{} has no test",
            args.suite.display()
        )));
    }
    let auth = auth::load(args.auth.as_deref())?;
    check_tests(&tests, &auth).map_err(Stop::bad_input)?;
    if args.url.path().is_empty() && !manifest.base_path.is_empty() {
        tracing::warn!(
            "the spec's base path is {}, and --url replaces it with none",
            manifest.base_path
        );
    }
    let folder = args
        .suite
        .parent()
        .filter(|_| args.suite.is_file())
        .unwrap_or(&args.suite);
    let out = args.out.unwrap_or_else(|| folder.join("sent"));
    fs_err::create_dir_all(&out).map_err(Stop::bad_input)?;

    let users = auth.names();
    let sender = Sender::new(args.url.clone(), auth, args.timeout).map_err(Stop::unfinished)?;
    let mut delivery = Delivery::new(sender, args.log.as_deref()).map_err(Stop::bad_input)?;
    let ended = deliver(&mut delivery, &tests, &annotations)?;
    // Nothing was sent, so the files of an earlier run are not replaced with empty ones.
    if delivery.exchanges().is_empty() || matches!(ended, Err(DeliveryError::Unreachable { .. })) {
        return ended.map(|()| Verdict::Done).map_err(Stop::unfinished);
    }

    let faults = group(delivery.exchanges(), OwnCode::unknown());
    let saved = save(&out, &delivery, &faults);
    let target = Target::new(&args.url, &manifest.base_path, &users);
    let assessment = Assessment::of(delivery.exchanges(), target);
    output::print(summary(
        &delivery.tally(),
        &assessment.statuses,
        faults.len(),
    ))?;
    for fault in &faults {
        output::print(describe(fault, &args.url, &users))?;
    }
    saved.map_err(Stop::unfinished)?;
    tracing::info!("exchanges and faults are in {}", out.display());
    for warning in delivery.setup_failures().iter().chain(&assessment.warnings) {
        tracing::warn!("{warning}");
    }
    ended.map_err(Stop::unfinished)?;
    match assessment.verdict {
        tecton_worker::Verdict::Clean => Ok(Verdict::Done),
        tecton_worker::Verdict::Faults => Ok(Verdict::Finding),
        tecton_worker::Verdict::Untested(why) => Err(Stop::unfinished(why)),
    }
}

fn deliver(
    delivery: &mut Delivery,
    tests: &[tecton_suite::Test],
    annotations: &Annotations,
) -> Result<Result<(), DeliveryError>, Stop> {
    let style = ProgressStyle::with_template("{bar:20} {pos} of {len} tests, about {eta} left");
    let bar = ProgressBar::new(tests.len() as u64)
        .with_style(style.unwrap_or(ProgressStyle::default_bar()));
    let (plain, mut printed) = (bar.is_hidden(), Instant::now());
    let progress = |sent| {
        bar.set_position(sent);
        if plain && printed.elapsed() > PROGRESS_GAP {
            tracing::info!(
                "{sent} of {} tests, about {} s left",
                tests.len(),
                bar.eta().as_secs()
            );
            printed = Instant::now();
        }
    };
    // Tests run in sequence, and handing each between threads would only slow them.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(Stop::unfinished)?;
    let ended = runtime.block_on(async {
        let cancel = interrupt::token()?;
        Ok(delivery
            .send_annotated(tests, annotations, &cancel, progress)
            .await)
    });
    bar.finish_and_clear();
    ended
}

fn save(out: &Path, delivery: &Delivery, faults: &[Fault]) -> std::io::Result<()> {
    exchanges::write(&out.join(exchanges::FILE), delivery.exchanges())?;
    fault::write(&out.join(fault::FILE), faults)
}

fn summary(tally: &Tally, statuses: &[(u16, u64)], faults: usize) -> String {
    let classes = (1..)
        .zip(tally.classes)
        .map(|(class, count)| (count, format!("{class}xx")));
    let answers = classes
        .chain([(tally.unanswered, "unanswered".to_owned())])
        .chain([(tally.not_run, "not run".to_owned())])
        .filter(|(count, _)| *count > 0);
    let answers = Vec::from_iter(answers.map(|(count, kind)| format!("{count} {kind}"))).join(", ");
    let tests = tally.classes.iter().sum::<u64>() + tally.unanswered + tally.not_run;
    let Tally {
        ops_total,
        ops_2xx,
        ops_500,
        ..
    } = tally;
    let latency = tally.latency.map(|latency| {
        let [p50, p99, max] =
            [latency.p50_us, latency.p99_us, latency.max_us].map(|us| us as f64 / 1000.0);
        format!("latency     median {p50:.2} ms, p99 {p99:.2} ms, slowest {max:.2} ms\n")
    });
    format!(
        "tests       {tests}: {answers}\n\
         operations  {ops_total}: {ops_2xx} with a 2xx, {ops_500} with a 500\n\
         {}{}faults      {faults}\n",
        commonest(statuses),
        latency.unwrap_or_default()
    )
}

/// The summary's line of statuses, such as `200 (40), 404 (12)`.
fn commonest(statuses: &[(u16, u64)]) -> String {
    let (shown, rest) = statuses.split_at(statuses.len().min(STATUSES_SHOWN));
    let shown = shown
        .iter()
        .map(|(status, count)| format!("{status} ({count})"));
    let rest: u64 = rest.iter().map(|(_, count)| count).sum();
    match Vec::from_iter(shown.chain((rest > 0).then(|| format!("others ({rest})")))) {
        none if none.is_empty() => String::new(),
        parts => format!("statuses    {}\n", parts.join(", ")),
    }
}

fn describe(fault: &Fault, url: &BaseUrl, users: &[String]) -> String {
    // Text from the service must not steer the terminal.
    let plain = |text: &str| text.replace(char::is_control, " ");
    let (cause, operations) = (plain(&fault.cause), plain(&fault.operations.join(", ")));
    let times = if fault.count == 1 {
        "once".to_owned()
    } else {
        format!("{} times", fault.count)
    };
    let login = credential_variable(&fault.test, users);
    let login =
        login.map(|variable| format!("  # set {variable} to the header that logs the user in\n"));
    let curl = curl(&url.to_string(), &fault.test, users);
    format!(
        "\n{}  {cause}\n  {times}, on {operations}\n{}  {curl}\n",
        fault.id,
        login.unwrap_or_default()
    )
}
