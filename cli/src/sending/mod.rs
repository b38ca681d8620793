//! What `send` and `test` share: their flags, their progress and their report.

mod progress;
pub mod text;

use std::path::{Path, PathBuf};
use std::time::Duration;

use tecton_coordinator::{Connection, Findings, Live, LiveError};
use tecton_worker::BaseUrl;
use tokio_util::sync::CancellationToken;

use self::progress::Progress;
use crate::exit::{Outcome, Stop, Verdict};
use crate::{auth, interrupt, output};

#[derive(clap::Args)]
#[group(id = "sending")]
#[command(next_help_heading = "Sending")]
pub struct Args {
    /// The file that the service logs to; its stack traces tell faults apart
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,
    /// The time that one test may take
    #[arg(long, value_name = "SECONDS", default_value = "30", value_parser = seconds)]
    timeout: Duration,
    /// The most requests a second, or a minute as in 600/m
    #[arg(long, value_name = "N", value_parser = gap)]
    rate: Option<Duration>,
    #[command(flatten)]
    pub access: auth::Args,
}

impl Args {
    pub fn connection(&self, url: BaseUrl) -> Result<Connection, Stop> {
        let (auth, mut network) = self.access.load()?;
        network.gap = self.rate;
        Ok(Connection {
            url,
            auth,
            network,
            timeout: self.timeout,
            log: self.log.clone(),
        })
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

/// The time between requests at a rate.
fn gap(text: &str) -> Result<Duration, &'static str> {
    let (count, period) = match text.split_once('/') {
        None => (text, 1.0),
        Some((count, "s")) => (count, 1.0),
        Some((count, "m")) => (count, 60.0),
        Some(_) => ("", 0.0),
    };
    let count = count.parse().ok().filter(|it| (0.001..=1e9).contains(it));
    count
        .map(|it: f64| Duration::from_secs_f64(period / it))
        .ok_or("expected a number above 0, such as 10 or 600/m")
}

/// Lets `send` loose on the service, and then saves and prints all that came of it.
/// `report` adds to that, and gets the reason if the service could not be tested.
pub fn run(
    mut live: Live,
    out: &Path,
    send: impl AsyncFnOnce(&mut Live, &CancellationToken, &mut Progress) -> Result<(), LiveError>,
    report: impl FnOnce(&Findings, Option<&Stop>) -> Result<(), Stop>,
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
    let outcome = ended.and(match &findings.verdict {
        tecton_worker::Verdict::Clean => Ok(Verdict::Done),
        tecton_worker::Verdict::Faults => Ok(Verdict::Finding),
        tecton_worker::Verdict::Untested(why) => Err(Stop::unfinished(why.clone())),
    });

    let saved = findings.save(out);
    output::print(text::summary(&findings))?;
    let faults = findings
        .faults
        .iter()
        .chain(findings.apart.iter().flatten());
    output::print(String::from_iter(
        faults.filter(|it| !it.is_accepted).map(text::fault),
    ))?;
    saved.map_err(Stop::unfinished)?;
    report(&findings, outcome.as_ref().err())?;
    for warning in &findings.warnings {
        tracing::warn!("{warning}");
    }
    outcome
}
