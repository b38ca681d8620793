//! Values that operations share, so that what one call creates a later one can name.

use std::cell::LazyCell;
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
        let creates = |it: &&Operation| matches!(it.http_method, Method::Post | Method::Put);
        let mut creators = Vec::from_iter(spec.operations().iter().filter(creates));
        let guesses_ids = options.rounds && !creators.is_empty();
        creators.retain(|_| options.shared_values);
        // POST comes before PUT, and a short path before the nested ones that refer to it.
        creators.sort_by_key(|it| (it.http_method != Method::Post, it.path.matches('/').count()));
        let components = spec.operations().iter().flat_map(|it| &it.components);
        let wanted = components.filter(|component| is_path_key(component));
        let mut sent = HashMap::from_iter(wanted.map(|it| (folded(&it.name), Vec::new())));
        for operation in creators {
            let stock = LazyCell::new(|| pool.complete(operation, options, &Self::default()));
            for (index, component) in operation.components.iter().enumerate() {
                for name in key_names(operation, component) {
                    if let Some(known) = sent.get_mut(&name).filter(|known| known.is_empty()) {
                        let candidates = stock.candidates[index].iter();
                        let typical = candidates.filter(|it| it.class == Class::Typical);
                        known.extend(typical.take(MAX_SHARED).cloned());
                    }
                }
            }
        }
        Self { sent, guesses_ids }
    }

    /// What other operations create under this component's name, where it fits, and the ids
    /// that follow those of the mock data among its `own` candidates.
    pub(crate) fn of(
        &self,
        operation: &Operation,
        component: &Component,
        own: &[Candidate],
    ) -> Vec<Candidate> {
        if self.sent.is_empty() || !is_path_key(component) {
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

/// The names that a path parameter may have for a key that `operation` creates. For the `id` of a
/// `Book` in `POST /items` they are `id`, `bookid` and `itemid`. What is no key has none.
fn key_names(operation: &Operation, component: &Component) -> Vec<String> {
    if !is_key(component) {
        return Vec::new();
    }
    let is_fixed = |segment: &&str| !segment.is_empty() && !segment.starts_with('{');
    let resource = operation.path.rsplit('/').find(is_fixed);
    let singular = resource.map(|plural| plural.trim_end_matches('s'));
    let owners = [Some(""), component.owner.as_deref(), singular];
    let name = |owner: &str| folded(&format!("{owner}{}", component.name));
    owners.into_iter().flatten().map(name).collect()
}

fn is_key(component: &Component) -> bool {
    let primitive = component.primitive();
    component.is_open() && matches!(primitive, Some(Primitive::String | Primitive::Integer))
}

fn is_path_key(component: &Component) -> bool {
    component.location == Location::Path && is_key(component)
}
