//! Which value suits which input, going by names.
//!
//! `albumId` suits the `id` of an album, and so does the `{id}` of `/albums/{id}`. So a name is a
//! field together with what it belongs to.

use tecton_input::name::{singular, words};

use crate::request::fields;

/// From this affinity on, two names are taken to mean the same.
pub(crate) const STRONG: f64 = 2.5;

/// The last words of the names of ids.
const IDS: [&str; 7] = ["id", "idx", "uuid", "guid", "pk", "oid", "identifier"];
/// The last words of other names that pick one thing out.
const KEYS: [&str; 8] = [
    "code", "key", "name", "slug", "username", "token", "number", "ref",
];
/// Words in paths that say what is done, and not to what.
const VERBS: [&str; 20] = [
    "api", "rest", "v1", "v2", "v3", "save", "create", "add", "new", "update", "edit", "delete",
    "remove", "get", "find", "list", "all", "by", "search", "register",
];
/// Fields that only wrap what an answer is about.
const WRAPPERS: [&str; 10] = [
    "data", "content", "item", "result", "embedded", "record", "value", "payload", "body",
    "response",
];

/// A field, and what it belongs to, each as words in the singular.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Name {
    pub owner: Vec<String>,
    /// Empty for a whole body or the items of a plain list, which stand for the owner itself.
    pub field: Vec<String>,
}

pub(crate) fn stems(name: &str) -> Vec<String> {
    words(name).into_iter().map(singular).collect()
}

/// What a path is about: `note` for `/api/notes/{id}/delete`.
pub(crate) fn noun(path: &str) -> Vec<String> {
    let segments = path.rsplit('/').filter(|it| !it.contains('{'));
    let is_noun = |word: &String| !VERBS.contains(&word.as_str());
    let mut nouns =
        segments.map(|it| Vec::from_iter(words(it).into_iter().filter(is_noun).map(singular)));
    nouns.find(|it| !it.is_empty()).unwrap_or_default()
}

/// A path with its parameters' names left out, so that `/a/{id}` and `/a/{key}/` are alike.
pub(crate) fn skeleton(path: &str) -> Vec<&str> {
    let segments = path.split('/').filter(|it| !it.is_empty());
    (segments.map(|it| if it.contains('{') { "{}" } else { it })).collect()
}

impl Name {
    /// The name of what lies at `pointer` in a body that is about `noun`.
    pub fn at(pointer: &str, noun: &[String]) -> Self {
        let is_wrapper = |it: &Vec<String>| it.len() == 1 && WRAPPERS.contains(&it[0].as_str());
        let mut fields = Vec::from_iter(fields(pointer).iter().map(|it| stems(it)));
        let field = fields.pop().unwrap_or_default();
        let owner = fields.into_iter().rfind(|it| !is_wrapper(it));
        Self {
            owner: owner.unwrap_or_else(|| noun.to_vec()),
            field,
        }
    }

    /// Reads `country.code`, as [`Self::key`] writes it.
    pub fn from_key(key: &str) -> Self {
        let (owner, field) = key.split_once('.').unwrap_or(("", key));
        Self {
            owner: stems(owner),
            field: stems(field),
        }
    }

    pub fn key(&self) -> String {
        format!("{}.{}", self.owner.join("_"), self.field.join("_"))
    }

    pub fn ends_with(&self, endings: &[&str]) -> bool {
        self.field
            .last()
            .is_some_and(|last| endings.contains(&last.as_str()))
    }

    pub fn is_id(&self) -> bool {
        self.ends_with(&IDS)
    }

    /// Whether its value may pick out one of the owner's kind.
    pub fn is_key(&self) -> bool {
        self.field.is_empty() || self.is_id() || self.ends_with(&KEYS)
    }

    /// Whether its value may be a credential, which must not be stored.
    pub fn is_secret(&self) -> bool {
        let words = [
            "password",
            "pass",
            "passphrase",
            "passwd",
            "pwd",
            "token",
            "secret",
            "jwt",
            "authorization",
            "cookie",
            "credential",
            "salt",
            "otp",
            "apikey",
            "session",
        ];
        let is_key = self.field.len() > 1 && self.ends_with(&["key"]);
        is_key || self.field.iter().any(|it| words.contains(&it.as_str()))
    }

    /// What it picks out: `album` for `albumId`, and for an album's `id`.
    fn subject(&self) -> &[String] {
        match self.field.len() - usize::from(self.is_key() && !self.field.is_empty()) {
            0 => &self.owner,
            words => &self.field[..words],
        }
    }

    /// How well a value called `source` suits this input, from 0 to 5.
    pub fn affinity(&self, source: &Self, in_path: bool) -> f64 {
        let same_subject = overlap(self.subject(), source.subject());
        let same_kind = self.field.last() == source.field.last() || self.is_id() && source.is_id();
        let says_little = self.field.len() == 1 && self.is_key() && !self.ends_with(&["username"]);
        match () {
            _ if self.field.is_empty() => 3.0 * f64::from(same_subject && source.field.is_empty()),
            _ if same_subject && same_kind => 4.0 + f64::from(self.field == source.field),
            _ if self.field == source.field && !says_little => 4.0,
            // `country` takes a country's name or code, and an id is often the whole answer.
            _ if same_subject && source.is_key() => {
                match self.is_id() && !source.field.is_empty() {
                    true => 1.5,
                    false => 3.0,
                }
            }
            _ if in_path && source.is_key() && overlap(&self.owner, source.subject()) => 2.5,
            _ if same_kind && !self.is_id() => 1.0,
            // `/languages/{language}` may look a language up by any of its fields.
            _ if in_path && !self.is_id() && overlap(self.subject(), &source.owner) => 1.0,
            _ if source.is_key() && (in_path || self.is_id()) => 0.2,
            _ => 0.0,
        }
    }
}

/// Whether they have a word in common. `pro` counts as `project`, and `printshop` as `print shop`.
fn overlap(one: &[String], other: &[String]) -> bool {
    let abridges =
        |short: &str, long: &str| short == long || short.len() >= 3 && long.starts_with(short);
    one.iter()
        .any(|a| other.iter().any(|b| abridges(a, b) || abridges(b, a)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_input_suits_the_values_that_mean_the_same() {
        let suits = |input, source| {
            Name::from_key(input).affinity(&Name::from_key(source), false) >= STRONG
        };
        for (input, source) in [
            ("photo.albumId", "albums.id"),
            ("album.id", "album.album_id"),
            ("news.country", "countries."),
            ("order.country", "countries.code"),
            ("rule.sourceFeature", "features.featureName"),
            ("login.email", "users.email"),
        ] {
            assert!(suits(input, source), "{input} {source}");
        }
        for (input, source) in [
            ("photo.albumId", "photos.id"),
            ("album.name", "tags.name"),
            ("album.id", "album.name"),
        ] {
            assert!(!suits(input, source), "{input} {source}");
        }
    }
}
