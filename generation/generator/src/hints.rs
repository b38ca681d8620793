//! What descriptions say in prose: sample values, and parameters that need or exclude one another.

use std::sync::LazyLock;

use regex::Regex;
use serde_json::Value;

use crate::{Component, Operation};

/// The most bytes of one description that are read.
const MAX_TEXT: usize = 2000;
/// Longer text in quotes is a message.
const MAX_VALUE: usize = 60;
const MAX_VALUES: usize = 8;
const MARKS: [char; 3] = ['`', '\'', '"'];
const DEMANDS: [&str; 7] = [
    "must",
    "required",
    "requires",
    "only",
    "conjunction",
    "together",
    "along",
];
const DENIALS: [&str; 4] = ["not", "cannot", "never", "exclusive"];
const CONDITIONS: [&str; 3] = ["if", "when", "unless"];

/// Text in quotes, or the list after "such as" or "e.g.".
static SAMPLES: LazyLock<Regex> = LazyLock::new(|| {
    let quoted = r#"`([^`]+)`|<code>([^<]+)</code>|"([^"]+)"|\B'([^']+)'\B"#;
    let lead = r"e\.g\.|[Ff]or example|[Ee]xample:|such as|values (?:are|include)|one of";
    let item = r"(?:[\w+-][\w+:.,/-]*\w|\w)";
    let listed = format!(
        r"(?:{lead})[:,]? \(?(?<list>{item}(?:(?:,? (?:and|or)|,) {item})*)(?:\.?\)|\.\s|\.?$)"
    );
    let bracketed = r"\((\d[\w:.,+-]+)\)";
    Regex::new(&[quoted, &listed, bracketed].join("|")).expect("the pattern is fixed")
});

/// What a component's description asks of another.
#[derive(Debug, PartialEq)]
pub(crate) enum Tie {
    /// That one is sent too, with this value if one is named.
    With(usize, Option<Value>),
    /// That one is an alternative, and is left out.
    Without(usize),
}

/// The values in a component's descriptions that it accepts.
pub(crate) fn values(operation: &Operation, component: &Component) -> Vec<Value> {
    let is_name = |text: &str| operation.components.iter().any(|other| other.name == text);
    let found = texts(component).flat_map(|text| SAMPLES.captures_iter(text));
    let samples = found.flat_map(|groups| match groups.name("list") {
        Some(list) => Vec::from_iter(list.as_str().split(' ').map(|it| it.trim_end_matches(','))),
        None => Vec::from_iter(groups.iter().skip(1).flatten().map(|it| it.as_str())),
    });
    // URLs are left out: they point at documentation, and a service must not be made to call them.
    let is_value =
        |text: &&str| text.len() <= MAX_VALUE && !text.contains("://") && !text.contains('=');
    samples
        .filter(|text| !["and", "or"].contains(text))
        .filter(is_value)
        .take(4 * MAX_VALUES)
        .filter(|word| !is_name(word))
        .map(|word| component.coerce(word.into()))
        .filter(|value| operation.accepts(component, value))
        .take(MAX_VALUES)
        .collect()
}

/// Whether a description calls the component required, though its schema may not.
pub(crate) fn is_needed(component: &Component) -> bool {
    let sentences = sentences(component).filter(|sentence| sentence.contains("is required"));
    (sentences.map(words)).any(|words| !has_any(&words, &CONDITIONS) && !has_any(&words, &DENIALS))
}

/// The other inputs that a component's descriptions make demands on.
pub(crate) fn ties(operation: &Operation, index: usize) -> Vec<Tie> {
    let own = &operation.components[index];
    let mut ties = Vec::new();
    for sentence in sentences(own).map(words) {
        if !has_any(&sentence, &DEMANDS) || has_any(&sentence, &DENIALS) {
            continue;
        }
        for (place, word) in sentence.iter().enumerate() {
            let (before, after) = (&sentence[..place], &sentence[place + 1..]);
            let Some((name, value)) = mention(word, after) else {
                continue;
            };
            let is_it = |other: &Component| {
                other.name == name && other.name != own.name && other.primitive().is_some()
            };
            let Some(other) = operation.components.iter().position(is_it) else {
                continue;
            };
            let value = value.map(|value| operation.components[other].coerce(value.into()));
            match before.last() {
                Some(&"or") if is_needed(own) => ties.push(Tie::Without(other)),
                Some(&"or") => {}
                _ => ties.push(Tie::With(other, value)),
            }
        }
    }
    ties
}

/// The name that a word stands for, with the value that follows it. Many parameters are called
/// by a common word, so a name must be marked as one: quoted, in camel case, or "the x parameter".
fn mention<'a>(word: &'a str, after: &[&'a str]) -> Option<(&'a str, Option<&'a str>)> {
    let bare = word.trim_matches(MARKS);
    if let Some((name, value)) = bare.split_once('=') {
        return Some((name, Some(value)));
    }
    let is_marked = bare != word
        || bare.contains(|letter: char| letter.is_uppercase() || letter == '_')
        || (after.first()).is_some_and(|next| next.starts_with("parameter"));
    let mut rest = after.iter().take(8).skip_while(|word| **word != "to");
    is_marked.then(|| (bare, rest.nth(1).map(|value| value.trim_matches(MARKS))))
}

fn texts(component: &Component) -> impl Iterator<Item = &str> {
    (component.docs.iter()).map(|doc| &doc[..doc.floor_char_boundary(MAX_TEXT)])
}

fn sentences(component: &Component) -> impl Iterator<Item = &str> {
    (texts(component).flat_map(str::lines)).flat_map(|line| line.split(". "))
}

fn words(sentence: &str) -> Vec<&str> {
    let words = sentence.split_whitespace();
    (words.map(|word| word.trim_matches(['.', ',', ';', ':', '(', ')']))).collect()
}

fn has_any(words: &[&str], wanted: &[&str]) -> bool {
    (words.iter()).any(|word| wanted.iter().any(|it| it.eq_ignore_ascii_case(word)))
}
