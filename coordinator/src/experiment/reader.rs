//! Reading an experiment's file, and saying where it is wrong.

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use schemars::SchemaGenerator;
use serde_json::{Map, Value};
use tecton_input::{Document, InputError, Source, nearest};
use tecton_providers::PriceFile;
use tecton_service::Descriptor;
use tecton_suite::check::CheckName;
use tecton_worker::runtime;

use super::arm::Arm;
use super::file::{self, File, VERSION};
use super::{Experiment, Part, Scope};
use crate::{Lack, folder};

const ATTEMPTS: u32 = 3;
const LEASE_SECONDS: u32 = 60;

pub struct Reader<'a> {
    pub document: &'a Document,
    pub file: &'a File,
    /// The folder that the file's paths are relative to.
    pub base: &'a Path,
    /// Every key that an arm may have, with its schema.
    pub keys: Map<String, Value>,
    /// The names of the services, if all their descriptors could be read.
    pub services: Option<Vec<String>>,
    pub unset: Vec<Lack>,
    pub part: &'a Part,
    /// The names of the peers' arms that want a variable.
    pub unread: Vec<String>,
    pub prices: Option<PriceFile>,
}

pub fn read(path: &Path, part: &Part) -> Result<Experiment, InputError> {
    let document = Document::toml(Source::read(path)?)?;
    if document.value()["version"].as_u64() > Some(VERSION.into()) {
        let title = format!("this tecton reads experiments up to version {VERSION}");
        return Err((document.error_at(&["version"], title, Some("upgrade tecton"))).into());
    }
    if document.value().get("start").is_some() {
        let title = "this is a service's descriptor, not an experiment";
        let hint = Some("name it in an experiment's `services`");
        return Err(document.error_at(&["start"], title, hint).into());
    }
    let document = document.expand_variables()?;
    let file: File = document.typed()?;
    let base = path.parent().unwrap_or(Path::new(""));
    let prices = (file.price_file.as_ref()).map(|it| PriceFile::load(&base.join(it)));
    let mut reader = Reader {
        prices: prices.transpose()?,
        document: &document,
        file: &file,
        base,
        keys: file::arm_properties(&mut SchemaGenerator::default()),
        services: None,
        unset: Vec::new(),
        part,
        unread: Vec::new(),
    };
    if file.max_cost_usd.is_some_and(|usd| usd < 0.0) {
        return reader.refuse(&["max_cost_usd"], "the cap cannot be negative", None);
    }
    let mut checks = match CheckName::list(&file.checks) {
        Ok(checks) => checks,
        Err(unknown) => return reader.refuse(&["checks"], unknown.to_string(), None),
    };
    checks.retain(|it| *it != CheckName::ServerError);
    let (runtime, mut services, mut arms) = (reader.runtime()?, reader.services()?, reader.arms()?);
    let scope = reader.scope(&arms)?;
    let models = arms.iter().filter_map(|arm| arm.recipe()?.model.as_ref());
    let variables = (models.chain(file.models.values())).filter_map(|model| model.key_variable());
    let key_variables = variables.map(str::to_owned).collect();
    services.retain(|(_, service)| part.has_service(&service.name));
    arms.retain(|arm| part.has_arm(&arm.name));
    let meets = |arm: &Arm| services.iter().any(|(_, it)| arm.runs_on(&it.name));
    if reader.unset.is_empty() && !arms.iter().any(meets) {
        return reader.refuse(
            &["services"],
            "none of these arms runs on these services",
            None,
        );
    }
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    Ok(Experiment {
        name: file.name.clone().unwrap_or(stem.into_owned()),
        repeats: file.repeats.unwrap_or(NonZeroU32::MIN),
        seed: file.seed,
        max_cost_usd: file.max_cost_usd,
        attempts: file.attempts.map_or(ATTEMPTS, u32::from),
        lease: Duration::from_secs(file.lease_seconds.map_or(LEASE_SECONDS, u32::from).into()),
        checks,
        key_variables,
        scope,
        unset: reader.unset,
        runtime,
        services,
        arms,
    })
}

