//! `tecton init`.

use std::path::PathBuf;

use tecton_coordinator::{InitError, init};
use tecton_service::Draft;
use tecton_suite::shell::quoted;

use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Write a commented descriptor and experiment for your own service, from its jar and spec
///
/// Spring Boot, Quarkus, Micronaut and Dropwizard are recognised. For any other jar, give its
/// arguments after `--`, with {port} where it takes the port to listen on.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton init target/shop.jar openapi.yaml --out bench
  tecton init target/shop.jar openapi.yaml --source src --auth auth.yaml
  tecton init server.jar main.tsp -- --port {port}")]
pub struct Args {
    /// The jar or war that `java -jar` would run
    jar: PathBuf,
    /// The spec: OpenAPI, Swagger or TypeSpec, as a path or a URL
    spec: String,
    /// The folder for service.toml and experiment.toml
    #[arg(long, value_name = "DIR", default_value = ".")]
    out: PathBuf,
    /// The service's name [default: the jar's, without its version]
    #[arg(long)]
    name: Option<String>,
    /// The source tree, for mined values and mock data
    #[arg(long, value_name = "DIR")]
    source: Option<PathBuf>,
    /// A Web Fuzzing Commons auth file
    #[arg(long, value_name = "FILE")]
    auth: Option<PathBuf>,
    /// Replace files that are already there
    #[arg(long)]
    force: bool,
    /// The service's own arguments
    #[arg(last = true)]
    arguments: Vec<String>,
}

pub fn run(args: Args) -> Outcome {
    let mut draft = Draft::new(args.jar, args.spec);
    draft.name = args.name;
    draft.source = args.source;
    draft.auth = args.auth;
    draft.args = args.arguments;
    let written = init(&draft, &args.out, args.force).map_err(|error| match error {
        InitError::Io(_) => Stop::unfinished(error),
        _ => Stop::bad_input(error),
    })?;
    written
        .doubts
        .iter()
        .for_each(|doubt| tracing::warn!("{doubt}"));
    output::print(format!(
        "Wrote {} and {}. Next:\n  tecton run {} --out runs/first\n",
        written.descriptor.display(),
        written.experiment.display(),
        quoted(&written.experiment.to_string_lossy()),
    ))?;
    Ok(Verdict::Done)
}
