//! What a learner offers to a model: the operations that are still refused after a few rounds.

use serde_json::Value;
use tecton_suite::secret::MASK;

use crate::Learner;
use crate::names::Name;
use crate::request::{Request, parts};
use crate::review::{json, values::is_harmless};

/// The rounds that the search has to itself.
const ROUNDS_ALONE: u32 = 3;

/// A request that the service refused, with secrets masked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refusal {
    /// The index of its operation in the spec.
    pub operation: usize,
    /// Its inputs.
    pub request: Value,
    /// The status of the answer.
    pub status: u16,
    /// The body of the answer.
    pub answer: String,
}

impl Learner<'_> {
    /// After the third round: the furthest refusal of each operation that has accepted nothing.
    /// After any other round there are none, so that each operation costs one prompt at most.
    pub fn refusals(&self) -> Vec<Refusal> {
        let is_due = self.settings.learn_model
            && self.rounds == ROUNDS_ALONE
            && self.rounds < self.settings.rounds();
        let operations = self
            .knowledge
            .operations
            .values()
            .zip(&self.progress)
            .enumerate();
        let refused = operations.filter(|(_, (known, _))| is_due && known.accepted.is_empty());
        let refusals = refused.filter_map(|(operation, (_, progress))| {
            let (request, status, answer) = progress.last_refusal.as_ref()?;
            let answer = json(answer).map_or_else(|| answer.clone(), |it| masked(&it).to_string());
            Some(Refusal {
                operation,
                request: masked(&request.inputs),
                status: *status,
                answer,
            })
        });
        refusals.collect()
    }

    /// Has the next round try `inputs` in place of those of the operation's refusal.
    pub fn suggest(&mut self, operation: usize, mut inputs: Value) {
        let Some((refused, _, _)) = self
            .progress
            .get(operation)
            .and_then(|it| it.last_refusal.as_ref())
        else {
            return;
        };
        // A refusal may have steered the model, so a host or a secret in its reply is not taken.
        for (pointer, value) in parts(&inputs.clone()) {
            let is_foreign = |text: &str| {
                text.contains(MASK)
                    || text.contains("//") && !is_example_url(text)
                    || !text.contains([' ', '{'])
                        && !text.is_empty()
                        && !is_harmless(text)
                        && !is_example_url(text)
            };
            if let Some(place) = inputs
                .pointer_mut(&pointer)
                .filter(|_| value.as_str().is_some_and(is_foreign))
            {
                *place = refused.get(&pointer).cloned().unwrap_or("text".into());
            }
        }
        let request = Request {
            inputs,
            ..refused.clone()
        };
        if self.knowledge.flaw(&request).is_none() {
            self.progress[operation].suggested = Some(request);
            self.idle_rounds = 0;
        }
    }
}

fn is_example_url(text: &str) -> bool {
    let host = text
        .split_once("://")
        .and_then(|(_, rest)| rest.split('/').next());
    host == Some("example.com") && text.matches("//").count() == 1
}

fn masked(json: &Value) -> Value {
    let mut masked = json.clone();
    for (pointer, _) in parts(json)
        .into_iter()
        .filter(|(at, it)| it.is_string() && Name::at(at, &[]).is_secret())
    {
        masked
            .pointer_mut(&pointer)
            .into_iter()
            .for_each(|it| *it = MASK.into());
    }
    masked
}
