//! `tecton mock`.

use std::path::{Path, PathBuf};

use tecton_generator::{Options, Pool, Spec};
use tecton_mock::{Mined, MockData, Table};
use tecton_providers::{Policy, Providers, Recipe, Schemas, Session};

use super::generate::{model, overwrite};
use crate::exit::{Outcome, Stop, Verdict};
use crate::output;

/// Show the mock data in a source tree, which is all that may go to a model
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton mock src                              every table, and what was skipped
  tecton mock src --table users                one table's rows
  tecton mock src --spec openapi.yaml          the column and the values that each component gets
  tecton mock schema.sql --synthesise rows     rows/rows.sql, for tables that have none
  tecton mock src --synthesise rows --model ollama/qwen3 --save-values rows.json")]
pub struct Args {
    /// Folders or single files
    #[arg(required = true, value_name = "DIR")]
    paths: Vec<PathBuf>,
    /// Print this table's rows; may be repeated
    #[arg(long, value_name = "NAME")]
    table: Vec<String>,
    /// Print the tables, with all their rows, as JSON
    #[arg(long)]
    json: bool,
    /// Print what the providers `mock` and `mined` give each component of this spec
    #[arg(long, value_name = "SPEC", conflicts_with_all = ["table", "json"])]
    spec: Option<PathBuf>,
    /// Make data from DDL, XSD and JSON Schema, and write it to this folder
    #[arg(long, value_name = "OUT", conflicts_with_all = ["table", "json", "spec"], help_heading = "Synthesis")]
    synthesise: Option<PathBuf>,
    /// Where the values come from, joined with + [default: mined; --values and --model add their own]
    #[arg(
        long,
        value_name = "NAMES",
        requires = "synthesise",
        help_heading = "Synthesis"
    )]
    provider: Option<Providers>,
    /// A values file, with `POST /TABLE` for operations and columns for components
    #[arg(
        long,
        value_name = "FILE",
        requires = "synthesise",
        help_heading = "Synthesis"
    )]
    values: Option<PathBuf>,
    /// Also save the providers' values, for --values or a descriptor to make the same data from
    #[arg(
        long,
        value_name = "FILE",
        requires = "synthesise",
        help_heading = "Synthesis"
    )]
    save_values: Option<PathBuf>,
    /// The Java source for `mined`, if it is not in DIR; may be repeated
    #[arg(
        long,
        value_name = "DIR",
        requires = "synthesise",
        help_heading = "Synthesis"
    )]
    source: Vec<PathBuf>,
    /// The seed of every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    model: model::Args,
}

pub fn run(args: Args) -> Outcome {
    let model = args.model.model(None)?;
    if let Some(out) = &args.synthesise {
        return args.synthesise(Recipe::for_synthesis(args.values.clone(), model), out);
    }
    if model.is_some() {
        return Err(Stop::bad_input(
            "the model would go unused: add --synthesise",
        ));
    }
    let data = MockData::scan(&args.paths).map_err(Stop::bad_input)?;
    data.warnings()
        .iter()
        .for_each(|warning| tracing::warn!("{warning}"));
    let chosen: Vec<&Table> = args
        .table
        .iter()
        .map(|name| table(&data, name))
        .collect::<Result<_, _>>()?;
    output::print(match &args.spec {
        Some(spec) => args.uses(&data, spec)?,
        None if args.json => {
            let tables = if chosen.is_empty() {
                data.tables().iter().collect()
            } else {
                chosen
            };
            let schemas = Vec::from_iter(data.schema_files());
            let found = serde_json::json!({"version": 1, "tables": tables, "schemas": schemas, "skipped": data.skipped()});
            format!("{found:#}\n")
        }
        None if chosen.is_empty() => data.overview(),
        None => Vec::from_iter(chosen.iter().map(|table| table.listing())).join("\n"),
    })?;
    Ok(Verdict::Done)
}

impl Args {
    fn uses(&self, data: &MockData, spec: &Path) -> Result<String, Stop> {
        let spec = Spec::load(spec).map_err(Stop::bad_input)?;
        let mined = Mined::scan(&self.paths).map_err(Stop::bad_input)?;
        let mut options = Options::default();
        options.seed = self.seed;
        let pool = Pool::collect(
            &spec,
            &mut [&mut data.provider(), &mut mined.provider()],
            &options,
        );
        let pool = pool.map_err(Stop::bad_input)?;
        pool.warnings()
            .for_each(|warning| tracing::warn!("{warning}"));
        Ok(data.uses(&spec, &pool))
    }

    fn synthesise(&self, mut recipe: Recipe, out: &Path) -> Outcome {
        let inputs = || {
            self.paths
                .iter()
                .chain(&self.source)
                .chain(&self.values)
                .chain(&self.model.model_file)
        };
        if let Some(path) = &self.save_values {
            overwrite::refuse("--save-values", path, inputs())?;
        }
        recipe.provider = self.provider.clone().unwrap_or(recipe.provider);
        let schemas = Schemas {
            service: "schemas",
            from: &self.paths,
            source: if self.source.is_empty() {
                &self.paths
            } else {
                &self.source
            },
            seed: self.seed,
        };
        let (made, values) = recipe.synthesise(&schemas, &Session::new(Policy::default()))?;
        made.warnings
            .iter()
            .for_each(|warning| tracing::warn!("{warning}"));
        for name in made.files.keys() {
            overwrite::refuse("--synthesise", &out.join(name), inputs())?;
        }
        made.write(out).map_err(Stop::unfinished)?;
        if let Some(path) = &self.save_values {
            values.save(path).map_err(Stop::unfinished)?;
        }
        let counts = made
            .counts
            .iter()
            .map(|(name, count)| format!("{name}: {count}\n"));
        let files = made
            .files
            .keys()
            .map(|name| format!("wrote {}\n", out.join(name).display()));
        output::print(String::from_iter(counts.chain(files)))?;
        Ok(Verdict::Done)
    }
}

fn table<'a>(data: &'a MockData, name: &str) -> Result<&'a Table, Stop> {
    data.table(name).ok_or_else(|| {
        let nearest =
            tecton_input::nearest(name, data.tables().iter().map(|table| table.name.as_str()));
        let hint = nearest.map_or(String::new(), |right| format!("; did you mean `{right}`?"));
        Stop::bad_input(format!("no table is called `{name}`{hint}"))
    })
}
