//! What a component's names say that it stands for.

use tecton_generator::{Component, Location, Operation};

use crate::words::Words;

/// Path segments that say what is done, and not to what.
const VERBS: &[&str] = &[
    "add", "all", "by", "create", "delete", "edit", "find", "get", "list", "new", "remove", "save",
    "update",
];

/// The weight of a component's first, second and any later owner: nearer ones say more about it.
const OWNER_WEIGHTS: [f64; 3] = [1.0, 0.8, 0.6];
/// The similarity of names with the same last word, which is the noun: `customer_order`, `order`.
pub(crate) const SAME_NOUN: f64 = 0.8;
/// The similarity of names that share another word, so are only related: `order_line`, `order`.
const SHARED_WORD: f64 = 0.5;

/// A component's name and its context. `id` in `/shops/{shop}/pets/{id}` has the owners `pet`, `shop`.
#[derive(Debug)]
pub(crate) struct InputName {
    pub(crate) name: Words,
    /// What it is a property of, the nearest first: its parent, its type, the path before it.
    pub(crate) owners: Vec<Words>,
    /// Whether the first owner is its own, and not just the operation's.
    pub(crate) is_owned: bool,
    pub(crate) in_path: bool,
}

impl InputName {
    pub(crate) fn new(operation: &Operation, component: &Component) -> Self {
        let in_path = component.location == Location::Path;
        let parts = component.family.rsplit('.');
        let parent = parts.filter(|part| *part != "*").nth(1);
        let own = parent.into_iter().chain(component.owner.as_deref());
        let mut owners = Vec::from_iter(own.map(Words::subject).filter(|it| !it.is_empty()));
        let is_owned = !owners.is_empty();
        let place = operation.path.find(&format!("{{{}}}", component.name));
        let end = place.filter(|_| in_path).unwrap_or(operation.path.len());
        owners.extend(resources(&operation.path[..end]));
        Self {
            name: Words::of(&component.name),
            owners,
            is_owned,
            in_path,
        }
    }

    /// From 0 to 1: how surely `subject` is what the component belongs to.
    pub(crate) fn ownership(&self, subject: &Words) -> f64 {
        let weighted =
            |(rank, owner): (usize, _)| similarity(owner, subject) * OWNER_WEIGHTS[rank.min(2)];
        let weighted = self.owners.iter().enumerate().map(weighted);
        weighted.fold(0.0, f64::max)
    }
}

/// What the literal segments of a path name, the last first.
pub(crate) fn resources(path: &str) -> impl Iterator<Item = Words> {
    let literal = path.rsplit('/').filter(|segment| !segment.contains('{'));
    literal
        .map(Words::subject)
        .filter(|words| !words.is_empty() && !words.is(VERBS))
}

/// From 0 to 1: how surely two names are of one thing.
pub(crate) fn similarity(one: &Words, other: &Words) -> f64 {
    let (Some(last), Some(other_last)) = (one.last(), other.last()) else {
        return 0.0;
    };
    if one.joined() == other.joined() {
        1.0
    } else if last == other_last || abbreviates(last, other_last) || abbreviates(other_last, last) {
        SAME_NOUN
    } else if one.iter().any(|word| other.contains(word)) {
        SHARED_WORD
    } else {
        0.0
    }
}

/// Whether `short` is a usual abbreviation of `long`, as `config` is of `configuration`.
fn abbreviates(short: &str, long: &str) -> bool {
    short.len() >= 4 && long.len() >= short.len() + 3 && long.starts_with(short)
}

/// The components of `operation` whose values the spec does not list, with their indices.
pub(crate) fn open_components(operation: &Operation) -> impl Iterator<Item = (usize, &Component)> {
    let components = operation.components.iter().enumerate();
    components.filter(|(_, component)| component.is_open())
}
