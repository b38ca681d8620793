//! What an experiment lacks, found before anything is started.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use tecton_generator::{Spec, SpecError};
use tecton_jvm::{Jdk, jacoco};
use tecton_service::{Descriptor, Missing, Needs, Prepared, on_path};
use tecton_suite::Suite;
use tecton_worker::{peer, runtime};

use crate::experiment::Method;
use crate::{Experiment, Settings};

/// The oldest Java that compiles and runs the coverage analyser.
const ANALYSER_JAVA: u32 = 11;
const SLURM_COMMANDS: [&str; 3] = ["sbatch", "squeue", "scancel"];

/// Something that is missing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Lack {
    /// What needs it.
    pub subject: String,
    /// What is missing, and how to get it.
    pub what: String,
}

impl Lack {
    pub(crate) fn new(subject: impl ToString, what: impl ToString) -> Self {
        let (subject, what) = (subject.to_string(), what.to_string());
        Self { subject, what }
    }
}

impl fmt::Display for Lack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.subject, self.what.replace('\n', "\n    "))
    }
}

/// All that a run of the experiment would lack. It starts no service and asks no model. Workers
/// on other machines say for themselves what they lack, when they join.
///
/// A service whose files and tools are all there is prepared as a run would prepare it, which on
/// first use downloads its libraries and JaCoCo. That finds the faults inside its jars.
pub async fn examine(experiment: &Experiment, settings: &Settings) -> Vec<Lack> {
    let mut lacks = examine_unprepared(experiment, settings).await;
    for (_, service) in &experiment.services {
        if !service.missing().is_empty() || (service.has_coverage() && analyser().is_some()) {
            continue;
        }
        let descriptor = service.clone();
        let failure = move || descriptor.prepare().and_then(Prepared::checked).err();
        match tokio::task::spawn_blocking(failure).await {
            Ok(error) => lacks.extend(error.map(|error| Lack::new(&service.name, error))),
            Err(crash) => lacks.push(Lack::new(&service.name, crash)),
        }
    }
    lacks
}

/// The part of [`examine`] that downloads nothing. A run finds the rest as it prepares its services.
pub(crate) async fn examine_unprepared(experiment: &Experiment, settings: &Settings) -> Vec<Lack> {
    let mut lacks = Vec::<Lack>::new();
    let mut add = |subject: &str, what: &dyn fmt::Display| {
        let lack = Lack::new(subject, what);
        // A tool that every service needs is named once.
        match lacks.iter_mut().find(|known| known.what == lack.what) {
            Some(known) if known.subject.split(", ").any(|known| known == subject) => {}
            Some(known) => known.subject = format!("{}, {subject}", known.subject),
            None => lacks.push(lack),
        }
    };
    (experiment.unset.iter()).for_each(|lack| add(&lack.subject, &lack.what));
    let session = experiment.session(settings.offline, 0.0);
    for (_, service) in &experiment.services {
        let mut missing = service.missing();
        missing.extend(service.has_coverage().then(analyser).flatten());
        if settings.runs_here() {
            missing.extend(on_runtime(&experiment.runtime, &service.needs(), settings).await);
        }
        missing.iter().for_each(|it| add(&service.name, it));
        let spec = spec(service);
        if let Some(Err(error)) = &spec {
            add(&service.name, &format!("a spec that can be read: {error}"));
        }
        for (_, arm) in experiment.arms_on(&service.name) {
            let subject = format!("arm `{}`", arm.name);
            match &arm.method {
                Method::Suite { recipe, .. } => {
                    (recipe.lacks(&service.name, &session).iter()).for_each(|it| add(&subject, it));
                }
                Method::Stored { .. } => {
                    let path = arm.stored_suite(&service.name).unwrap_or_default();
                    (stored_suite(&path, spec.as_ref().and_then(|it| it.as_ref().ok())).iter())
                        .for_each(|it| add(&subject, it));
                }
                Method::Peer(peer) if settings.runs_here() => {
                    peer::missing(peer).iter().for_each(|it| add(&subject, it));
                }
                Method::Peer(_) => {}
            }
        }
    }
    if settings.launcher == "slurm" {
        slurm().iter().for_each(|it| add("--launcher slurm", it));
    }
    lacks
}

