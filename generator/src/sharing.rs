//! Values that operations share, so that what one call creates a later one can name.

use std::collections::HashMap;

use crate::{Candidate, Class, Component, Location, Operation, Options, Pool, Primitive, Spec};

/// The most values that are shared under one name.
const MAX_SHARED: usize = 2;

/// The first typical values that creating operations send, by the name of their component.
#[derive(Default)]
pub(crate) struct Shared(HashMap<String, Vec<Candidate>>);

impl Shared {
    pub(crate) fn new(spec: &Spec, pool: &Pool, options: &Options) -> Self {
        let mut shared = Self::default();
        let creates = |operation: &&Operation| {
            options.shared_values && matches!(operation.method.as_str(), "POST" | "PUT")
        };
        let mut creators = Vec::from_iter(spec.operations().iter().filter(creates));
        // What a nested path names was created further up.
        creators.sort_by_key(|operation| {
            (
                operation.method != "POST",
                operation.path.matches('/').count(),
            )
        });
        let wanted = spec
            .operations()
            .iter()
            .flat_map(|operation| &operation.components)
            .filter(|component| takes(component));
        shared
            .0
            .extend(wanted.map(|component| (folded(&component.name), Vec::new())));
        for operation in creators {
            let mut stock = None;
            for (index, component) in operation
                .components
                .iter()
                .enumerate()
                .filter(|(_, component)| is_key(component))
            {
                let resource = operation
                    .path
                    .rsplit('/')
                    .find(|segment| !segment.is_empty() && !segment.starts_with('{'));
                let owners = [
                    Some(""),
                    component.owner.as_deref(),
                    resource.map(|plural| plural.trim_end_matches('s')),
                ];
                for name in owners
                    .into_iter()
                    .flatten()
                    .map(|owner| folded(&format!("{owner}{}", component.name)))
                {
                    if let Some(known) = shared.0.get_mut(&name).filter(|known| known.is_empty()) {
                        let stock = stock.get_or_insert_with(|| {
                            pool.complete(operation, options, &Self::default())
                        });
                        let typical = stock.candidates[index]
                            .iter()
                            .filter(|candidate| candidate.class == Class::Typical);
                        known.extend(typical.take(MAX_SHARED).cloned());
                    }
                }
            }
        }
        shared
    }

    /// What other operations create under this component's name, where it fits.
    pub(crate) fn of(&self, operation: &Operation, component: &Component) -> Vec<Candidate> {
        let known =
            (!self.0.is_empty() && takes(component)).then(|| self.0.get(&folded(&component.name)));
        let coerced = known
            .flatten()
            .into_iter()
            .flatten()
            .map(|candidate| Candidate {
                value: component.coerce(candidate.value.clone()),
                ..candidate.clone()
            });
        coerced
            .filter(|candidate| operation.accepts(component, &candidate.value))
            .collect()
    }
}

fn is_key(component: &Component) -> bool {
    component.is_open()
        && matches!(
            component.primitive(),
            Some(Primitive::String | Primitive::Integer)
        )
}

fn takes(component: &Component) -> bool {
    component.location == Location::Path && is_key(component)
}

/// `productName` and `product_name` are one name.
fn folded(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}
