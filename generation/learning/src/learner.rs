//! The learner: it proposes rounds, takes in their exchanges, and freezes a suite.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use tecton_generator::{GenerateError, Options, Pool, Spec, generate_annotated, survey};
use tecton_suite::exchanges::Observation;
use tecton_suite::{Annotations, Exchange, Manifest, Suite, User};

use crate::form::Form;
use crate::knowledge::Knowledge;
use crate::phase::{self, Phase};
use crate::propose::{self, Progress, links::Link};
use crate::request::Request;
use crate::writer::{Entry, Writer};
use crate::{Instances, Learning, deleted, review};

/// Learning stops after this many rounds in a row that bring nothing.
const PATIENCE: u32 = 2;
/// The most tests of the strategies that can be applied to one operation's accepted requests.
const VARIATIONS: usize = 400;
/// How many of those the frozen suite has, over all operations.
const FROZEN_VARIATIONS: usize = 1200;
/// The time that the frozen suite may take before rounds give way to it, and the most that they
/// give, as a share of `learn_seconds`.
const FROZEN_SHARE: f64 = 0.5;

/// Learns from one service.
pub struct Learner<'a> {
    pub(crate) forms: Vec<Form<'a>>,
    pub(crate) links: Vec<Link>,
    pub(crate) settings: Learning,
    pub(crate) instances: Instances,
    pub(crate) knowledge: Knowledge,
    /// One for each form.
    pub(crate) progress: Vec<Progress>,
    /// The ids of the requests that have been proposed.
    pub(crate) proposed: HashSet<String>,
    /// The ids of accepted requests that the service refused when they were sent again.
    pub(crate) unrepeatable: HashSet<String>,
    /// The keys of `values` under which fresh instances have listed different ids.
    pub(crate) unstable: HashSet<String>,
    /// The most probes that one round has fired.
    pub(crate) most_probes: u64,
    pub(crate) rounds: u32,
    /// The names in the auth file.
    names: Vec<String>,
    /// The suite that `generate` gives. It is part of the frozen suite.
    offline: Vec<Entry>,
    manifest: Manifest,
    seed: u64,
    pub(crate) idle_rounds: u32,
    /// How long each round took.
    seconds: Vec<f64>,
}

/// A suite whose exchanges a [`Learner`] wants to see.
#[non_exhaustive]
pub struct Round {
    /// Its tests.
    pub suite: Suite,
    /// Their set-up and strategies.
    pub annotations: Annotations,
    pub(crate) entries: IndexMap<String, Entry>,
}

impl<'a> Learner<'a> {
    /// A learner that knows only the spec and the providers' values in `pool`.
    pub fn new(
        spec: &'a Spec,
        pool: &Pool,
        options: &Options,
        settings: Learning,
        instances: Instances,
    ) -> Result<Self, GenerateError> {
        let (suite, annotations) = generate_annotated(spec, pool, options)?;
        // Learning chooses users, names and order itself, and takes only the changes to inputs.
        let mut wide = options.clone();
        (wide.budget, wide.tests_per_input) = (VARIATIONS, 0);
        (
            wide.fresh_values,
            wide.vary_users,
            wide.ordering,
            wide.rounds,
        ) = (false, false, false, false);
        let surveys = spec.operations().iter().zip(survey(spec, pool, &wide)?);
        let forms = Vec::from_iter(surveys.map(|(operation, survey)| Form::new(operation, survey)));
        let offline = Vec::from_iter(suite.tests.into_iter().map(|test| {
            Entry {
                form: forms
                    .iter()
                    .position(|it| it.operation.name == test.operation),
                strategy: annotations.strategies[&test.id].clone(),
                test: Some(test),
                request: None,
                phase: Phase::Deletion,
                is_replay: false,
            }
        }));
        let learner = Self {
            progress: forms.iter().map(|_| Progress::default()).collect(),
            links: propose::links::of(spec),
            knowledge: Knowledge::default(),
            proposed: HashSet::new(),
            unrepeatable: HashSet::new(),
            unstable: HashSet::new(),
            names: options.users.clone(),
            manifest: suite.manifest,
            seed: options.seed,
            seconds: Vec::new(),
            most_probes: 0,
            rounds: 0,
            idle_rounds: 0,
            forms,
            settings,
            instances,
            offline,
        };
        Ok(learner.knowing(Knowledge::default()))
    }

