//! `tecton prompts`.

use std::path::{Path, PathBuf};

use tecton_llm::{Model, Plan, Profile, Templates};
use tecton_mock::MockData;
use tecton_providers::Recipe;
use tecton_suite::file;

use super::generate::{model, overwrite, subject};
use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Export prompts in OpenAI's Batch format, and import the answers as a values file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton prompts export openapi.yaml --source src --model openai/gpt-6.1-sol --out prompts.jsonl
  tecton prompts import openapi.yaml --source src --answers output.jsonl --out answers.json
  tecton generate openapi.yaml --source src --provider llm+mock --recordings answers.json --out suite")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Write a Batch input; with --source its prompts hold mock data
    #[command(after_help = "Examples:
  tecton prompts export openapi.yaml --model openai/gpt-6.1-sol --out prompts.jsonl
  tecton prompts export main.tsp --source src --granularity component --out prompts.jsonl")]
    Export {
        #[command(flatten)]
        subject: subject::Args,
        /// The Batch input to write
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
        #[command(flatten)]
        model: model::Args,
        #[command(flatten)]
        prompting: subject::Prompting,
    },
    /// Read a Batch output; give the spec and the options that the prompts were exported with
    #[command(after_help = "Examples:
  tecton prompts import openapi.yaml --answers output.jsonl --out answers.json
  tecton prompts import main.tsp --source src --answers output.jsonl errors.jsonl --out answers.json")]
    Import {
        #[command(flatten)]
        subject: subject::Args,
        /// Batch output and error files
        #[arg(long, value_name = "FILE", required = true, num_args = 1..)]
        answers: Vec<PathBuf>,
        /// The values file to write
        #[arg(long, value_name = "FILE")]
        out: PathBuf,
        #[command(flatten)]
        prompting: subject::Prompting,
    },
    /// Write the built-in templates, to be edited and given to --templates
    #[command(after_help = "Examples:
  tecton prompts templates --out my-prompts")]
    Templates {
        /// The folder to write them into
        #[arg(long, value_name = "DIR")]
        out: PathBuf,
    },
}

pub fn run(args: Args) -> Outcome {
    output::print(match args.action {
        Action::Export {
            subject,
            out,
            model,
            prompting,
        } => {
            overwrite::refuse("--out", &out, subject.paths().chain(&model.model_file))?;
            let model = model.model(None)?.unwrap_or_else(unnamed_model);
            with_plan(&subject, &prompting, |plan| {
                file::write(&out, plan.export(&model)).map_err(Stop::unfinished)?;
                Ok(format!(
                    "{}: {}\n",
                    plan.estimate(model.prices),
                    out.display()
                ))
            })?
        }
        Action::Import {
            subject,
            answers,
            out,
            prompting,
        } => {
            overwrite::refuse("--out", &out, subject.paths().chain(&answers))?;
            with_plan(&subject, &prompting, |plan| import(plan, &answers, &out))?
        }
        Action::Templates { out } => templates(&out)?,
    })?;
    Ok(Verdict::Done)
}

/// The Batch format needs a model on every line, also where the user has yet to choose one.
fn unnamed_model() -> Model {
    let mut model = Model::default();
    (model.name, model.profile) = ("gpt-4o".to_owned(), Some(Profile::OpenAi));
    model
}

fn with_plan(
    subject: &subject::Args,
    prompting: &subject::Prompting,
    work: impl FnOnce(&Plan) -> Result<String, Stop>,
) -> Result<String, Stop> {
    let prompting = prompting.applied_to(Recipe::default()).prompting()?;
    let spec = subject.load()?.spec;
    let data = MockData::scan(subject.mock()).map_err(Stop::bad_input)?;
    let plan = Plan::new(&spec, &prompting, Some(&data));
    spec.warnings()
        .iter()
        .chain(data.warnings())
        .for_each(|warning| tracing::warn!("{warning}"));
    if !subject.mock().is_empty() && !plan.has_mock() {
        tracing::warn!("no mock data concerns this spec, so the prompts are those without it");
    }
    work(&plan)
}

fn import(plan: &Plan, answers: &[PathBuf], out: &Path) -> Result<String, Stop> {
    let imported = plan.import(answers).map_err(Stop::bad_input)?;
    imported
        .warnings
        .iter()
        .for_each(|warning| tracing::warn!("{warning}"));
    if imported.withheld > 0 {
        tracing::info!(
            "{} values are left out, since they quote the service's data",
            imported.withheld
        );
    }
    imported.values.save(out).map_err(Stop::unfinished)?;
    Ok(format!(
        "{} of {} prompts are answered in full: {}\n",
        imported.answered,
        imported.prompts,
        out.display()
    ))
}

fn templates(out: &Path) -> Result<String, Stop> {
    let files = Templates::built_in().map(|(name, text)| (out.join(name), text));
    if let Some((path, _)) = files.iter().find(|(path, _)| path.exists()) {
        return Err(Stop::bad_input(format!(
            "{} exists, and may have been edited",
            path.display()
        )));
    }
    let write = |(path, text): &(PathBuf, &str)| {
        file::write(path, text).map(|()| format!("{}\n", path.display()))
    };
    files
        .iter()
        .map(write)
        .collect::<Result<_, _>>()
        .map_err(Stop::unfinished)
}
