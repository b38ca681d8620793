//! Prompts and answers in OpenAI's Batch format, for models that answer offline.

use std::collections::HashMap;
use std::path::PathBuf;

use indexmap::IndexSet;
use serde_json::{Value, json};
use tecton_generator::Values;
use tecton_input::{InputError, Source};

use crate::answer::Answers;
use crate::backend::{Dialect, Reply};
use crate::recording::{About, Prompts};
use crate::{Model, Plan, ask};

/// Why a Batch output gave no answers.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum BatchError {
    /// A file cannot be read, or has a line that is no Batch output.
    #[error(transparent)]
    Input(#[from] InputError),
    /// No line gave a value.
    #[error(
        "no line has a usable answer to these prompts; give the spec and options that they were \
         exported with{}",
        first_problem.as_ref().map_or(String::new(), |problem| format!("\n  {problem}"))
    )]
    Empty {
        /// What was wrong with the first line.
        first_problem: Option<String>,
    },
}

/// Answers that were read from Batch output.
#[derive(Debug)]
#[non_exhaustive]
pub struct Imported {
    /// The recording, ready to be saved.
    pub values: Values,
    /// The number of prompts.
    pub prompts: usize,
    /// The number of those with a valid value for every input.
    pub answered: usize,
    /// The number of values left out because they quote the service's data.
    pub withheld: usize,
    /// What was wrong with single lines and prompts.
    pub warnings: Vec<String>,
}

impl Plan<'_> {
    /// The Batch input: one request a line, in the fields that `model` accepts.
    pub fn export(&self, model: &Model) -> String {
        let dialect = Dialect::of(model);
        let line = |(id, prompt)| {
            let body = dialect.body(prompt, None);
            format!(
                "{}\n",
                json!({"custom_id": id, "method": "POST", "url": "/v1/chat/completions", "body": body})
            )
        };
        self.named().map(line).collect()
    }

    /// Reads Batch output and error files, in any order of lines. Several answers to one prompt
    /// add up, so a second batch can fill the gaps of the first.
    pub fn import(&self, files: &[PathBuf]) -> Result<Imported, BatchError> {
        let prompts = Vec::from_iter(self.named());
        let index = HashMap::<_, _>::from_iter(
            prompts
                .iter()
                .enumerate()
                .map(|(at, (id, _))| (id.as_str(), at)),
        );
        let (mut replies, mut models, mut warnings) = (Vec::new(), IndexSet::new(), Vec::new());
        for file in files {
            let source = Source::read(file)?;
            for (place, line) in lines(&source, &mut warnings)? {
                let id = line["custom_id"].as_str().unwrap_or_default();
                let body = &line["response"]["body"];
                let Some(&at) = index.get(id) else {
                    warnings.push(format!("{place}: `{id}` is not one of these prompts"));
                    continue;
                };
                if let Some(reply) = Reply::read(body, prompts[at].1) {
                    models.extend(body["model"].as_str().map(str::to_owned));
                    replies.push((at, reply));
                } else {
                    let error = line["error"]["message"]
                        .as_str()
                        .or(body["error"]["message"].as_str());
                    warnings.push(format!(
                        "{place}: `{id}` failed: {}",
                        error.unwrap_or("it has no response")
                    ));
                }
            }
        }
        replies.sort_by_key(|(at, _)| *at);
        let mut answers = Answers::new(self, true);
        replies
            .iter()
            .for_each(|(at, reply)| answers.take(prompts[*at].1, &reply.text));
        let mut values = answers.values();
        if values.operations.is_empty() {
            return Err(BatchError::Empty {
                first_problem: warnings.into_iter().next(),
            });
        }
        let mut answered = prompts.len();
        for (id, prompt) in &prompts {
            let missing = Vec::from_iter(
                answers
                    .missing(prompt)
                    .iter()
                    .map(|input| &*self.component(input).family),
            );
            if !missing.is_empty() {
                let operation = &self.spec.operations()[prompt.operation].name;
                warnings.push(format!(
                    "`{id}` ({operation}) has no valid value for {}",
                    missing.join(", ")
                ));
                answered -= 1;
            }
        }
        let replies = Vec::from_iter(replies.into_iter().map(|(_, reply)| (reply, false)));
        let usage = ask::usage(&Model::default(), &replies);
        values.about = json!(About {
            label: "model-written".to_owned(),
            model: Vec::from_iter(models).join(", "),
            prompts: Prompts::of(self),
            spec_hash: self.spec.hash().to_owned(),
            requests: usage.requests,
            prompt_tokens: usage.prompt_tokens,
            completion_tokens: usage.completion_tokens,
            tokens_estimated: usage.tokens_estimated,
            usable_share: answers
                .usable_share()
                .map(|share| (share * 1e4).round() / 1e4),
            withheld: answers.withheld,
        });
        let (prompts, withheld) = (prompts.len(), answers.withheld);
        Ok(Imported {
            values,
            prompts,
            answered,
            withheld,
            warnings,
        })
    }
}

/// Each line of Batch output with its place. A damaged line, as at the end of a download that was
/// cut short, does not cost the others.
fn lines(source: &Source, warnings: &mut Vec<String>) -> Result<Vec<(String, Value)>, InputError> {
    let (mut found, mut start) = (Vec::new(), 0);
    for (index, text) in source.text().split_inclusive('\n').enumerate() {
        let place = format!("{}:{}", source.name(), index + 1);
        match serde_json::from_str::<Value>(text) {
            Ok(line) if line.get("method").is_some() && line.get("response").is_none() => {
                let hint = Some("give the file with the answers");
                return Err(source
                    .error(Some(start..start + 1), "this is a Batch input", hint)
                    .into());
            }
            Ok(line) if line["custom_id"].is_string() => found.push((place, line)),
            _ if text.trim().is_empty() => {}
            _ => warnings.push(format!(
                "{place}: expected one JSON object with a `custom_id`"
            )),
        }
        start += text.len();
    }
    Ok(found)
}
