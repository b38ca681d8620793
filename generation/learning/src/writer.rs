//! Turns requests into a suite, with the set-up that they need.

use std::borrow::Cow;
use std::collections::HashSet;
use std::sync::LazyLock;

use indexmap::IndexMap;
use regex::Regex;
use serde_json::Value;
use tecton_suite::setup::{Needs, Setup, Step, fill};
use tecton_suite::{Annotations, Manifest, Suite, Test, User};

use crate::form::Form;
use crate::knowledge::Knowledge;
use crate::phase::Phase;
use crate::request::{Request, parts, reference};

/// A placeholder after percent-encoding.
static ENCODED: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"%7B%7B(unique|[\w-]+\.[\w-]+)%7D%7D").expect("the pattern is fixed")
});
/// Marks a placeholder that stands for a number, and so loses its quotes in a JSON body.
const NUMBER: &str = "number:";

/// A test on its way into a suite.
#[derive(Clone)]
pub(crate) struct Entry {
    /// The index of its operation. A stray has none.
    pub form: Option<usize>,
    /// A test of the offline suite is there already. Any other is written from its request.
    pub test: Option<Test>,

    pub request: Option<Request>,
    pub strategy: Cow<'static, str>,
    pub phase: Phase,
    /// Whether it is known from an earlier round.
    pub is_replay: bool,
}

pub(crate) struct Writer<'a> {
    pub forms: &'a [Form<'a>],
    pub knowledge: &'a Knowledge,
    /// The names in the auth file.
    pub users: &'a [String],
}