/// Something that tecton can use, and whether this machine has it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Feature {
    /// What it is, or what it is for.
    pub name: &'static str,
    /// Whether even the demo needs it.
    pub is_required: bool,
    /// What was found, or what is missing.
    pub found: Result<String, Missing>,
}

/// What this machine has, and lacks, whatever the experiment.
pub async fn examine_machine() -> Vec<Feature> {
    let feature = |name, is_required, found| Feature {
        name,
        is_required,
        found,
    };
    let jdk = Jdk::with_compiler(ANALYSER_JAVA).map_err(|error| Missing::jdk(&error));
    let jdk = jdk.map(|jdk| format!("JDK {} in {}", jdk.full_version, jdk.home.display()));
    let maven = match jacoco::is_cached().unwrap_or(false) {
        true => Ok(format!("JaCoCo {} is in the cache", jacoco::version())),
        false => program("mvn", "install Maven, which downloads JaCoCo"),
    };
    let docker = on_runtime("docker", &Needs::default(), &Settings::new("", "")).await;
    let docker = docker.into_iter().next();
    vec![
        feature("Java", true, jdk),
        feature("JaCoCo", true, maven),
        feature(
            "TypeSpec specs",
            false,
            program("npm", "install Node.js 20 or later"),
        ),
        feature(
            "--runtime docker",
            false,
            docker.map_or(Ok("the engine answers".into()), Err),
        ),
        feature(
            "--launcher slurm",
            false,
            slurm().map_or(Ok("`sbatch` is on PATH".into()), Err),
        ),
    ]
}

async fn on_runtime(name: &str, needs: &Needs, settings: &Settings) -> Vec<Missing> {
    let options = runtime::Options {
        accept_outside: settings.accept_outside,
    };
    match runtime::named(name, options) {
        Some(runtime) => runtime.missing(needs).await,
        None => vec![Missing::new(
            format!("a runtime `{name}`"),
            "choose another",
        )],
    }
}

/// Why the spec cannot be read, where that is not simply that its file is missing.
fn spec(service: &Descriptor) -> Option<Result<Spec, SpecError>> {
    let is_there = service.spec_is_url() || Path::new(&service.spec).exists();
    let location = service.spec.clone();
    // Reading a URL blocks, which it may not do on a thread of the runtime.
    let read = is_there.then(|| std::thread::spawn(|| Spec::load(location)).join());
    read?.ok()
}

/// What an arm lacks whose stored suite cannot be read, or would test nothing of the service.
fn stored_suite(path: &Path, spec: Option<&Spec>) -> Option<String> {
    let problem = match Suite::read_annotated(path) {
        Err(error) => error.to_string(),
        Ok((suite, _)) => {
            let tested = HashSet::<_>::from_iter(suite.tests.iter().map(|it| &it.operation));
            if spec?
                .operations()
                .iter()
                .any(|it| tested.contains(&it.name))
            {
                return None;
            }
            format!("{} has no test of an operation in the spec", path.display())
        }
    };
    Some(format!("a suite such as `tecton distil` writes: {problem}"))
}

fn analyser() -> Option<Missing> {
    (Jdk::with_compiler(ANALYSER_JAVA).err()).map(|error| Missing::jdk(&error))
}

fn slurm() -> Option<Missing> {
    let fix = "run this on a machine that submits to Slurm";
    (SLURM_COMMANDS.iter()).find_map(|name| program(name, fix).err())
}

fn program(name: &str, fix: &str) -> Result<String, Missing> {
    match on_path(name) {
        true => Ok(format!("`{name}` is on PATH")),
        false => Err(Missing::new(format!("`{name}` on PATH"), fix)),
    }
}
