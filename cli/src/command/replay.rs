//! `tecton replay`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use tecton_coordinator::{Replay, ReplayOptions, Replayed};
use tecton_worker::runtime;

use crate::exit::{Outcome, Verdict};
use crate::{interrupt, output};

/// The most lines of an answer that are shown, and the most characters of each.
const ANSWER: (usize, usize) = (12, 200);

/// The most earlier requests that are printed.
const REQUESTS: usize = 200;

/// Show that a fault recurs on a fresh instance, with the earlier requests that it needs
///
/// Prints the requests as curl commands. Exits with 1 if the fault does not recur.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton replay runs/demo 3f9a1c07be
  tecton replay runs/demo 3f9a --keep
  tecton replay runs/nightly 3f9a --descriptor fixed/service.toml")]
pub struct Args {
    /// The run's --out folder
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The fault's id, or the start of it
    fault: String,
    /// The service, where several have this fault
    #[arg(long, value_name = "NAME")]
    service: Option<String>,
    /// Start the service from this descriptor, in place of the run's
    #[arg(long, value_name = "FILE")]
    descriptor: Option<PathBuf>,
    /// How instances run [default: as in the run]
    #[arg(long, value_parser = PossibleValuesParser::new(runtime::names()))]
    runtime: Option<String>,
    /// The most restarts or resets in the search for the earlier requests that matter
    #[arg(long, value_name = "N", default_value_t = 30)]
    tries: u32,
    /// Leave a fresh instance up for the printed commands, until Ctrl-C
    #[arg(long)]
    keep: bool,
    /// Run a service that must not reach outside, even where it cannot be isolated
    #[arg(long)]
    accept_outside: bool,
}

pub fn run(args: Args) -> Outcome {
    let mut options = ReplayOptions::default();
    options.service = args.service;
    options.descriptor = args.descriptor;
    options.runtime = args.runtime;
    options.accept_outside = args.accept_outside;
    let replay = Replay::open(&args.folder, &args.fault, &options)?;
    interrupt::runtime()?.block_on(async {
        let interrupt = interrupt::token()?;
        let replayed = replay.confirm(args.tries, &interrupt).await?;
        output::print(verdict(&replay, &replayed))?;
        if args.keep {
            let instance = replay.start(&interrupt).await?;
            output::print(commands(&replay, &replayed, &instance.base().to_string()))?;
            tracing::info!(
                "a fresh instance is up at {}, until Ctrl-C",
                instance.base()
            );
            interrupt.cancelled().await;
            // Ctrl-C may have reached the instance too, and its coverage is of no use here.
            drop(instance.finish().await);
        } else {
            let base = format!("http://localhost:8080{}", replay.base_path());
            output::print(commands(&replay, &replayed, &base))?;
        }
        Ok(if replayed.recurs {
            Verdict::Done
        } else {
            Verdict::Finding
        })
    })
}

fn verdict(replay: &Replay, replayed: &Replayed) -> String {
    let (fault, exchange) = (replay.fault(), &replayed.exchange);
    let earlier = match replayed.earlier.len() {
        1 => "1 earlier request".to_owned(),
        many => format!("{many} earlier requests"),
    };
    let how = match (replayed.recurs, replayed.earlier.is_empty()) {
        (true, true) => "recurs on its own".to_owned(),
        (true, false) if replayed.is_narrowed => format!("recurs after {earlier}"),
        (true, false) => format!("recurs after {earlier}; more --tries may find fewer"),
        (false, true) => "does not recur".to_owned(),
        (false, false) => format!("does not recur, on its own or after {earlier}"),
    };
    let mut lines = vec![
        format!("Fault {} {how}.", fault.id),
        format!("Cause: {}", fault.cause),
    ];
    lines.push(
        match (
            exchange.status(),
            replayed.found.as_ref().filter(|_| !replayed.recurs),
        ) {
            (_, Some(other)) => format!("Answer: 500, with the other fault {other}"),
            (Some(status), None) => format!("Answer: {status}"),
            (None, None) => format!(
                "No answer: {}",
                exchange.error.as_deref().unwrap_or_default()
            ),
        },
    );
    let body = exchange.response.as_ref().map(|response| &response.body);
    let said = exchange
        .log
        .as_ref()
        .or(body)
        .map_or("", |text| text.trim());
    lines.extend(
        said.lines()
            .take(ANSWER.0)
            .map(|line| format!("  {}", line.replace('\t', "    "))),
    );
    let shown = |line: &String| {
        let characters = line.chars().filter(|c| !c.is_control()).take(ANSWER.1);
        characters.chain(['\n']).collect::<String>()
    };
    lines.iter().map(shown).collect()
}

fn commands(replay: &Replay, replayed: &Replayed, base: &str) -> String {
    let earlier = if replayed.recurs {
        &replayed.earlier[..]
    } else {
        &[]
    };
    if earlier.len() > REQUESTS {
        return String::new();
    }
    let (script, mut text) = (replay.script(base, earlier), "\n".to_owned());
    for variable in &script.credentials {
        text += &format!("# Set {variable} to the header that logs that user in.\n");
    }
    text + &script.lines.join("\n") + "\n"
}
