//! `tecton run`.

use std::net::SocketAddr;
use std::num::NonZeroU32;
use std::path::{Path, PathBuf};

use clap::builder::PossibleValuesParser;
use tecton_coordinator::{Bench, Experiment, Part, Settings, launchers};
use tecton_suite::Run;
use tecton_suite::shell::quoted;
use tecton_worker::runtime;

use super::generate::model::dollars;
use super::report;
use crate::exit::{Outcome, Stop, Verdict};
use crate::progress::Progress;
use crate::{forecast, interrupt, output};

/// Run an experiment: every arm on every service, on fresh instances
///
/// The same --out again resumes, and tries failed trials once more. Exits with 3 if any trial has
/// failed or is unfinished.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  tecton run bench-suites/demo.toml --out runs/demo
  tecton run paper.toml --out runs/paper --workers 8 --repeats 10 --max-cost 20
  tecton run paper.toml --out runs/paper --arm default --service market
  tecton run paper.toml --dry-run
  tecton run paper.toml --out runs/paper --launcher slurm --workers 50 \\
      --listen 0.0.0.0:7070 --tls keys")]
pub struct Args {
    /// The experiment's file
    #[arg(value_name = "EXPERIMENT.toml")]
    experiment: PathBuf,
    /// The folder for results [default: runs/ and the file's name]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// List the arms and estimate what models would cost, and run nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    options: Options,
}

/// What `run` and `demo` share.
#[derive(clap::Args)]
pub struct Options {
    #[command(flatten)]
    place: Place,
    /// How often each arm runs on each service, in place of the experiment's number
    #[arg(long, value_name = "N")]
    repeats: Option<NonZeroU32>,
    /// The seed, in place of the experiment's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Stop before models have cost more than this, over all starts of the run
    #[arg(long, value_name = "USD", value_parser = dollars)]
    max_cost: Option<f64>,
    /// Where workers connect. Any address but loopback needs --tls
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:0")]
    #[arg(help_heading = "Other machines")]
    listen: SocketAddr,
    /// The folder of keys that `tecton tls` made
    #[arg(long, value_name = "DIR", help_heading = "Other machines")]
    tls: Option<PathBuf>,
    /// The name under which other machines reach this one [default: its host name]
    #[arg(long, value_name = "HOST", help_heading = "Other machines")]
    advertise: Option<String>,
    /// An option for sbatch, such as --time=8:00:00. May be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    #[arg(help_heading = "Other machines")]
    launcher_option: Vec<String>,
}

/// The options that decide what a run needs, which `doctor` takes too.
#[derive(clap::Args)]
pub struct Place {
    /// Run only this arm, and leave the others' results as they are. May be repeated
    #[arg(long, value_name = "NAME")]
    arm: Vec<String>,
    /// Run only on this service, and leave the others' results as they are. May be repeated
    #[arg(long, value_name = "NAME")]
    service: Vec<String>,
    /// How many workers to start. With 0, wait for workers to join [default: half the cores]
    #[arg(long, value_name = "N")]
    workers: Option<u16>,
    /// How instances run, in place of the experiment's choice
    #[arg(long, value_parser = PossibleValuesParser::new(runtime::names()))]
    runtime: Option<String>,
    /// What starts the workers
    #[arg(long, default_value = launchers()[0])]
    #[arg(value_parser = PossibleValuesParser::new(launchers()))]
    launcher: String,
    /// Run a service that must not reach outside, even where it cannot be isolated
    #[arg(long)]
    accept_outside: bool,
    /// Take models' answers from the cache alone
    #[arg(long)]
    offline: bool,
}

impl Place {
    /// Reads an experiment, and gives it with the settings for running it here.
    pub fn load(self, path: &Path, out: &Path) -> Result<(Experiment, Settings), Stop> {
        let mut part = Part::default();
        (part.arms, part.services) = (self.arm, self.service);
        let mut experiment = Experiment::load_part(path, &part).map_err(Stop::bad_input)?;
        experiment.runtime = self.runtime.unwrap_or(experiment.runtime);
        let mut settings = Settings::new(out, std::env::current_exe().map_err(Stop::unfinished)?);
        settings.workers = self
            .workers
            .map_or_else(Settings::workers_that_fit, usize::from);
        settings.launcher = self.launcher;
        settings.accept_outside = self.accept_outside;
        settings.offline = self.offline;
        Ok((experiment, settings))
    }
}

impl Options {
    fn load(self, path: &Path, out: &Path) -> Result<(Experiment, Settings), Stop> {
        let (mut experiment, mut settings) = self.place.load(path, out)?;
        experiment.repeats = self.repeats.unwrap_or(experiment.repeats);
        experiment.seed = self.seed.unwrap_or(experiment.seed);
        experiment.max_cost_usd = self.max_cost.or(experiment.max_cost_usd);
        settings.command = command_line();
        settings.listen = self.listen;
        settings.tls = self.tls;
        settings.advertise = self.advertise;
        settings.launcher_options = self.launcher_option;
        Ok((experiment, settings))
    }
}

pub fn run(args: Args) -> Outcome {
    let named = || Path::new("runs").join(args.experiment.file_stem().unwrap_or_default());
    let out = args.out.unwrap_or_else(named);
    if !args.dry_run {
        return execute(&args.experiment, &out, args.options);
    }
    let (experiment, _) = args.options.load(&args.experiment, &out)?;
    let cells = tecton_coordinator::forecast(&experiment)?;
    output::print(forecast::table(&cells, experiment.trials()))?;
    Ok(Verdict::Done)
}

/// Runs an experiment to its end, prints its table and writes its report.
pub fn execute(path: &Path, out: &Path, options: Options) -> Outcome {
    let (experiment, settings) = options.load(path, out)?;
    let part = experiment.part().clone();
    let is_open_to_others = settings.workers == 0 || settings.tls.is_some();
    let ended = interrupt::runtime()?.block_on(async {
        let bench = Bench::open(experiment, settings).await?;
        if is_open_to_others {
            let (url, access) = (bench.url(), out.join("access.json"));
            let access = quoted(&access.to_string_lossy());
            tracing::info!(
                "workers join with: tecton worker --coordinator {url} --access {access}"
            );
        }
        let (interrupt, mut progress) = (interrupt::token()?, Progress::new());
        Ok::<_, Stop>(bench.run(&interrupt, |state| progress.show(state)).await)
    })?;
    if let Err(error) = ended {
        // The exports may well fail for the same reason, and the store has it all.
        if let Ok(run) = report::load(out) {
            let _ = tecton_report::write_trials(&run, out);
        }
        let hint = "What has finished is stored, and the same command resumes";
        return Err(Stop::unfinished(format!("{}\n{hint}", Stop::from(error))));
    }
    let run = report::load(out)?;
    report::publish(&run, out, &tecton_report::Options::default())?;
    verdict(&run, &part)
}

fn verdict(run: &Run, part: &Part) -> Outcome {
    let trials = || (run.trials.iter()).filter(|it| part.holds(&it.service, &it.arm));
    match trials().filter(|it| it.figures().is_none()).count() {
        0 => Ok(Verdict::Done),
        failed => Err(Stop::unfinished(format!(
            "{failed} of {} trials failed. The same command tries them again",
            trials().count()
        ))),
    }
}

fn command_line() -> String {
    let words = std::env::args_os().skip(1);
    words.fold("tecton".to_owned(), |line, word| {
        format!("{line} {}", quoted(&word.to_string_lossy()))
    })
}