impl Writer<'_> {
    /// The suite, in the order of the phases, and the entries that are in it by their tests' ids.
    pub fn write(
        &self,
        mut entries: Vec<Entry>,
        manifest: &Manifest,
    ) -> (Suite, Annotations, IndexMap<String, Entry>) {
        entries.sort_by_key(|entry| entry.phase);
        let (mut tests, mut annotations, mut written) =
            (Vec::new(), Annotations::default(), IndexMap::new());
        let mut used = HashSet::new();
        for mut entry in entries {
            let test = entry.test.take().or_else(|| {
                let (form, request) = (&self.forms[entry.form?], entry.request.as_ref()?);
                self.test(form, request, request.id(&form.operation.name))
            });
            let test = test.filter(|test| {
                let request = entry
                    .request
                    .clone()
                    .unwrap_or_else(|| Request::new(Value::Null, self.name(&test.user)));
                self.add_setup(test, &request, &mut annotations.setup, &mut used)
                    .is_some()
            });
            if let Some(test) = test.filter(|it| !written.contains_key(&it.id)) {
                (annotations.strategies).insert(test.id.clone(), entry.strategy.clone());
                written.insert(test.id.clone(), entry);
                tests.push(test);
            }
        }
        for (step, it) in &mut annotations.setup.steps {
            it.binds
                .retain(|name, _| used.contains(&format!("{step}.{name}")));
            annotations.strategies.insert(step.clone(), "setup".into());
        }
        let mut manifest = manifest.clone();
        manifest.tests = tests.len() as u64;
        for summary in &mut manifest.operations {
            summary.tests = tests
                .iter()
                .filter(|it| it.operation == summary.operation)
                .count() as u64;
        }
        (Suite { manifest, tests }, annotations, written)
    }

    pub fn user(&self, name: Option<&String>) -> User {
        match name {
            _ if name == self.users.first() => User::First,
            Some(name) => User::Named(name.clone()),
            None => User::Nobody,
        }
    }

    fn name(&self, user: &User) -> Option<String> {
        match user {
            User::First => self.users.first().cloned(),
            User::Named(name) => Some(name.clone()),
            User::Nobody => None,
        }
    }

    /// Adds the steps that a test needs, and notes in `used` the names that are asked of them.
    fn add_setup(
        &self,
        test: &Test,
        request: &Request,
        setup: &mut Setup,
        used: &mut HashSet<String>,
    ) -> Option<()> {
        self.knowledge.steps(request).ok()?;
        let needs = self.add_steps(&test.operation, request, setup, used)?;
        if !needs.is_empty() || request.is_unique() {
            // Reads share their things. Each write has its own, so it cannot affect another test.
            let fresh = !request.needs().is_empty() && !test.is_read();
            setup
                .needs
                .insert(test.id.clone(), Needs::new(needs, fresh));
        }
        Some(())
    }

    /// Adds each step after those that it needs in turn, and returns the request's own.
    fn add_steps(
        &self,
        operation: &str,
        request: &Request,
        setup: &mut Setup,
        used: &mut HashSet<String>,
    ) -> Option<Vec<String>> {
        used.extend(
            request
                .references()
                .iter()
                .map(|(step, name)| format!("{step}.{name}")),
        );
        let (mut needs, knowledge) = (request.needs(), self.knowledge);
        let account = knowledge.account_step(operation, request.user.as_ref());
        if let Some(step) = account.filter(|it| !needs.contains(it)) {
            needs.insert(0, step.clone());
        }
        for step in &needs {
            if !setup.steps.contains_key(step) {
                let thing = knowledge.thing(step)?;
                let form = self
                    .forms
                    .iter()
                    .find(|it| it.operation.name == thing.operation)?;
                // What makes an account cannot rest on one.
                let earlier = match knowledge.accounts.values().any(|it| it == step) {
                    true => Vec::new(),
                    false => self.add_steps("", &thing.request, setup, used)?,
                };
                let mut made = Step::new(
                    self.test(form, &thing.request, step.clone())?,
                    earlier,
                    thing.binds.clone(),
                );
                made.once = thing.once;
                setup.steps.insert(step.clone(), made);
            }
        }
        Some(needs)
    }

    fn test(&self, form: &Form, request: &Request, id: String) -> Option<Test> {
        let (mut marked, mut sample) = (request.inputs.clone(), request.inputs.clone());
        for (pointer, value) in parts(&request.inputs) {
            let Some(text) = value.as_str().filter(|it| it.contains("{{")) else {
                continue;
            };
            let typical = form
                .slots
                .iter()
                .find(|it| it.pointer == pointer)
                .map(|it| &it.values[0]);
            // What set-up binds is taken to be as valid as the input's typical value.
            *sample.pointer_mut(&pointer)? = match (reference(value), typical) {
                (Some(_), Some(typical)) => typical.clone(),
                _ => fill(text, |_| Some("abcdef".to_owned())).into(),
            };
            let is_number = |(step, name): (&str, &str)| {
                self.knowledge
                    .thing(step)
                    .is_some_and(|it| it.numbers.iter().any(|it| it == name))
            };
            if pointer.starts_with("/body")
                && reference(value).is_some_and(is_number)
                && typical.is_none_or(Value::is_number)
            {
                *marked.pointer_mut(&pointer)? = format!("{NUMBER}{text}").into();
            }
        }
        let valid = form.operation.request(&sample)?.valid;
        let mut test = form.operation.request(&request.inputs)?;
        let media_type = test
            .headers
            .get("content-type")
            .cloned()
            .unwrap_or_default();
        if media_type.contains("json") && marked != request.inputs {
            let body = form.operation.request(&marked)?.body?;
            let quoted = format!("\"{NUMBER}{{{{");
            let mut pieces = body.split(&quoted);
            let start = pieces.next()?.to_owned();
            test.body = Some(pieces.fold(start, |body, it| {
                body + "{{" + &it.replacen("}}\"", "}}", 1)
            }));
        }
        let is_form = media_type.contains("urlencoded");
        for text in [&mut test.target]
            .into_iter()
            .chain(test.body.iter_mut().filter(|_| is_form))
            .chain(test.headers.get_mut("cookie"))
        {
            *text = ENCODED.replace_all(text, "{{$1}}").into_owned();
        }
        Some(Test {
            id,
            valid,
            user: self.user(request.user.as_ref()),
            ..test
        })
    }
}