impl Reader<'_> {
    pub fn refuse<T>(
        &self,
        path: &[impl AsRef<str>],
        title: impl Into<String>,
        hint: Option<&str>,
    ) -> Result<T, InputError> {
        Err(self.document.error_at(path, title, hint).into())
    }

    /// Refuses a `word` that is not among the `known` ones, and names the nearest.
    pub fn expect_known(
        &self,
        path: &[impl AsRef<str>],
        (kind, word): (&str, &str),
        known: &[impl AsRef<str>],
    ) -> Result<(), InputError> {
        let known = Vec::from_iter(known.iter().map(AsRef::as_ref));
        if known.contains(&word) {
            return Ok(());
        }
        let hint = match nearest(word, known.iter().copied()) {
            Some(right) => format!("did you mean `{right}`?"),
            None => format!("expected one of `{}`", known.join("`, `")),
        };
        self.refuse(path, format!("unknown {kind} `{word}`"), Some(&hint))
    }

    /// Reads a file that the experiment names at `place`. If the file uses an environment variable
    /// that is not set, this notes that and gives `None`, so that `doctor` can list all that is
    /// missing at once.
    pub fn include<T>(
        &mut self,
        place: &[impl AsRef<str>],
        relative: &Path,
        load: fn(&Path) -> Result<T, InputError>,
    ) -> Result<Option<T>, InputError> {
        let path = self.base.join(relative);
        if !path.is_file() {
            let hint = Some("paths are relative to the experiment's file");
            return self.refuse(place, format!("there is no file {}", path.display()), hint);
        }
        match load(&path) {
            Err(InputError::UnsetVariable { name, diagnostic }) => {
                let line = diagnostic.line.map(|line| format!(":{line}"));
                let subject = format!("{}{}", relative.display(), line.unwrap_or_default());
                let what = format!("the environment variable `{name}`: set it");
                self.unset.push(Lack::new(subject, what));
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// Refuses a part that names what the experiment lacks.
    fn scope(&self, arms: &[Arm]) -> Result<Scope, InputError> {
        let names = arms.iter().map(|arm| &arm.name);
        let arms = Vec::from_iter(names.chain(&self.unread).cloned());
        for name in &self.part.arms {
            self.expect_known(&["arms"], ("arm", name), &arms)?;
        }
        if let Some(services) = &self.services {
            for name in &self.part.services {
                self.expect_known(&["services"], ("service", name), services)?;
            }
        }
        Ok(Scope {
            part: self.part.clone(),
            services: self.services.clone().unwrap_or_default(),
            arms,
        })
    }

    fn runtime(&self) -> Result<String, InputError> {
        let known = Vec::from_iter(runtime::names());
        let name = self.file.runtime.as_deref().unwrap_or(known[0]);
        self.expect_known(&["runtime"], ("runtime", name), &known)?;
        Ok(name.to_owned())
    }

    fn services(&mut self) -> Result<Vec<(PathBuf, Descriptor)>, InputError> {
        if self.file.services.is_empty() {
            return self.refuse(&["services"], "the experiment has no service", None);
        }
        let (mut services, mut names) = (Vec::new(), Vec::<String>::new());
        for (index, path) in self.file.services.iter().enumerate() {
            let place = ["services", &index.to_string()];
            let Some(descriptor) = self.include(&place, path, Descriptor::load)? else {
                continue;
            };
            self.expect_new(&place, ("services", &descriptor.name), &names)?;
            names.push(descriptor.name.clone());
            services.push((self.base.join(path), descriptor));
        }
        self.services = self.unset.is_empty().then_some(names);
        Ok(services)
    }

    /// The arms in the file's order. Of those that a matrix gives, each runs once, and not at all
    /// if a named arm is the same.
    fn arms(&mut self) -> Result<Vec<Arm>, InputError> {
        let (named, cells) = (self.named_arms()?, self.matrix_arms()?);
        let mut crossed: Vec<(Vec<String>, Arm)> = Vec::new();
        for (place, arm) in cells {
            if !(named.iter().chain(&crossed)).any(|(_, other)| other.repeats(&arm)) {
                crossed.push((place, arm));
            }
        }
        let tables = self.document.value().as_object().into_iter().flatten();
        let mut tables = tables.filter(|(key, _)| ["arms", "matrix"].contains(&key.as_str()));
        let placed = match tables.next() {
            Some((key, _)) if key == "arms" => [named, crossed].concat(),
            _ => [crossed, named].concat(),
        };
        let (mut arms, mut names) = (Vec::new(), Vec::new());
        for (place, arm) in placed {
            self.expect_new(&place, ("arms", &arm.name), &names)?;
            names.push(arm.name.clone());
            arms.push(arm);
        }
        if self.file.arms.is_empty() && self.file.matrix == Value::Null {
            arms.extend(self.sole_arm()?);
        }
        Ok(arms)
    }

    /// Names become folders, so two that differ only in case or signs are one.
    fn expect_new(
        &self,
        place: &[impl AsRef<str>],
        (kind, name): (&str, &str),
        taken: &[String],
    ) -> Result<(), InputError> {
        let slug = folder::slug(name);
        let title = match taken.iter().find(|other| folder::slug(other) == slug) {
            None => return Ok(()),
            Some(other) if other == name => format!("two {kind} are called `{name}`"),
            Some(other) => format!("the {kind} `{other}` and `{name}` would share a folder"),
        };
        self.refuse(place, title, Some("give this one another `name`"))
    }
}
