//! `tecton doctor`.

use std::path::{Path, PathBuf};

use super::generate::model;
use super::run::Place;
use crate::exit::{Outcome, Stop, Verdict};
use crate::{columns, interrupt, output, probe};

/// Say what is missing, and how to get it
///
/// With an experiment, this is the check that `run` makes before it starts anything. Exits with 2
/// if something is missing that the experiment, or without one the demo, needs. With --model, it
/// asks that model one small question.
#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("asking").args(["model", "offline"])))]
#[command(after_help = "Examples:
  tecton doctor
  tecton doctor bench-suites/smoke.toml --runtime docker
  tecton doctor bench-suites/models.toml --ask-models
  tecton doctor --model ollama/qwen3")]
pub struct Args {
    /// The experiment's file [default: check this machine]
    #[arg(value_name = "EXPERIMENT.toml")]
    experiment: Option<PathBuf>,
    /// Ask each of the experiment's models one small question, which may cost a little
    #[arg(long, requires = "experiment", conflicts_with = "offline")]
    ask_models: bool,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    model: model::Args,
}

pub fn run(args: Args) -> Outcome {
    let model = args.model.model(None)?;
    let missing = match (&args.experiment, &model) {
        (Some(path), _) => experiment(path, args.place, args.ask_models)?,
        (None, Some(_)) => 0,
        (None, None) => machine()?,
    };
    let missing = missing + probe::all(&Vec::from_iter(&model))?;
    match missing {
        0 => Ok(Verdict::Done),
        1 => Err(Stop::bad_input("1 thing is missing")),
        many => Err(Stop::bad_input(format!("{many} things are missing"))),
    }
}

fn experiment(path: &Path, place: Place, asks: bool) -> Result<usize, Stop> {
    let (experiment, settings) = place.load(path, Path::new(""))?;
    let lacks = interrupt::runtime()?.block_on(tecton_coordinator::examine(&experiment, &settings));
    for lack in &lacks {
        output::print(format_args!("{lack}\n"))?;
    }
    let models = Vec::from_iter(experiment.live_models().into_iter().filter(|_| asks));
    let missing = lacks.len() + probe::all(&models)?;
    if missing == 0 {
        let (name, trials) = (&experiment.name, experiment.trials());
        let plural = if trials == 1 { "" } else { "s" };
        output::print(format_args!(
            "{name} lacks nothing for its {trials} trial{plural}\n"
        ))?;
    }
    Ok(missing)
}

fn machine() -> Result<usize, Stop> {
    let features = interrupt::runtime()?.block_on(tecton_coordinator::examine_machine());
    let rows = features.iter().map(|feature| {
        let (verdict, detail) = match &feature.found {
            Ok(found) => ("ok", found.clone()),
            Err(lack) if feature.is_required => ("missing", lack.to_string()),
            Err(lack) => ("optional", format!("needs {lack}")),
        };
        [verdict.to_owned(), feature.name.to_owned(), detail]
    });
    output::print(columns::align(&Vec::from_iter(rows)))?;
    let missing = (features.iter()).filter(|it| it.is_required && it.found.is_err());
    Ok(missing.count())
}
