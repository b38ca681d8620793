//! How well a column's names suit a component's.

use crate::Table;
use crate::wanted::{Wanted, likeness};
use crate::words::Words;

/// Words for what a thing is known by.
const HANDLES: &[&str] = &[
    "acronym",
    "alias",
    "code",
    "id",
    "identifier",
    "key",
    "name",
    "slug",
    "title",
    "uuid",
];
const IDS: &[&str] = &["id", "identifier", "uuid", "pk"];
/// Last words that make a parameter one end of a range: `createdAfter` for `created_at`.
const BOUNDS: &[&str] = &[
    "after", "before", "from", "max", "min", "since", "to", "until",
];
/// Parameters that search among names and titles.
const SEARCHES: &[&str] = &[
    "q",
    "query",
    "search",
    "keyword",
    "term",
    "searchterm",
    "searchtext",
];

/// A column's names.
#[derive(Debug)]
pub(super) struct Label {
    pub(super) table: usize,
    pub(super) column: usize,
    /// The last part of its name: `code` for `currencies.code`.
    leaf: Words,
    /// What that is a property of: the part before it, or else the table.
    owner: Words,
    subject: Words,
    nesting: usize,
    is_primary: bool,
    is_foreign: bool,
    /// Whether it is what its owner is known by.
    is_handle: bool,
}

/// The keys under which the index has every column that could suit.
pub(super) fn prefixes(wanted: &Wanted) -> impl Iterator<Item = String> {
    let searched = if wanted.name.is(SEARCHES) {
        &["nam", "tit"][..]
    } else {
        &[]
    };
    let owners = wanted.owners.iter().flat_map(Words::prefixes);
    wanted
        .name
        .prefixes()
        .chain(owners)
        .chain(searched.iter().map(|&prefix| prefix.to_owned()))
}

impl Label {
    pub(super) fn new(table: &Table, number: usize, column: usize) -> Self {
        let name = &table.columns[column].name;
        let mut parts = name.rsplit('.');
        let leaf = Words::of(parts.next().unwrap_or_default());
        let subject = Words::subject(&table.subject);
        let owner = parts.next().map_or(subject.clone(), Words::subject);
        let is_primary = table.is_primary(column);
        let is_named = leaf.last_is(HANDLES) && (leaf.len() == 1 || owner.ends_in(&leaf.stem()));
        let is_standard = leaf.first().is_some_and(|word| word.starts_with("iso"));
        Self {
            table: number,
            column,
            is_handle: is_primary || is_named || is_standard || leaf == owner,
            is_foreign: table
                .foreign_keys
                .iter()
                .flat_map(|key| &key.columns)
                .any(|key| key == name),
            nesting: name.matches('.').count(),
            leaf,
            owner,
            subject,
            is_primary,
        }
    }

    pub(super) fn prefixes(&self) -> impl Iterator<Item = String> {
        self.leaf.prefixes().chain(self.owner.prefixes())
    }

    /// `None` if the names have nothing to do with each other.
    pub(super) fn score(&self, wanted: &Wanted) -> Option<f64> {
        let nearness = wanted
            .nearness(&self.owner)
            .max(0.6 * wanted.nearness(&self.subject));
        let by_name = [
            self.same(wanted, nearness),
            self.qualified(wanted),
            self.partial(wanted),
            self.handle(wanted),
        ];
        let by_name = by_name.into_iter().flatten().reduce(f64::max)?;
        // The table that a key comes from has all of its values; one that refers to it has some.
        let role = if self.is_foreign {
            -0.25
        } else if self.is_primary {
            0.05
        } else {
            0.0
        };
        let is_example = !wanted.is_owned && self.owner.last_is(&["example", "sample"]);
        Some(
            by_name + 0.3 * nearness + role + if is_example { 0.2 } else { 0.0 }
                - 0.04 * self.nesting as f64,
        )
    }

