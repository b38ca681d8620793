//! Values that operations share, so that what one call creates a later one can name.

use std::collections::HashMap;

use tecton_input::name::folded;
use tecton_suite::Method;

use crate::{Candidate, Class, Component, Location, Operation, Options, Pool, Primitive, Spec};

/// The most values that are shared under one name.
const MAX_SHARED: usize = 2;

/// How many of the ids that a counter gives next are tried.
const NEXT_IDS: i64 = 3;
/// The origin of a value that names what an earlier test may have created.
pub(crate) const CREATED: &str = "created";

/// What creating operations are likely to have made.
#[derive(Default)]
pub(crate) struct Shared {
    /// The first typical values that they send, by the name of their component.
    sent: HashMap<String, Vec<Candidate>>,
    /// Whether the ids that they are given are guessed too.
    guesses_ids: bool,
}

impl Shared {
    pub(crate) fn new(spec: &Spec, pool: &Pool, options: &Options) -> Self {
        let mut shared = Self::default();
        let creates = |it: &&Operation| matches!(it.http_method, Method::Post | Method::Put);
        let mut creators = Vec::from_iter(spec.operations().iter().filter(creates));
        shared.guesses_ids = options.rounds && !creators.is_empty();
        creators.retain(|_| options.shared_values);
        // What a nested path names was created further up.
        creators.sort_by_key(|operation| {
            (
                operation.http_method != Method::Post,
                operation.path.matches('/').count(),
            )
        });
        let wanted = spec
            .operations()
            .iter()
            .flat_map(|operation| &operation.components)
            .filter(|component| takes(component));
        shared
            .sent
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
                    if let Some(known) = shared.sent.get_mut(&name).filter(|known| known.is_empty())
                    {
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

    /// What other operations create under this component's name, where it fits, and the ids
    /// that follow those of the mock data among its `own` candidates.
    pub(crate) fn of(
        &self,
        operation: &Operation,
        component: &Component,
        own: &[Candidate],
    ) -> Vec<Candidate> {
        if self.sent.is_empty() || !takes(component) {
            return Vec::new();
        }
        let sent = self.sent.get(&folded(&component.name));
        let mut created = Vec::from_iter(sent.into_iter().flatten().map(|candidate| Candidate {
            value: component.coerce(candidate.value.clone()),
            origin: CREATED.to_owned(),
            ..candidate.clone()
        }));
        if self.guesses_ids && component.primitive() == Some(Primitive::Integer) {
            let stored = own.iter().filter(|candidate| candidate.is_stored());
            let last = stored.filter_map(|it| it.value.as_i64()).max().unwrap_or(0);
            let next = (1..=NEXT_IDS).filter_map(|step| last.checked_add(step));
            created.extend(next.map(|id| Candidate::new(id, CREATED)));
        }
        created.retain(|candidate| operation.accepts(component, &candidate.value));
        created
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