    /// The same learner, starting from what was learned before. What no longer fits the spec or
    /// the auth file is left out, with a warning in each suite's manifest.
    pub fn knowing(mut self, mut knowledge: Knowledge) -> Self {
        let is_known = |name: &String| self.forms.iter().any(|it| it.operation.name == *name);
        let has_user = |it: &Request| {
            it.user
                .as_ref()
                .is_none_or(|name| self.names.contains(name))
        };
        let gone = knowledge.operations.keys().filter(|it| !is_known(it));
        let mut warnings = Vec::from_iter(
            gone.map(|it| format!("the spec has no `{it}`, so what is known of it is left out")),
        );
        let strangers = knowledge
            .requests()
            .into_iter()
            .filter(|(_, it)| !has_user(it));
        let strangers =
            indexmap::IndexSet::<_>::from_iter(strangers.filter_map(|(_, it)| it.user.clone()));
        warnings.extend(strangers.iter().map(|it| {
            format!(
                "the auth file has no user `{it}`, so the requests known for that user are left out"
            )
        }));
        knowledge
            .setup
            .retain(|_, it| is_known(&it.operation) && has_user(&it.request));
        let mut earlier = std::mem::take(&mut knowledge.operations);
        for form in &self.forms {
            let operation = form.operation;
            let known = earlier.swap_remove(&operation.name);
            let harmful = self.settings.learn_harm && phase::sounds_harmful(form);
            let mut known = known.unwrap_or(crate::knowledge::Known {
                harmful,
                ..Default::default()
            });
            known.accepted.retain(has_user);
            known.kept.retain(|it| has_user(&it.request));
            knowledge.operations.insert(operation.name.clone(), known);
        }
        knowledge.prune();
        self.manifest.warnings.extend(warnings);
        Self { knowledge, ..self }
    }

    /// What has been learned so far.
    pub fn knowledge(&self) -> &Knowledge {
        &self.knowledge
    }

    /// The next round, or `None` once rounds bring nothing or a limit is reached.
    pub fn next_round(&mut self) -> Option<Round> {
        if self.rounds >= self.settings.rounds() || self.idle_rounds >= PATIENCE || self.is_late() {
            return None;
        }
        let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
        rng.set_stream(self.rounds.into());
        let mut entries = self.replays();
        for (form, request, strategy) in propose::round(self, &mut rng) {
            entries.push(self.entry(form, request, strategy.into(), false));
        }
        entries.retain(|it| self.instances == Instances::Fresh || it.phase < Phase::Deletion);
        let (suite, mut annotations, entries) = self.writer().write(entries, &self.manifest);
        annotations.observe = true;
        (!suite.tests.is_empty()).then_some(Round {
            suite,
            annotations,
            entries,
        })
    }

    /// Takes in a round's exchanges, in the order in which they happened, and the time that it took.
    pub fn learn(&mut self, round: Round, exchanges: &[(Exchange, Observation)], seconds: f64) {
        let is_fruitful = review::round(self, &round, exchanges);
        self.idle_rounds = if is_fruitful { 0 } else { self.idle_rounds + 1 };
        self.rounds += 1;
        self.seconds.push(seconds);
    }

    /// The suite to keep: what was learned, the strategies' variations of it, and the offline suite.
    /// It depends on the knowledge and the seed alone.
    pub fn freeze(&self) -> (Suite, Annotations) {
        let mut entries = self.replays();
        // The offline suite reads before anything is written, as it does on its own.
        let (reads, writes): (Vec<_>, _) =
            self.offline().partition(|it| it.phase == Phase::FirstRead);
        entries.extend(reads);
        let each = FROZEN_VARIATIONS / self.knowledge.accepted_operations().max(1);
        for (index, (form, known)) in self
            .forms
            .iter()
            .zip(self.knowledge.operations.values())
            .enumerate()
        {
            for (baseline, it) in known
                .accepted
                .first()
                .into_iter()
                .cycle()
                .zip(form.variations.iter().take(each))
            {
                entries.push(self.entry(
                    index,
                    form.varied(baseline, it),
                    it.strategy.into(),
                    false,
                ));
            }
            let listed = propose::listed::requests(self, index)
                .into_iter()
                .take(each / 2);
            entries.extend(listed.map(|it| self.entry(index, it, "listed".into(), false)));
        }
        entries.extend(writes);
        for (index, known) in self.knowledge.operations.values().enumerate() {
            for kept in known.kept.iter().filter(|it| it.late) {
                let entry = self.entry(
                    index,
                    kept.request.clone(),
                    kept.strategy.clone().into(),
                    true,
                );
                entries.push(Entry {
                    phase: entry.phase.max(Phase::Change),
                    ..entry
                });
            }
        }
        let (mut suite, mut annotations, _) = self.writer().write(entries, &self.manifest);
        deleted::add_reads(&mut suite, &mut annotations);
        (suite, annotations)
    }

