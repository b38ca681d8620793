//! Fills the templates with local context, global context and mock data.

use std::collections::HashSet;

use serde_json::Value;
use tecton_generator::{Component, Location};

use super::question::below_name;
use super::{Context, Form, Granularity, Input, Plan, Prompt};

/// The most inputs that a prompt offers as further columns of `together`.
const MAX_OTHERS: usize = 24;
const MAX_EXAMPLES: usize = 3;
/// Limits in characters, since one spec's doc can be a whole manual.
const MAX_DOC: usize = 700;
const MAX_EXAMPLE: usize = 200;
const MAX_DEFINITION: usize = 3000;
const MAX_DEFINITIONS: usize = 8000;

impl Plan<'_> {
    /// The prompt for `inputs`, which are of one operation and not empty.
    pub(crate) fn prompt(&self, inputs: &[Input], may_join: bool) -> Prompt {
        let operation = self.operation(&inputs[0]);
        let components = Vec::from_iter(inputs.iter().map(|input| self.component(input)));
        let is_global = self.prompting.context == Context::Global;
        let joins = may_join && is_global && self.prompting.granularity == Granularity::Operation;
        let others = if joins {
            self.others(inputs)
        } else {
            Vec::new()
        };
        let together = joins && inputs.len() + others.len() > 1;

        let shown = Vec::from_iter(
            inputs
                .iter()
                .chain(&others)
                .map(|input| self.component(input)),
        );
        let sample = |mock: &tecton_mock::MockData| {
            mock.sample(operation, &shown, self.prompting.mock_tokens)
        };
        let mock = self.mock.map(sample).unwrap_or_default();
        let mut definitions = String::new();
        for definition in operation.definitions(shown.iter().copied()) {
            if is_global && definitions.len() < MAX_DEFINITIONS {
                definitions += &(shortened(&definition.text, MAX_DEFINITION) + "\n");
            }
        }

        let asked = Vec::from_iter(
            self.names(&components)
                .into_iter()
                .zip(inputs.iter().copied()),
        );
        let others = Vec::from_iter(
            others
                .iter()
                .map(|o| (self.component(o).family.clone(), *o)),
        );
        let line =
            |(name, input): &(String, Input)| self.line(name, self.component(input), &definitions);
        let lines = Vec::from_iter(asked.iter().map(line)).join("\n");
        let other_names = Vec::from_iter(others.iter().map(|other| &*other.0)).join(", ");
        let doc = shortened(operation.doc.as_deref().unwrap_or_default(), MAX_DOC);
        let signature = shortened(&without_docs(&operation.signature), MAX_DEFINITION);
        let mut fields = vec![
            ("mock", mock.trim()),
            ("inputs", &lines),
            ("together", if together { "yes" } else { "" }),
            ("others", &other_names),
        ];
        if is_global {
            fields.extend([
                ("api", self.spec.title()),
                ("operation", &operation.name),
                ("doc", &doc),
                ("signature", &signature),
                ("definitions", definitions.trim_end()),
            ]);
        }
        let templates = &self.prompting.templates;
        Prompt {
            form: Form::Lists,
            operation: inputs[0].operation,
            system: templates.instructions.fill(&[]),
            user: templates.prompt.fill(&fields),
            has_mock: !mock.trim().is_empty(),
            asked,
            others,
            together,
        }
    }

    /// The prompt for a model that could not answer the usual one: it asks for less, in a simpler form.
    pub(crate) fn typed_prompt(&self, inputs: &[Input]) -> Prompt {
        let mut prompt = self.prompt(inputs, false);
        let typed = prompt.asked.iter().map(|(name, input)| {
            let mut component = self.component(input).clone();
            // The schema must give away no more than the words do.
            if self.prompting.context == Context::None {
                component.constraints = Default::default();
            }
            (name.clone(), component)
        });
        let typed = Vec::from_iter(typed);
        let keys = Vec::from_iter(
            typed
                .iter()
                .map(|(name, _)| format!("{}:[]", Value::from(&**name))),
        );
        prompt.user += &format!(
            "\n\nThis time, give only two or three typical values for each input, as JSON in this form:\n{{{}}}",
            keys.join(",")
        );
        prompt.form = Form::Typed(typed);
        prompt
    }

    /// The operation's other inputs that may have to agree with `asked`: its parameters, and the
    /// flags and enums beside an asked property.
    fn others(&self, asked: &[Input]) -> Vec<Input> {
        let parent = |input: &Input| {
            self.component(input)
                .family
                .rsplit_once('.')
                .map(|(p, _)| p)
        };
        let matters = |input: &&Input| {
            let component = self.component(input);
            let is_beside = || {
                asked.iter().any(|one| {
                    self.component(one).location == Location::Body && parent(one) == parent(input)
                })
            };
            !asked.contains(input)
                && (component.location != Location::Body || !component.is_open() && is_beside())
        };
        let inputs = self.questions.inputs[asked[0].operation].iter();
        inputs.filter(matters).take(MAX_OTHERS).copied().collect()
    }

    /// Distinct names that give away no more than the context allows.
    fn names(&self, components: &[&Component]) -> Vec<String> {
        let mut taken = HashSet::new();
        let names = components.iter().enumerate().map(|(index, component)| {
            let name = match self.prompting.context {
                Context::None => format!("v{}", index + 1),
                Context::Local => format!("{}{}", component.name, below_name(component)),
                Context::Global => component.family.clone(),
            };
            match taken.insert(name.clone()) {
                true => name,
                false => format!("{name}#{}", index + 1),
            }
        });
        names.collect()
    }

    fn line(&self, name: &str, component: &Component, definitions: &str) -> String {
        let (kind, constraints) = (
            component.kind.to_string(),
            component.constraints.to_string(),
        );
        let examples = component.constraints.examples.iter().take(MAX_EXAMPLES);
        let examples = examples.map(|example| shortened(&example.to_string(), MAX_EXAMPLE));
        let examples = Vec::from_iter(examples).join(", ");
        let docs = component.docs.iter().map(|doc| shortened(doc, MAX_DOC));
        let is_news = |doc: &String| {
            !definitions.contains(&format!("/** {doc} */")) && *doc != component.name
        };
        let doc = Vec::from_iter(docs.filter(is_news)).join(" ");
        let location = match component.location {
            Location::Body => String::new(),
            other => other.to_string(),
        };
        let mut fields = vec![("input", name), ("type", &kind)];
        if self.prompting.context != Context::None {
            fields.extend([
                ("scalar", component.scalar.as_deref().unwrap_or_default()),
                ("constraints", &constraints),
                ("property", &component.name),
                ("owner", component.owner.as_deref().unwrap_or_default()),
                ("examples", &examples),
            ]);
        }
        if self.prompting.context == Context::Global {
            fields.extend([("location", location.as_str()), ("doc", &doc)]);
        }
        self.prompting.templates.input.fill(&fields)
    }
}

/// `text` on one line, cut to `limit` characters.
fn shortened(text: &str, limit: usize) -> String {
    let line = Vec::from_iter(text.split_whitespace()).join(" ");
    match line.char_indices().nth(limit) {
        Some((end, _)) => format!("{}…", &line[..end]),
        None => line,
    }
}

/// A signature without the docs of an unnamed body, which the inputs' own lines carry.
fn without_docs(signature: &str) -> String {
    let mut parts = signature.split("/** ");
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |text, part| {
        text + part.split_once("*/").map_or(part, |(_, after)| after)
    })
}
