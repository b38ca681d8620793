//! What a component's names say that it stands for.

use tecton_generator::{Component, Location, Operation};

use crate::words::{Words, akin};

/// Path segments that say what is done, and not to what.
const VERBS: &[&str] = &[
    "add", "all", "by", "create", "delete", "edit", "find", "get", "list", "new", "remove", "save",
    "update",
];

#[derive(Debug)]
pub(crate) struct Wanted {
    pub(crate) name: Words,
    /// What it is a property of, the nearest first: its parent, its type, the path before it.
    pub(crate) owners: Vec<Words>,
    /// Whether the first owner is its own, and not just the operation's.
    pub(crate) is_owned: bool,
    pub(crate) in_path: bool,
}

impl Wanted {
    pub(crate) fn new(operation: &Operation, component: &Component) -> Self {
        let in_path = component.location == Location::Path;
        let parents = component
            .family
            .rsplit('.')
            .filter(|part| *part != "*")
            .skip(1)
            .take(1);
        let own = Vec::from_iter(
            parents
                .chain(component.owner.as_deref())
                .map(Words::subject)
                .filter(|words| !words.is_empty()),
        );
        let place = operation
            .path
            .find(&format!("{{{}}}", component.name))
            .filter(|_| in_path);
        let is_owned = !own.is_empty();
        let mut owners = own;
        owners.extend(resources(
            &operation.path[..place.unwrap_or(operation.path.len())],
        ));
        Self {
            name: Words::of(&component.name),
            owners,
            is_owned,
            in_path,
        }
    }

    /// From 0 to 1: how surely `subject` is what the component belongs to.
    pub(crate) fn nearness(&self, subject: &Words) -> f64 {
        let weighted = self
            .owners
            .iter()
            .enumerate()
            .map(|(rank, owner)| likeness(owner, subject) * [1.0, 0.8, 0.6][rank.min(2)]);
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

/// From 0 to 1: how surely two names are of one thing. The last word is the noun, so an `order`
/// is more like a `customer_order` than like an `order_line`.
pub(crate) fn likeness(one: &Words, other: &Words) -> f64 {
    let (Some(last), Some(other_last)) = (one.last(), other.last()) else {
        return 0.0;
    };
    if one.joined() == other.joined() {
        1.0
    } else if akin(last, other_last) {
        0.8
    } else if one.iter().any(|word| other.contains(word)) {
        0.5
    } else {
        0.0
    }
}
