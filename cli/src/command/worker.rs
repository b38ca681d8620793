//! `tecton worker`.

use std::path::PathBuf;
use std::time::Duration;

use tecton_proto::Access;
use tecton_worker::client::{self, Settings};

use crate::exit::{Outcome, Stop, Verdict};
use crate::interrupt;

/// Join a run, and run its shards on this machine until it is over
///
/// A worker needs no checkout and no shared disk. It runs whatever its coordinator tells it to.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton worker --coordinator https://bench-1:7070 --access access.json
  tecton worker --coordinator http://127.0.0.1:7070 --access runs/tonight")]
pub struct Args {
    /// The URL that `tecton run` printed
    #[arg(long, value_name = "URL", env = "TECTON_COORDINATOR")]
    coordinator: String,
    /// The run's access.json, or its folder [default: $TECTON_TOKEN and $TECTON_CERTIFICATE]
    #[arg(long, value_name = "FILE")]
    access: Option<PathBuf>,
    /// The name that `tecton status` shows [default: the host and the process]
    #[arg(long)]
    name: Option<String>,
    /// How long to keep trying a coordinator that cannot be reached [default: 600]
    #[arg(long, value_name = "SECONDS")]
    patience: Option<u64>,
    /// The size to keep its cache within, such as 2GiB [default: 10GiB]
    #[arg(long, value_name = "SIZE", env = "TECTON_CACHE_LIMIT")]
    cache_limit: Option<bytesize::ByteSize>,
    /// Run a service that must not reach outside, even where it cannot be isolated
    #[arg(long)]
    accept_outside: bool,
    /// Leave when standard input closes, as a coordinator's own workers do
    #[arg(long, hide = true)]
    child: bool,
}

pub fn run(args: Args) -> Outcome {
    let access = Access::find(args.access.as_deref()).map_err(Stop::bad_input)?;
    let mut settings = Settings::new(args.coordinator, access);
    settings.name = args.name.unwrap_or(settings.name);
    settings.cache_limit = args.cache_limit.map_or(settings.cache_limit, |it| it.0);
    settings.accept_outside = args.accept_outside;
    settings.patience = args.patience.map_or(settings.patience, Duration::from_secs);
    interrupt::runtime()?.block_on(async {
        let stop = interrupt::token()?;
        if args.child {
            let orphaned = stop.clone().drop_guard();
            std::thread::spawn(move || {
                // This returns when the coordinator closes the pipe. A read error also means that
                // it is gone.
                let _ = std::io::copy(&mut std::io::stdin(), &mut std::io::sink());
                drop(orphaned);
            });
        }
        match client::serve(&settings, &stop).await {
            Ok(()) => Ok(Verdict::Done),
            Err(error) if error.is_bad_input() => Err(Stop::bad_input(error.to_string())),
            Err(error) => Err(Stop::unfinished(error.to_string())),
        }
    })
}