    /// The same name, which proves little if it is a common one.
    fn same(&self, wanted: &Wanted, nearness: f64) -> Option<f64> {
        let (name, leaf) = (wanted.name.joined(), self.leaf.joined());
        let letters = |text: &str| text.replace(|letter: char| letter.is_ascii_digit(), "");
        if wanted.name.is(IDS) {
            let is_id = self.leaf.is(IDS) || (self.is_primary && self.leaf.last_is(IDS));
            let of_owner = wanted
                .owners
                .first()
                .is_some_and(|owner| self.leaf.last_is(IDS) && *owner == self.leaf.stem());
            is_id
                .then_some(0.5 + 0.5 * nearness * nearness)
                .into_iter()
                .chain(of_owner.then_some(0.95))
                .reduce(f64::max)
        } else if name == leaf && wanted.name.is_common() {
            Some(if wanted.is_owned { 0.55 } else { 0.7 } + 0.45 * nearness)
        } else if name == leaf {
            Some(1.0)
        } else {
            (letters(&name) == letters(&leaf) && !wanted.name.is_common()).then_some(0.8)
        }
    }

    /// One side spells out the owner: `productName` for `products.name`, or `code` under `/zip`
    /// for `zip_code`.
    fn qualified(&self, wanted: &Wanted) -> Option<f64> {
        let name = &wanted.name;
        let leaf = self
            .leaf
            .joined()
            .replace(|letter: char| letter.is_ascii_digit(), "");
        if wanted
            .owners
            .iter()
            .take(2)
            .any(|owner| owner.joined() + &name.joined() == leaf)
        {
            return Some(if name.is(IDS) { 1.0 } else { 0.85 });
        }
        let prefix = name
            .without_end(&self.leaf)
            .filter(|prefix| !prefix.is_empty())?;
        match likeness(&prefix, &self.owner) {
            0.0 => None,
            likeness => Some(
                0.55 + 0.55 * likeness
                    + if self.nesting > 0 {
                        0.1 * self::likeness(&prefix.stem(), &self.subject)
                    } else {
                        0.0
                    },
            ),
        }
    }

    /// One name is part of the other: `day` and `forecast_day`, `permissionKey` and `permission`.
    fn partial(&self, wanted: &Wanted) -> Option<f64> {
        let (name, leaf) = (&wanted.name, &self.leaf);
        if name.is(SEARCHES) {
            return leaf.is(&["name", "title"]).then_some(0.75);
        }
        let is_handle_of = |long: &Words, short: &Words| {
            long.last_is(HANDLES) && !long.last_is(IDS) && long.stem() == *short
        };
        let is_bound_of = name.last_is(BOUNDS) && leaf.begins_with(&name.stem());
        let is_named_in = leaf.len() > 2 && leaf.last_is(HANDLES) && name.ends_in(&leaf.stem());
        if name.is_common() || leaf.is_common() || leaf.is_empty() || name.is_empty() {
            None
        } else if is_handle_of(name, leaf) || is_handle_of(leaf, name) {
            Some(0.9)
        } else if leaf.ends_in(name) || name.ends_in(leaf) || is_bound_of || is_named_in {
            Some(0.75)
        } else {
            let spelt_alike = strsim::normalized_levenshtein(&name.joined(), &leaf.joined()) >= 0.8;
            (spelt_alike || (name.len() == 1 && leaf.len() == 1 && likeness(name, leaf) > 0.0))
                .then_some(0.85)
        }
    }

    /// The component names a thing, and the column is what such things are known by.
    fn handle(&self, wanted: &Wanted) -> Option<f64> {
        if !self.is_handle {
            return None;
        }
        let name = &wanted.name;
        let thing = if name.len() > 1 && name.last_is(HANDLES) {
            name.stem()
        } else {
            name.clone()
        };
        let is_same_sort = name.last_is(IDS) == (self.is_primary || self.leaf.last_is(IDS));
        let by_name = likeness(&thing, &self.owner);
        let by_place = wanted
            .owners
            .first()
            .filter(|_| wanted.in_path)
            .map_or(0.0, |owner| likeness(owner, &self.owner));
        let score = if by_name >= 0.8 {
            0.4 + 0.4 * by_name
        } else if by_place >= 0.8 {
            0.4
        } else {
            return None;
        };
        Some(score - if is_same_sort { 0.0 } else { 0.05 })
    }
}
