//! One small question that shows whether a model can be used, before a run depends on it.

use tecton_generator::Spec;
use tecton_input::Source;

use crate::answer::Answers;
use crate::backend::{self, Backend, Turn};
use crate::limiter::lock;
use crate::{JsonMode, Limiter, LlmError, Model, Plan, Policy, Prompting};

const SPEC: &str = "
openapi: 3.0.3
info: {title: Weather, version: '1'}
paths:
  /forecast:
    get:
      parameters:
        - {name: city, in: query, required: true, schema: {type: string}}
        - {name: days, in: query, required: true, schema: {type: integer, minimum: 1, maximum: 14}}
";
const TIMEOUT_S: u32 = 120;

/// How a model answered a prompt about two inputs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Probe {
    /// The variable whose key was sent, if one was.
    pub key_variable: Option<String>,
    /// The JSON mode that the backend took.
    pub json: JsonMode,
    /// The seconds that the answer took.
    pub seconds: f64,
    /// Whether the answer had a valid value for both inputs.
    pub is_usable: bool,
    /// Whether that took a second, typed prompt, as small models need.
    pub needs_types: bool,
    /// What was wrong with the reply, where that is known.
    pub trouble: Option<String>,
}

impl Model {
    /// Asks the backend, never the cache, and tries again only once.
    pub fn probe(&self) -> Result<Probe, LlmError> {
        let mut model = self.clone();
        (model.retries, model.outage_s) = (Some(1), None);
        model.deadline_s = Some(self.timeout_s.unwrap_or(TIMEOUT_S));
        let spec = Spec::parse(Source::from_text("probe.yaml", SPEC)).expect("a valid spec");
        let (limiter, prompting) = (Limiter::new(Policy::default()), Prompting::default());
        let (plan, backend) = (
            Plan::new(&spec, &prompting, None),
            Backend::new(&model, &limiter)?,
        );
        let mut answers = Answers::new(&plan, false);
        let mut ask = |prompt, round| {
            let reply = backend.complete(prompt, Turn { repeat: 1, round })?;
            answers.take(prompt, &reply.text);
            Ok::<_, LlmError>((reply, answers.missing(prompt)))
        };
        let (first, mut missing) = ask(&plan.prompts[0], 0)?;
        let typed = (!missing.is_empty()).then(|| plan.typed_prompt(&missing));
        if let Some(typed) = &typed {
            missing = ask(typed, 1)?.1;
        }
        Ok(Probe {
            key_variable: backend::key(self)?
                .and(self.key_variable())
                .map(str::to_owned),
            json: lock(&backend.dialect).json,
            seconds: first.seconds,
            is_usable: missing.is_empty(),
            needs_types: typed.is_some(),
            trouble: first.trouble,
        })
    }
}
