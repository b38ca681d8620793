//! `tecton distil`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use tecton_coordinator::{Distil, DistilOptions, Distilled, Reach};
use tecton_worker::runtime;

use crate::exit::{Outcome, Stop, Verdict};
use crate::{columns, interrupt, output};

/// Cut a run's suites down to few tests with the same coverage, 2xx answers and faults
///
/// Each service's suite is proved on a new instance before it is written. An arm with
/// suite = "OUT/{service}" runs it. Exits with 1 if one falls short, and is not written.
#[derive(clap::Args)]
#[command(
    alias = "distill",
    after_help = "Examples:
  tecton distil runs/nightly --out suites
  tecton distil runs/demo --arm learn --service demo --out suites"
)]
pub struct Args {
    /// The run's --out folder
    #[arg(value_name = "RUN_DIR")]
    folder: PathBuf,
    /// The folder that gets SERVICE/suite.jsonl for each service
    #[arg(long, value_name = "OUT")]
    out: PathBuf,
    /// The arm whose suites to distil [default: the best on each service]
    #[arg(long, value_name = "NAME")]
    arm: Option<String>,
    /// Only this service. May be repeated
    #[arg(long, value_name = "NAME")]
    service: Vec<String>,
    /// The most passes to spend on finding which earlier writes the tests need
    #[arg(long, value_name = "N", default_value_t = 40)]
    tries: u32,
    /// How instances run [default: as in the run]
    #[arg(long, value_parser = PossibleValuesParser::new(runtime::names()))]
    runtime: Option<String>,
    /// Run a service that must not reach outside, even where it cannot be isolated
    #[arg(long)]
    accept_outside: bool,
}

pub fn run(args: Args) -> Outcome {
    let mut options = DistilOptions::default();
    (options.services, options.arm, options.tries) = (args.service, args.arm, args.tries);
    (options.place.runtime, options.place.accept_outside) = (args.runtime, args.accept_outside);
    let distil = Distil::open(&args.folder, options)?;
    fs_err::create_dir_all(&args.out).map_err(Stop::bad_input)?;
    let (mut all, mut failure) = (Vec::new(), None);
    interrupt::runtime()?.block_on(async {
        let interrupt = interrupt::token()?;
        for trial in distil.trials() {
            match distil.distil(trial, &args.out, &interrupt).await {
                Ok(distilled) => all.push(distilled),
                Err(_) if interrupt.is_cancelled() => {
                    failure = Some(Stop::unfinished("interrupted"));
                    break;
                }
                // One service that cannot start should not cost the others their suites.
                Err(error) => {
                    let earlier = failure.replace(Stop::from(error).about(&trial.service));
                    earlier.iter().for_each(|it| tracing::warn!("{it}"));
                }
            }
        }
        Ok::<_, Stop>(())
    })?;
    if !all.is_empty() {
        output::print(format!(
            "{}\n{}",
            table(&all),
            String::from_iter(all.iter().map(outcome))
        ))?;
    }
    let is_whole = all.iter().all(|it| it.folder.is_some());
    failure.map_or(
        Ok(if is_whole {
            Verdict::Done
        } else {
            Verdict::Finding
        }),
        Err,
    )
}

fn table(all: &[Distilled]) -> String {
    let header = [
        "service", "arm", "requests", "lines", "branches", "ops 2xx", "faults",
    ];
    let row = |it: &Distilled| {
        let cell = |read: fn(&Reach) -> Option<u64>| {
            read(&it.small)
                .zip(read(&it.full))
                .map_or("-".to_owned(), |(small, full)| format!("{small} of {full}"))
        };
        [
            it.trial.service.clone(),
            it.trial.arm.clone(),
            cell(|it| Some(it.requests)),
            cell(|it| Some(it.coverage?.0)),
            cell(|it| Some(it.coverage?.1)),
            cell(|it| Some(it.successes.len() as u64)),
            cell(|it| Some(it.faults.len() as u64)),
        ]
    };
    columns::align(&Vec::from_iter(
        [header.map(str::to_owned)]
            .into_iter()
            .chain(all.iter().map(row)),
    ))
}

fn outcome(distilled: &Distilled) -> String {
    let Some(folder) = &distilled.folder else {
        let (service, lacks) = (
            &distilled.trial.service,
            distilled.small.lacks(&distilled.full).join(", "),
        );
        let hint = match distilled.trial.figures().map(|it| it.shards) {
            Some(2..) => {
                "The trial had several shards, and a distilled suite is one: try a trial with shards = \"whole\""
            }
            _ => "The service does not do the same on every instance",
        };
        return format!(
            "Not written for {service}: on a new instance, the tests lack {lacks}. {hint}.\n"
        );
    };
    let reset = if distilled.resets_writes {
        ", to be run with reset = \"writes\""
    } else {
        ""
    };
    format!(
        "Wrote {}{reset}\n",
        folder.join(tecton_suite::suite::TESTS_FILE).display()
    )
}
