//! Runs the steps of a suite's set-up as tests come to need them, and fills their names in.
//!
//! It sends nothing itself. For each test it says what to send next, and is told the answer.

use std::collections::{HashMap, VecDeque};

use indexmap::IndexMap;
use tecton_suite::exchange::NOT_RUN;
use tecton_suite::setup::{
    FAILED_STEP, Setup, Source, Step, UNIQUE, fill, fill_test, placeholders,
};
use tecton_suite::{Exchange, Test, hash};

use crate::Answer;

/// The length of `{{unique}}`. Letters suit most rules for names, and six seldom collide.
const UNIQUE_LETTERS: usize = 6;

/// The values that a step gave, or why it gave none.
type Outcome = Result<HashMap<String, String>, String>;

/// What set-up has made on one instance.
pub(crate) struct Bindings<'a> {
    setup: &'a Setup,
    /// Makes `{{unique}}` differ from that of an earlier run against the same instance.
    salt: u64,
    shared: HashMap<&'a str, Outcome>,
    /// How many tests were not run, by the reason.
    not_run: IndexMap<String, usize>,
}

/// One test, with the steps that it needs.
pub(crate) struct Case<'a, 'b> {
    bindings: &'b mut Bindings<'a>,
    test: Option<&'b Test>,
    id: &'b str,
    /// The steps that are still to run.
    steps: VecDeque<&'a Step>,
    /// The steps that run anew for this test, and what each gave once it has.
    own: HashMap<&'a str, Option<Outcome>>,
}

/// What to do next for a test.
pub(crate) enum Next {
    /// Send this, and pass the answer to [`Case::answered`].
    Step(Test),
    /// Send the test itself.
    Test(Test),
    /// Record this in place of the test, whose set-up has failed.
    NotRun(Box<Exchange>),
}

impl<'a> Bindings<'a> {
    pub(crate) fn new(setup: &'a Setup, salt: u64) -> Self {
        Self {
            setup,
            salt,
            shared: HashMap::new(),
            not_run: IndexMap::new(),
        }
    }

    /// Forgets what was made, since the instance has been replaced.
    pub(crate) fn clear(&mut self) {
        self.shared.clear();
    }

    /// One line for each way in which set-up has failed.
    pub(crate) fn failures(&self) -> Vec<String> {
        let line = |(why, &count): (&String, _)| match count {
            1 => format!("{why}, so 1 test was not run"),
            _ => format!("{why}, so {count} tests were not run"),
        };
        self.not_run.iter().map(line).collect()
    }

    pub(crate) fn case<'b>(&'b mut self, test: &'b Test) -> Case<'a, 'b> {
        let (steps, own) = (self.setup.before(&test.id), self.setup.anew(&test.id));
        let own = own.into_iter().map(|name| (name, None)).collect();
        Case {
            bindings: self,
            test: Some(test),
            id: &test.id,
            steps: steps.into(),
            own,
        }
    }
}

impl<'a> Case<'a, '_> {
    /// `None` once the test has been dealt with.
    pub(crate) fn next(&mut self) -> Option<Next> {
        let test = self.test?;
        if !self.bindings.setup.needs.contains_key(self.id) {
            return self.test.take().cloned().map(Next::Test);
        }
        let next = self.next_step().and_then(|step| match step {
            Some(step) => self.filled(&step.request).map(Next::Step),
            None => self.filled(test).map(Next::Test),
        });
        if !matches!(next, Ok(Next::Step(_))) {
            self.test = None;
        }
        Some(next.unwrap_or_else(|why| {
            let error = Some(format!("{NOT_RUN}{why}"));
            *self.bindings.not_run.entry(why).or_default() += 1;
            let (test, start_us, latency_us) = (test.clone(), 0, 0);
            Next::NotRun(Box::new(Exchange {
                test,
                start_us,
                latency_us,
                response: None,
                error,
                log: None,
            }))
        }))
    }

    /// Takes the answer to the step that [`Self::next`] gave.
    pub(crate) fn answered(&mut self, answer: Option<&Answer>) {
        let Some(&step) = self.steps.front() else {
            return;
        };
        let name = &*step.request.id;
        let outcome = match answer {
            Some(answer) if answer.status.is_success() => Ok(self.bound(step, answer)),
            Some(answer) => Err(format!(
                "{FAILED_STEP}`{name}` got {}",
                answer.status.as_u16()
            )),
            None => Err(format!("{FAILED_STEP}`{name}` got no answer")),
        };
        match self.own.get_mut(name) {
            Some(own) => *own = Some(outcome),
            None => drop(self.bindings.shared.insert(name, outcome)),
        }
    }

    /// The first step that has not run yet, or the failure of one that has.
    fn next_step(&mut self) -> Result<Option<&'a Step>, String> {
        while let Some(&step) = self.steps.front() {
            match self.outcome(&step.request.id) {
                None => return Ok(Some(step)),
                Some(Err(why)) => return Err(why.clone()),
                Some(Ok(_)) => self.steps.pop_front(),
            };
        }
        Ok(None)
    }

    fn outcome(&self, step: &str) -> Option<&Outcome> {
        self.own
            .get(step)
            .map_or_else(|| self.bindings.shared.get(step), Option::as_ref)
    }

    /// The value of a placeholder in the test or step with this `id`.
    fn value(&self, id: &str, placeholder: &str) -> Option<String> {
        if placeholder == UNIQUE {
            let owner = if self.own.contains_key(id) {
                self.id
            } else {
                ""
            };
            let hash = hash::of_bytes(format!("{} {owner} {id}", self.bindings.salt));
            let letter = |pair: &[u8]| {
                char::from(b'a' + ((u32::from(pair[0]) * 17 + u32::from(pair[1])) % 26) as u8)
            };
            return Some(
                hash.as_bytes()
                    .chunks(2)
                    .take(UNIQUE_LETTERS)
                    .map(letter)
                    .collect(),
            );
        }
        let (step, name) = placeholder.split_once('.')?;
        self.outcome(step)?.as_ref().ok()?.get(name).cloned()
    }

    fn filled(&self, request: &Test) -> Result<Test, String> {
        let texts = [&request.target]
            .into_iter()
            .chain(request.headers.values())
            .chain(&request.body);
        for placeholder in texts.flat_map(|text| placeholders(text)) {
            if let Some((step, name)) = placeholder.split_once('.')
                && self.outcome(step).is_some()
                && self.value(&request.id, placeholder).is_none()
            {
                return Err(format!(
                    "{FAILED_STEP}`{step}` got an answer with no `{name}`"
                ));
            }
        }
        Ok(fill_test(request, |placeholder| {
            self.value(&request.id, placeholder)
        }))
    }

    fn bound(&self, step: &Step, answer: &Answer) -> HashMap<String, String> {
        let body = String::from_utf8_lossy(&answer.body);
        let json = (!step.binds.is_empty())
            .then(|| serde_json::from_str(&body).ok())
            .flatten();
        let header = |name: &str| Some(answer.headers.get(name)?.to_str().ok()?.to_owned());
        let value = |source: &str| match Source::parse(source)? {
            Source::Text(text) => Some(fill(text, |it| self.value(&step.request.id, it))),
            source => source.read(header, &body, json.as_ref()),
        };
        let binds = step.binds.iter();
        (binds.filter_map(|(name, source)| Some((name.clone(), value(source)?)))).collect()
    }
}
