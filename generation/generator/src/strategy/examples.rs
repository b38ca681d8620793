//! The spec's examples, each sent whole. The array mixes their values with others, but an example
//! is a request that its author knows to work.

use indexmap::IndexSet;
use serde_json::Value;

use super::{Context, Proposal, Strategy};
use crate::Options;
use crate::plan::{Builder, Stage};
use crate::request::{Example, Inputs, Syntax};
use crate::schema::{Merged, SchemaId, Schemas};

/// How deep in a body the examples of fields are looked for.
const MAX_DEPTH: usize = 4;

pub(super) struct Examples;

impl Strategy for Examples {
    fn name(&self) -> &'static str {
        "examples"
    }

    /// Its few requests all come before the other strategies' turns.
    fn share(&self, options: &Options) -> Option<usize> {
        options.examples.then_some(usize::MAX)
    }

    /// One request for each name that an example has. An input that has none of that name takes its
    /// first example, or else its typical value.
    fn propose(&self, builder: &mut Builder, context: &Context) -> Vec<Proposal> {
        if builder.space.domains.iter().any(|it| it.is_pinned) {
            return Vec::new();
        }
        let operation = builder.space.operation;
        let (layout, schemas) = (&operation.layout, &*operation.schemas);
        let typical = builder.space.assemble(&context.baselines.typical);
        let parameters = layout.parameters.iter();
        let parameters =
            Vec::from_iter(parameters.map(|(it, _)| all(schemas, it.schema, &it.examples)));
        let mut bodies = Vec::new();
        for (index, (media, _)) in layout.body.iter().flat_map(|it| &it.media).enumerate() {
            let mut examples = all(schemas, media.schema, &media.examples);
            if let Some((_, mut value)) = typical.body.clone().filter(|(at, _)| *at == index)
                && examples.is_empty()
                && overlay(schemas, &[media.schema], &mut value, 0)
            {
                let name = String::new();
                examples.push(Example { name, value });
            }
            bodies.extend(examples.into_iter().map(|it| (index, it)));
        }
        let examples = parameters
            .iter()
            .flatten()
            .chain(bodies.iter().map(|(_, it)| it));
        let mut proposals = Vec::new();
        for name in IndexSet::<_>::from_iter(examples.map(|it| &it.name)) {
            let mut inputs = typical.clone();
            for (value, examples) in inputs.parameters.iter_mut().zip(&parameters) {
                let named = examples.iter().find(|it| it.name == *name);
                if let Some(example) = named.or(examples.first().filter(|_| value.is_some())) {
                    *value = Some(example.value.clone());
                }
            }
            let named = Vec::from_iter(bodies.iter().filter(|(_, it)| it.name == *name));
            let unnamed = named.is_empty().then(|| bodies.first());
            let chosen = named.into_iter().map(Some).chain(unnamed);
            proposals.extend(chosen.map(|body| proposal(inputs.clone(), body.cloned())));
        }
        proposals
    }
}

/// An input's own examples, or else its schema's. Those with no name are numbered from the second on.
fn all(schemas: &Schemas, schema: SchemaId, own: &[Example]) -> Vec<Example> {
    let mut examples = own.to_vec();
    if own.is_empty() {
        let values = Merged::new(schemas, &[schema])
            .iter()
            .flat_map(|it| it.examples.clone())
            .collect::<Vec<_>>();
        let name = String::new;
        examples.extend(values.into_iter().map(|value| Example {
            name: name(),
            value,
        }));
    }
    let unnamed = examples.iter_mut().filter(|it| it.name.is_empty());
    for (number, example) in unnamed.enumerate().skip(1) {
        example.name = format!("#{number}");
    }
    examples
}

/// Gives each field that has an example that value, and says whether any has.
fn overlay(schemas: &Schemas, ids: &[SchemaId], value: &mut Value, depth: usize) -> bool {
    let merged = Merged::new(schemas, ids).describing(value);
    if let Some(example) = merged.iter().find_map(|it| it.examples.first()) {
        value.clone_from(example);
        return true;
    }
    let mut has_any = false;
    match value {
        _ if depth == MAX_DEPTH => {}
        Value::Object(fields) => fields.iter_mut().for_each(|(name, field)| {
            has_any |= overlay(schemas, &merged.property(name), field, depth + 1);
        }),
        Value::Array(items) => items.iter_mut().take(1).for_each(|item| {
            has_any |= overlay(schemas, &merged.item(0), item, depth + 1);
        }),
        _ => {}
    }
    has_any
}

fn proposal(mut inputs: Inputs, body: Option<(usize, Example)>) -> Proposal {
    Proposal::new(Stage::Example, move |builder, _| {
        let operation = builder.space.operation;
        let Some((index, Example { value, .. })) = body else {
            return builder.encode(&inputs);
        };
        // An object's example may be written as text, in the body's own syntax.
        let media = &operation.layout.body.as_ref()?.media[index].0;
        let is_composite = Merged::new(&operation.schemas, &[media.schema]).is_composite();
        let written = value.as_str().filter(|_| is_composite);
        let parsed = written.and_then(|it| serde_json::from_str(it).ok());
        let raw = written
            .filter(|_| parsed.is_none() && matches!(media.syntax, Syntax::Xml | Syntax::Form));
        inputs.body = Some((index, parsed.unwrap_or_else(|| value.clone())));
        let mut test = builder.encode(&inputs)?;
        if let Some(text) = raw {
            (test.body, test.valid) = (Some(text.to_owned()), true);
        }
        Some(test)
    })
}
