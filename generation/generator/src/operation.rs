//! An operation, decomposed.

use std::sync::Arc;

use serde_json::Value;
use tecton_suite::Method;

use crate::request::Layout;
use crate::schema::Schemas;
use crate::{Component, Condition, Kind, Location, random, seed};

/// A method and a path template, with the components of its requests.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Operation {
    /// The method and the path template: `GET /products/{id}`.
    pub name: String,
    /// The method, in capitals.
    pub method: String,
    /// The path template, without the spec's base path.
    pub path: String,
    /// The spec's `operationId`.
    pub id: Option<String>,
    /// Its summary and description.
    pub doc: Option<String>,
    /// Its inputs in the manner of TypeSpec: `op publish(@path day: date, @body body: Forecast)`.
    pub signature: String,
    /// Its components. A guard always names an earlier one.
    pub components: Vec<Component>,
    /// What the bounds on depth and size left out, if anything.
    pub cut: Option<String>,
    pub(crate) http_method: Method,
    pub(crate) layout: Layout,
    pub(crate) schemas: Arc<Schemas>,
}

/// A named type, written in the manner of TypeSpec with its docs and constraints.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Definition {
    /// The type's name.
    pub name: String,
    /// The whole definition.
    pub text: String,
}

impl Operation {
    /// Its method.
    pub fn http_method(&self) -> Method {
        self.http_method
    }

    /// Whether `value` satisfies all that the spec says of `component`. It is not coerced first.
    pub fn accepts(&self, component: &Component, value: &Value) -> bool {
        match component.kind {
            Kind::Value(_) => {
                let splits = |delimiter| {
                    let text = value
                        .as_str()
                        .map_or_else(|| value.to_string(), str::to_owned);
                    // In a URL, a comma inside an item is percent-encoded and one between items is not.
                    let is_in_url = matches!(component.location, Location::Path | Location::Query);
                    text.is_empty() || text.contains(delimiter) && !(is_in_url && delimiter == ',')
                };
                component.inner.medium.allows(value)
                    && !component.inner.delimiter.is_some_and(splits)
                    && self.schemas.accepts(&component.inner.schemas, value)
            }
            _ => component.constraints.choices.contains(value),
        }
    }

    /// Up to `count` distinct valid values for `component`, the same for the same seed.
    pub fn random_values(&self, component: &Component, count: usize, seed: u64) -> Vec<Value> {
        let mut rng = seed::rng(seed, &[&self.name, &component.path]);
        random::distinct(self, component, count, &mut rng)
    }

    /// The named types on the way to any of `components`, outermost first and each once.
    pub fn definitions<'a>(
        &self,
        components: impl IntoIterator<Item = &'a Component>,
    ) -> Vec<Definition> {
        let traversed = components.into_iter().flat_map(|c| c.inner.types.iter());
        indexmap::IndexSet::<_>::from_iter(traversed)
            .into_iter()
            .filter_map(|&id| {
                Some(Definition {
                    name: self.schemas[id].name.as_deref()?.to_owned(),
                    text: self.schemas.definition(id),
                })
            })
            .collect()
    }

    /// The guard of `component` in words, such as `hourly.size > 1`.
    pub fn guard_text(&self, component: &Component) -> Option<String> {
        let guard = component.guard.as_ref()?;
        let path = &self.components.get(guard.component)?.path;
        Some(match &guard.condition {
            Condition::Present => format!("{path} = true"),
            Condition::Above(index) => format!("{path} > {index}"),
            Condition::OneOf(names) => format!("{path} = {}", names.join(" | ")),
        })
    }
}
