//! How well a column's name suits a component's.
//!
//! Four rules compare the names, and the best counts. The same name scores 1. The owner, the
//! column's role and its depth then adjust the score.

use super::names::{InputName, SAME_NOUN, similarity};
use crate::table::Table;
use crate::words::Words;

/// `id` for an id of any table. Every table has one, so the rest, up to 1, must come from the owner.
const ANY_ID: f64 = 0.5;
/// `id` under `/pets` for another table's `pet_id`: right, but second to the key of `pets` itself.
const OWNERS_ID: f64 = 0.95;
/// A common name, such as `status`, of a property of a known type: below the threshold on its own.
const COMMON_PROPERTY: f64 = 0.55;
/// The same for a parameter, which has no type of its own that could contradict the table.
const COMMON_PARAMETER: f64 = 0.7;
/// What the right owner adds to a common name: enough to make it as good as a rare one.
const COMMON_OWNER: f64 = 0.45;
/// `address1` for `address2`: the same sort of value in another slot.
const OTHER_NUMBER: f64 = 0.8;
/// `code` under `/zip` for `zip_code`. The path is weaker evidence than the component's own name.
const OWNER_IN_COLUMN: f64 = 0.85;
/// `productName` for `products.name` gets this twice, which beats a copy called `product_name`.
const OWNER_IN_INPUT: f64 = 0.55;
/// What `userAddressCity` gains for naming the table of `address.city` too. It breaks ties.
const TABLE_IN_INPUT: f64 = 0.1;
/// `permissionKey` for `permission`: a thing and its identifier are nearly the same name.
const THING_OR_KEY: f64 = 0.9;
/// `colour` for `color`, or an abbreviation: very likely the same name.
const RESPELT: f64 = 0.85;
/// The share of letters that two spellings must have in common: four in five.
const SAME_LETTERS: f64 = 0.8;
/// `day` for `forecast_day`, or `q` for a title: the right sort of value, of perhaps another thing.
const PART_OF_NAME: f64 = 0.75;
/// An identifier of the thing that the path names. If the component names the thing, it is doubled.
const IDENTIFIER: f64 = 0.4;
/// An id where a name is wanted, or the reverse, loses a tie.
const OTHER_SORT_OF_KEY: f64 = 0.05;
/// What the right owner adds to any score: enough to decide between columns of one name.
const OWNER: f64 = 0.3;
/// A nested column belongs less to its table than to the object that holds it.
const OUTER_OWNER: f64 = 0.6;
/// A foreign key has only some of the values of the key that it refers to.
const FOREIGN_KEY: f64 = -0.25;
/// A primary key wins a tie, since its values are what rows are looked up by.
const PRIMARY_KEY: f64 = 0.05;
/// Each level of nesting loses a tie to a plainer column.
const NESTING: f64 = 0.04;