    /// Whether another round like the last would overrun the rounds' time.
    ///
    /// With 200 s for rounds, a frozen suite of 160 s leaves them 140, so that both end in 300 s.
    /// On a shared instance they keep it all, since a suite that falls behind is thinned out there.
    fn is_late(&self) -> bool {
        let end = self.seconds.iter().chain(self.seconds.last()).sum::<f64>();
        let left = f64::from(self.settings.learn_seconds) - end;
        let share = FROZEN_SHARE * f64::from(self.settings.learn_seconds);
        let may_give_way = self.instances == Instances::Fresh && left < share;
        left < 0.0 || may_give_way && self.frozen_seconds() > share + left
    }

    /// How long the frozen suite would take, at each operation's pace in the last round.
    fn frozen_seconds(&self) -> f64 {
        let names = self.forms.iter().map(|it| &it.operation.name);
        let pace = HashMap::<_, _>::from_iter(names.zip(self.progress.iter().map(|it| it.seconds)));
        let (suite, _) = self.freeze();
        let tests = suite.tests.iter();
        tests.filter_map(|it| pace.get(&it.operation)).sum()
    }

    /// Each user in the auth file, and then nobody.
    pub(crate) fn users(&self) -> Vec<Option<String>> {
        self.names.iter().cloned().map(Some).chain([None]).collect()
    }

    /// All that is known, to be sent again. Only what a round adds to this is new.
    fn replays(&self) -> Vec<Entry> {
        let known = || self.knowledge.operations.values().enumerate();
        let accepted =
            known().flat_map(|(form, it)| it.accepted.iter().map(move |it| (form, it, "accepted")));
        let kept = known().flat_map(|(form, it)| {
            it.kept
                .iter()
                .filter(|it| !it.late)
                .map(move |it| (form, &it.request, &*it.strategy))
        });
        let entry = |(form, request, by): (_, &Request, &str)| {
            self.entry(form, request.clone(), by.to_owned().into(), true)
        };
        accepted.chain(kept).map(entry).collect()
    }

    /// The offline suite, in which a user who is let in takes over from a first user who is not.
    fn offline(&self) -> impl Iterator<Item = Entry> {
        self.offline.iter().cloned().map(|mut entry| {
            let (Some(form), Some(test)) = (entry.form, &mut entry.test) else {
                return entry;
            };
            let (phase, users) = (
                phase::of(self.forms[form].operation, None, &self.knowledge),
                self.knowledge.operations[form].likely_users(&self.users()),
            );
            // Its second reads stay behind its writes.
            entry.phase = if phase == Phase::FirstRead && entry.strategy == "rereads" {
                Phase::Change
            } else {
                phase
            };
            if test.user == User::First && !users.contains(&self.users()[0]) {
                test.user = self.writer().user(users[0].as_ref());
            }
            entry
        })
    }

    fn entry(
        &self,
        form: usize,
        request: Request,
        strategy: std::borrow::Cow<'static, str>,
        is_replay: bool,
    ) -> Entry {
        let phase = phase::of(self.forms[form].operation, Some(&request), &self.knowledge);
        Entry {
            form: Some(form),
            test: None,
            request: Some(request),
            strategy,
            phase,
            is_replay,
        }
    }

    fn writer(&self) -> Writer<'_> {
        Writer {
            forms: &self.forms,
            knowledge: &self.knowledge,
            users: &self.names,
        }
    }
}
