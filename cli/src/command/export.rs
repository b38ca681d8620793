//! `tecton export`.

use std::path::PathBuf;

use tecton_coordinator::export_hurl;
use tecton_suite::shell::quoted;

use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Write a suite that has been sent as a Hurl file, which asserts the statuses that it got
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton export runs/test --out tests --auth auth.yaml
  hurl --test --variable host=http://localhost:8080 tests/suite.hurl")]
pub struct Args {
    /// The folder with suite.jsonl
    #[arg(value_name = "DIR")]
    suite: PathBuf,
    /// The folder for suite.hurl [default: DIR]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The auth file, whose logins are written too; each ${VAR} in it becomes a variable of Hurl's
    #[arg(long, value_name = "FILE")]
    auth: Option<PathBuf>,
    /// The exchanges to take statuses from [default: the newer of those in DIR and DIR/sent]
    #[arg(long, value_name = "FILE")]
    exchanges: Option<PathBuf>,
}

pub fn run(args: Args) -> Outcome {
    let (suite, out) = (&args.suite, args.out.as_ref().unwrap_or(&args.suite));
    let exported = export_hurl(suite, args.exchanges.as_deref(), args.auth.as_deref(), out);
    let exported = exported.map_err(Stop::bad_input)?;
    if exported.left_out > 0 {
        tracing::warn!(
            "tests left out, since their status on a fresh instance is not known: {}. \
             `tecton send {} --url BASE` on a fresh instance finds it",
            exported.left_out,
            quoted(&suite.to_string_lossy())
        );
    }
    output::print(format!(
        "{} tests: {}\n",
        exported.tests,
        exported.file.display()
    ))?;
    Ok(Verdict::Done)
}