/// Words for what identifies a thing.
const KEYS: &[&str] = &[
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

/// A column's name and its context.
#[derive(Debug)]
pub(super) struct ColumnName {
    /// The last part of its name: `code` for `currencies.code`.
    pub(super) leaf: Words,
    /// What that is a property of: the part before it, or else the table.
    pub(super) owner: Words,
    subject: Words,
    nesting: usize,
    is_primary: bool,
    is_foreign: bool,
    /// Whether it identifies its owner, as an id, a code or a name does.
    is_identifier: bool,
}

/// Every column that could suit `input` has a word which begins as one of these does.
pub(super) fn search_words(input: &InputName) -> Vec<String> {
    let mut words = input.name.to_vec();
    words.extend(input.owners.iter().flat_map(|owner| owner.to_vec()));
    if input.name.is(SEARCHES) {
        words.extend(["name", "title"].map(String::from));
    }
    words
}

impl ColumnName {
    pub(super) fn new(table: &Table, column: usize) -> Self {
        let name = &table.columns[column].name;
        let mut parts = name.rsplit('.');
        let leaf = Words::of(parts.next().unwrap_or_default());
        let subject = Words::subject(&table.subject);
        let owner = parts.next().map_or(subject.clone(), Words::subject);
        let is_primary = table.is_primary(column);
        let is_named = leaf.last_is(KEYS) && (leaf.len() == 1 || owner.ends_in(&leaf.stem()));
        Self {
            is_identifier: is_primary || is_named || leaf == owner,
            is_foreign: table.is_foreign(column),
            nesting: name.matches('.').count(),
            leaf,
            owner,
            subject,
            is_primary,
        }
    }

    /// `None` if the names have nothing to do with each other.
    pub(super) fn score(&self, input: &InputName) -> Option<f64> {
        let outer = OUTER_OWNER * input.ownership(&self.subject);
        let ownership = input.ownership(&self.owner).max(outer);
        let rules = [
            self.same(input, ownership),
            self.qualified(input),
            self.partial(input),
            self.identifier(input),
        ];
        let by_name = rules.into_iter().flatten().reduce(f64::max)?;
        let role = match self.is_foreign {
            true => FOREIGN_KEY,
            false => PRIMARY_KEY * f64::from(self.is_primary),
        };
        let score = by_name + OWNER * ownership + role;
        Some(score - NESTING * self.nesting as f64)
    }

    /// The same name, which proves little if it is a common one.
    fn same(&self, input: &InputName, ownership: f64) -> Option<f64> {
        let (name, leaf) = (&input.name, &self.leaf);
        if name.is(IDS) {
            let is_id = leaf.is(IDS) || (self.is_primary && leaf.last_is(IDS));
            let any = is_id.then_some(ANY_ID + (1.0 - ANY_ID) * ownership * ownership);
            let is_owners = leaf.last_is(IDS) && input.owners.first() == Some(&leaf.stem());
            let owners = is_owners.then_some(OWNERS_ID);
            any.into_iter().chain(owners).reduce(f64::max)
        } else if name.joined() != leaf.joined() {
            (letters(name) == letters(leaf) && !name.is_common()).then_some(OTHER_NUMBER)
        } else if !name.is_common() {
            Some(1.0)
        } else if input.is_owned {
            Some(COMMON_PROPERTY + COMMON_OWNER * ownership)
        } else {
            Some(COMMON_PARAMETER + COMMON_OWNER * ownership)
        }
    }

    /// One side spells out the owner: `productName` for `products.name`, or `code` under `/zip`
    /// for `zip_code`.
    fn qualified(&self, input: &InputName) -> Option<f64> {
        let (name, leaf) = (&input.name, letters(&self.leaf));
        let mut owners = input.owners.iter().take(2);
        if owners.any(|owner| owner.joined() + &name.joined() == leaf) {
            return Some(if name.is(IDS) { 1.0 } else { OWNER_IN_COLUMN });
        }
        let prefix = name.without_end(&self.leaf)?;
        let owner = similarity(&prefix, &self.owner);
        let table = similarity(&prefix.stem(), &self.subject) * f64::from(self.nesting > 0);
        (owner > 0.0).then_some(OWNER_IN_INPUT + OWNER_IN_INPUT * owner + TABLE_IN_INPUT * table)
    }

    /// One name is part of the other: `day` and `forecast_day`, `permissionKey` and `permission`.
    fn partial(&self, input: &InputName) -> Option<f64> {
        let (name, leaf) = (&input.name, &self.leaf);
        if name.is(SEARCHES) {
            return leaf.is(&["name", "title"]).then_some(PART_OF_NAME);
        }
        let is_key_of = |long: &Words, short: &Words| {
            long.last_is(KEYS) && !long.last_is(IDS) && long.stem() == *short
        };
        let is_bound_of = name.last_is(BOUNDS) && leaf.begins_with(&name.stem());
        let is_named_in = leaf.len() > 2 && leaf.last_is(KEYS) && name.ends_in(&leaf.stem());
        if name.is_common() || leaf.is_common() || leaf.is_empty() || name.is_empty() {
            None
        } else if is_key_of(name, leaf) || is_key_of(leaf, name) {
            Some(THING_OR_KEY)
        } else if leaf.ends_in(name) || name.ends_in(leaf) || is_bound_of || is_named_in {
            Some(PART_OF_NAME)
        } else {
            let shared = strsim::normalized_levenshtein(&name.joined(), &leaf.joined());
            let is_abbreviated = name.len() == 1 && leaf.len() == 1 && similarity(name, leaf) > 0.0;
            (shared >= SAME_LETTERS || is_abbreviated).then_some(RESPELT)
        }
    }

    /// The component names a thing, and the column identifies such things: `currency` for
    /// `currencies.code`.
    fn identifier(&self, input: &InputName) -> Option<f64> {
        let name = &input.name;
        let by_name = match name.len() > 1 && name.last_is(KEYS) {
            _ if !self.is_identifier => return None,
            true => similarity(&name.stem(), &self.owner),
            false => similarity(name, &self.owner),
        };
        let resource = input.owners.first().filter(|_| input.in_path);
        let score = if by_name >= SAME_NOUN {
            IDENTIFIER + IDENTIFIER * by_name
        } else {
            (similarity(resource?, &self.owner) >= SAME_NOUN).then_some(IDENTIFIER)?
        };
        let is_other_sort = name.last_is(IDS) != (self.is_primary || self.leaf.last_is(IDS));
        Some(score - OTHER_SORT_OF_KEY * f64::from(is_other_sort))
    }
}

fn letters(name: &Words) -> String {
    name.joined().replace(|c: char| c.is_ascii_digit(), "")
}
