//! From a spec to the prompts that a model is sent.

mod question;
mod settings;
mod template;
mod wording;

use tecton_generator::{Component, Operation, Spec};
use tecton_mock::MockData;
use tecton_suite::hash;

pub(crate) use question::{Input, Questions};
pub use settings::{Context, Granularity, Prompting};
pub use template::Templates;

use crate::tokens;

/// The most inputs in one prompt, so that an answer fits a small model's limit.
const MAX_INPUTS: usize = 24;
/// What an answer takes for its frame, for each input, and for each column of `together`.
const ANSWER_TOKENS: [u64; 3] = [20, 75, 25];

/// A spec's prompts under some settings.
pub struct Plan<'a> {
    pub(crate) spec: &'a Spec,
    pub(crate) mock: Option<&'a MockData>,
    pub(crate) prompting: &'a Prompting,
    pub(crate) questions: Questions,
    pub(crate) prompts: Vec<Prompt>,
}

/// One request to a model.
#[derive(Clone, Debug)]
pub(crate) struct Prompt {
    /// The index of the operation that it is about.
    pub(crate) operation: usize,
    /// The inputs that need values, by the names that the prompt gives them.
    pub(crate) asked: Vec<(String, Input)>,
    /// The inputs that may only be columns of `together`.
    pub(crate) others: Vec<(String, Input)>,
    /// Whether it asks for values that belong together.
    pub(crate) together: bool,
    /// Whether it holds mock data.
    pub(crate) has_mock: bool,
    pub(crate) form: Form,
    pub(crate) system: String,
    pub(crate) user: String,
}

/// What a reply is asked to be.
#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// Classed lists of values of any type.
    Lists,
    /// A few values under each of these names, which fit the component.
    Typed(Vec<(String, Component)>),
    /// A corrected request.
    Correction,
}

impl<'a> Plan<'a> {
    /// Writes the prompts. With `mock`, each holds the part of the data that concerns it.
    pub fn new(spec: &'a Spec, prompting: &'a Prompting, mock: Option<&'a MockData>) -> Self {
        let mut plan = Self {
            spec,
            mock,
            prompting,
            questions: Questions::of(spec, prompting.granularity),
            prompts: Vec::new(),
        };
        let mut prompts = Vec::new();
        for inputs in &plan.questions.inputs {
            let is_asked = |input: &Input| {
                plan.questions.homes[input.question] == *input && plan.component(input).is_open()
            };
            let asked = Vec::from_iter(inputs.iter().copied().filter(is_asked));
            let size = match prompting.granularity {
                Granularity::Operation => asked
                    .len()
                    .div_ceil(asked.len().div_ceil(MAX_INPUTS).max(1)),
                Granularity::Component => 1,
            };
            prompts.extend(
                asked
                    .chunks(size.max(1))
                    .map(|part| plan.prompt(part, true)),
            );
        }
        plan.prompts = prompts;
        plan
    }

    /// Whether any prompt holds mock data. If none does, they are the same as without it.
    pub fn has_mock(&self) -> bool {
        self.prompts.iter().any(|prompt| prompt.has_mock)
    }

    pub(crate) fn operation(&self, input: &Input) -> &'a Operation {
        &self.spec.operations()[input.operation]
    }

    pub(crate) fn component(&self, input: &Input) -> &'a Component {
        &self.operation(input).components[input.component]
    }

    /// Each prompt with a name for it in a Batch file. The name leaves out the wording, so that
    /// answers to edited prompts can still be imported.
    pub(crate) fn named(&self) -> impl Iterator<Item = (String, &Prompt)> {
        let Prompting {
            context,
            granularity,
            ..
        } = self.prompting;
        let mock = if self.has_mock() { "-mock" } else { "" };
        self.prompts.iter().map(move |prompt| {
            let operation = &self.spec.operations()[prompt.operation].name;
            let inputs = prompt
                .asked
                .iter()
                .map(|(_, input)| &*self.component(input).family);
            let hash = hash::of_bytes(format!("{operation} {}", Vec::from_iter(inputs).join(" ")));
            (
                format!("{context}-{granularity}{mock}-{}", &hash[..10]),
                prompt,
            )
        })
    }
}

impl Prompt {
    /// The estimated size of what is sent.
    pub(crate) fn tokens(&self) -> u64 {
        tokens::estimate(&self.system) + tokens::estimate(&self.user) + 2 * tokens::MESSAGE_OVERHEAD
    }

    /// The likely size of the answer, without hidden reasoning.
    pub(crate) fn answer_tokens(&self) -> u64 {
        let [frame, input, column] = ANSWER_TOKENS;
        let columns = if self.together {
            self.asked.len() + self.others.len()
        } else {
            0
        };
        frame + input * self.asked.len() as u64 + column * columns as u64
    }
}
