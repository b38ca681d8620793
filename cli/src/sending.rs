//! What `send` and `test` share: their flags, their progress and their report.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tecton_coordinator::{Event, Findings, Live, LiveError, LiveFault};
use tecton_service::Auth;
use tecton_worker::{BaseUrl, Tally};
use tokio_util::sync::CancellationToken;

use crate::exit::{Outcome, Stop, Verdict};
use crate::{interrupt, log, output};

/// Without a terminal, progress is a plain line this often.
const PROGRESS_GAP: Duration = Duration::from_secs(10);
const STATUSES_SHOWN: usize = 6;

#[derive(clap::Args)]
#[group(id = "sending")]
pub struct Args {
    /// A Web Fuzzing Commons auth file
    #[arg(long, value_name = "FILE")]
    pub auth: Option<PathBuf>,
    /// The file that the service logs to; its stack traces tell faults apart
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// The time that one test may take
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
}

impl Args {
    pub fn live(&self, url: BaseUrl, auth: Auth) -> Live {
        Live::new(url, auth, self.timeout, self.log.clone())
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse()
        .ok()
        .filter(|&seconds| seconds > 0.0 && seconds <= 1e6);
    seconds
        .map(Duration::from_secs_f64)
        .ok_or("expected seconds above 0, and at most a million")
}

/// Lets `send` loose on the service, and then saves and prints all that came of it.
pub fn run(
    mut live: Live,
    out: &Path,
    send: impl AsyncFnOnce(&mut Live, &CancellationToken, &mut Progress) -> Result<(), LiveError>,
) -> Outcome {
    fs_err::create_dir_all(out).map_err(Stop::bad_input)?;
    // Tests run in sequence, and handing each between threads would only slow them.
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()
        .map_err(Stop::unfinished)?;
    let ended = runtime.block_on(async {
        let (cancel, mut progress) = (interrupt::token()?, Progress::new());
        Ok::<_, Stop>(send(&mut live, &cancel, &mut progress).await?)
    });
    // Nothing was sent, so the files of an earlier run are not replaced with empty ones.
    let Some(findings) = live.findings() else {
        return ended.map(|()| Verdict::Done);
    };

    let saved = findings.save(out);
    output::print(summary(&findings))?;
    for fault in &findings.faults {
        output::print(describe(fault))?;
    }
    saved.map_err(Stop::unfinished)?;
    tracing::info!("exchanges and faults are in {}", out.display());
    for warning in &findings.warnings {
        tracing::warn!("{warning}");
    }
    ended?;
    match findings.verdict {
        tecton_worker::Verdict::Clean => Ok(Verdict::Done),
        tecton_worker::Verdict::Faults => Ok(Verdict::Finding),
        tecton_worker::Verdict::Untested(why) => Err(Stop::unfinished(why)),
    }
}

/// A bar on a terminal and plain lines elsewhere, with a line for each round.
pub struct Progress {
    bar: ProgressBar,
    printed: Instant,
}

impl Progress {
    fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:20} {pos} of {len} tests, about {eta} left");
        let bar = ProgressBar::new(0).with_style(style.unwrap_or(ProgressStyle::default_bar()));
        log::print_above(&bar);
        let printed = Instant::now();
        Self { bar, printed }
    }

    pub fn show(&mut self, event: Event) {
        match event {
            Event::Sent { tests, of } => {
                if tests == 1 {
                    self.bar.reset();
                    self.bar.set_length(of);
                }
                self.bar.set_position(tests);
                if !self.bar.is_hidden() || self.printed.elapsed() < PROGRESS_GAP {
                    return;
                }
                let left = self.bar.eta().as_secs();
                tracing::info!("{tests} of {of} tests, about {left} s left");
            }
            Event::Round {
                number,
                requests,
                seconds,
                accepted,
                operations,
            } => tracing::info!(
                "round {number}: {requests} requests in {seconds:.1} s; {accepted} of {operations} operations have accepted one"
            ),
            _ => return,
        }
        self.printed = Instant::now();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

fn summary(findings: &Findings) -> String {
    let (tally, statuses, faults) = (&findings.tally, &findings.statuses, findings.faults.len());
    let learning = match (findings.rounds.len(), findings.rounds.iter().sum::<usize>()) {
        (0, _) => String::new(),
        (1, requests) => format!("learning    {requests} requests in 1 round\n"),
        (rounds, requests) => format!("learning    {requests} requests in {rounds} rounds\n"),
    };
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
        "{learning}tests       {tests}: {answers}\n\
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

fn describe(found: &LiveFault) -> String {
    // Text from the service must not steer the terminal.
    let (fault, plain) = (&found.fault, |text: &str| {
        text.replace(char::is_control, " ")
    });
    let (cause, operations) = (plain(&fault.cause), plain(&fault.operations.join(", ")));
    let times = match fault.count {
        1 => "once".to_owned(),
        count => format!("{count} times"),
    };
    let when = if found.is_in_suite {
        ""
    } else {
        ", only while learning"
    };
    let mut text = format!(
        "\n{}  {cause}\n  {times}{when}, on {operations}\n",
        fault.id
    );
    for variable in &found.script.credentials {
        text += &format!("  # set {variable} to the header that logs the user in\n");
    }
    text.extend(found.script.lines.iter().map(|line| format!("  {line}\n")));
    text
}
