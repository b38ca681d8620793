//! Names as lists of words, so that `product_id`, `productId` and `PRODUCT-IDS` compare equal.

use std::collections::{BTreeSet, HashMap};

/// Words that say what a class is for, and not what it is about.
const ROLES: &[&str] = &[
    "api",
    "bean",
    "body",
    "builder",
    "dao",
    "data",
    "dto",
    "entity",
    "fixture",
    "form",
    "impl",
    "input",
    "mock",
    "model",
    "payload",
    "repo",
    "repository",
    "req",
    "request",
    "res",
    "response",
    "rest",
    "seed",
    "service",
    "tbl",
    "test",
    "vo",
];

/// Words that many unrelated things have as a property, so that sharing one proves little.
const COMMON: &[&str] = &[
    "code",
    "count",
    "date",
    "description",
    "id",
    "key",
    "kind",
    "message",
    "mode",
    "name",
    "note",
    "number",
    "size",
    "state",
    "status",
    "title",
    "type",
    "uuid",
    "value",
];

/// A name's words, in lower case and in the singular.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Words(Vec<String>);

impl Words {
    pub(crate) fn of(name: &str) -> Self {
        let words = tecton_input::name::words(name).into_iter();
        Self(words.map(singular).collect())
    }

    /// What a type or a table is about: `user` for `UserRequestDTO`.
    pub(crate) fn subject(name: &str) -> Self {
        let mut words = Self::of(name);
        words.0.retain(|word| !ROLES.contains(&word.as_str()));
        words
    }

    pub(crate) fn joined(&self) -> String {
        self.0.concat()
    }

    pub(crate) fn is(&self, choices: &[&str]) -> bool {
        choices.contains(&self.joined().as_str())
    }

    pub(crate) fn is_common(&self) -> bool {
        self.is(COMMON)
    }

    pub(crate) fn last_is(&self, choices: &[&str]) -> bool {
        self.last()
            .is_some_and(|word| choices.contains(&word.as_str()))
    }

    /// All but the last word.
    pub(crate) fn stem(&self) -> Self {
        Self(self[..self.len().saturating_sub(1)].to_vec())
    }

    /// Whether the last words spell `end`, however either is split.
    pub(crate) fn ends_in(&self, end: &[String]) -> bool {
        self.without_end(end).is_some()
    }

    /// The words before those that spell `end`.
    pub(crate) fn without_end(&self, end: &[String]) -> Option<Self> {
        let end = end.concat();
        let from = (0..self.len()).find(|&from| self[from..].concat() == end)?;
        Some(Self(self[..from].to_vec()))
    }

    /// Whether the first words spell `start`, however either is split.
    pub(crate) fn begins_with(&self, start: &[String]) -> bool {
        let start = start.concat();
        (1..=self.len()).any(|to| self[..to].concat() == start)
    }

    /// Whether any word is one of `choices`.
    pub(crate) fn has_any(&self, choices: &[&str]) -> bool {
        self.iter().any(|word| choices.contains(&word.as_str()))
    }
}

impl std::ops::Deref for Words {
    type Target = [String];

    fn deref(&self) -> &[String] {
        &self.0
    }
}

/// Finds the numbered items whose names may be similar to a given one, without scoring them all.
#[derive(Debug, Default)]
pub(crate) struct NameIndex(HashMap<String, Vec<usize>>);

impl NameIndex {
    pub(crate) fn add(&mut self, name: &[String], item: usize) {
        for word in name {
            self.0.entry(prefix(word)).or_default().push(item);
        }
    }

    /// The items that have a word which begins as one of `words` does, in ascending order.
    pub(crate) fn find<'a>(&self, words: impl Iterator<Item = &'a String>) -> BTreeSet<usize> {
        let found = words.filter_map(|word| self.0.get(&prefix(word)));
        found.flatten().copied().collect()
    }
}

fn prefix(word: &str) -> String {
    word.chars().take(3).collect()
}

fn singular(mut word: String) -> String {
    let ends = |endings: &[&str]| endings.iter().any(|ending| word.ends_with(ending));
    if word == "people" {
        return "person".to_owned();
    } else if word.len() > 4 && ends(&["ies"]) {
        word.replace_range(word.len() - 3.., "y");
    } else if word.len() > 4 && ends(&["ie"]) {
        // `movie` and `movies` must meet, and need not do so in a real word.
        word.replace_range(word.len() - 2.., "y");
    } else if ends(&["sses", "xes", "ches", "shes", "tuses"]) {
        word.truncate(word.len() - 2);
    } else if word.len() > 2 && ends(&["s"]) && !ends(&["ss", "us", "is"]) {
        word.pop();
    }
    word
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_name_have_the_same_words() {
        for name in [
            "productId",
            "product_id",
            "PRODUCT-IDS",
            "ProductIDs",
            "products.id",
        ] {
            assert_eq!(*Words::of(name), ["product", "id"], "{name}");
        }
        assert_eq!(
            *Words::of("HTTPServerAddresses"),
            ["http", "server", "address"]
        );
        assert_eq!(Words::of("movies"), Words::of("movie"));
        assert_eq!(*Words::subject("UserRequestDTO"), ["user"]);
    }
}
