//! Reads an answer in the shape that it was asked to have, or in others that models use instead.

use serde_json::Value;
use tecton_generator::Class;

use super::salvage;
use crate::prompt::{Input, Prompt};

const CLASSES: [(&str, Class); 3] = [
    ("typical", Class::Typical),
    ("boundary", Class::Boundary),
    ("invalid", Class::Invalid),
];

/// What a reply offers, before anything is checked.
#[derive(Debug, Default)]
pub(super) struct Offer {
    pub(super) values: Vec<(Input, Class, Value)>,
    pub(super) rows: Vec<Vec<(Input, Value)>>,
    /// Values under a name that the prompt does not have.
    pub(super) stray: usize,
}

impl Offer {
    pub(super) fn read(reply: &str, prompt: &Prompt) -> Self {
        let mut offer = Self::default();
        let documents = salvage::documents(reply);
        let is_plain = |document: &&Value| {
            document
                .as_array()
                .is_some_and(|items| !items.iter().any(Value::is_object))
        };
        for document in documents.iter().filter(|document| !is_plain(document)) {
            offer.take(document, prompt);
        }
        // Prose has brackets too, so a bare list counts only when there is nothing better.
        let longest = documents
            .iter()
            .filter(is_plain)
            .max_by_key(|list| items(list).len());
        if let Some(list) = longest.filter(|_| offer.values.is_empty()) {
            offer.take(list, prompt);
        }
        offer
    }

    fn take(&mut self, document: &Value, prompt: &Prompt) {
        let Some(fields) = document.as_object() else {
            return items(document).iter().for_each(|item| match item {
                Value::Object(_) => self.take(item, prompt),
                value => self.list(only(prompt), Class::Typical, value),
            });
        };
        if let Some(name) = fields
            .get("input")
            .or(fields.get("name"))
            .and_then(Value::as_str)
        {
            return self.lists(named(name, prompt).or(only(prompt)), document);
        }
        for (key, content) in fields {
            let is_list = |input: &Input| prompt.asked.iter().any(|asked| asked.1 == *input);
            let is_frame = items(content)
                .iter()
                .any(|item| item.get("input").is_some());
            match (key.as_str(), named(key, prompt).filter(is_list), class(key)) {
                ("together", ..) => self.table(content, prompt),
                (_, Some(input), _) if !is_frame => self.lists(Some(input), content),
                ("values", ..) => self.take(content, prompt),
                ("value", ..) => self.list(only(prompt), Class::Typical, document),
                (.., Some(class)) => self.list(only(prompt), class, content),
                _ if content.is_object() || is_frame => self.take(content, prompt),
                _ if content.is_array() => self.list(only(prompt), Class::Typical, content),
                _ => {}
            }
        }
    }

    fn lists(&mut self, input: Option<Input>, content: &Value) {
        let Some(fields) = content.as_object() else {
            return self.list(input, Class::Typical, content);
        };
        for (key, list) in fields {
            let is_unclassed = key == "values" || key == "value";
            if let Some(class) = class(key).or(is_unclassed.then_some(Class::Typical)) {
                self.list(input, class, list);
            }
        }
    }

    fn list(&mut self, input: Option<Input>, usual: Class, list: &Value) {
        let Some(input) = input else {
            self.stray += items(list).len();
            return;
        };
        for item in items(list) {
            let own = item.get("class").and_then(Value::as_str).and_then(class);
            let value = item.get("value").unwrap_or(item);
            self.values
                .push((input, own.unwrap_or(usual), value.clone()));
        }
    }

    fn table(&mut self, table: &Value, prompt: &Prompt) {
        let names = Vec::from_iter(items(&table["inputs"]).iter().filter_map(Value::as_str));
        for row in items(table.get("rows").unwrap_or(table)) {
            let cells: Vec<(&str, &Value)> = match row {
                Value::Object(cells) => cells.iter().map(|(name, cell)| (&**name, cell)).collect(),
                // In a row of another length, nobody can tell which cell is missing.
                Value::Array(cells) if cells.len() == names.len() => {
                    names.iter().copied().zip(cells).collect()
                }
                _ => continue,
            };
            let known = |(name, cell): (&str, &Value)| Some((named(name, prompt)?, cell.clone()));
            self.rows
                .push(cells.into_iter().filter_map(known).collect());
        }
    }
}

/// A list's items. A lone value stands for a list of one.
fn items(list: &Value) -> &[Value] {
    list.as_array()
        .map_or(std::slice::from_ref(list), Vec::as_slice)
}

fn class(word: &str) -> Option<Class> {
    CLASSES
        .iter()
        .find(|(name, _)| word.eq_ignore_ascii_case(name))
        .map(|&(_, class)| class)
}

fn only(prompt: &Prompt) -> Option<Input> {
    (prompt.asked.len() == 1).then(|| prompt.asked[0].1)
}

/// The input of that name, or else the only one whose path ends as the name does.
fn named(name: &str, prompt: &Prompt) -> Option<Input> {
    let inputs = || prompt.asked.iter().chain(&prompt.others);
    let fold = |name: &str| format!(".{}", name.trim().trim_end_matches(".*").to_lowercase());
    let is_near =
        |known: &str| fold(known).ends_with(&fold(name)) || fold(name).ends_with(&fold(known));
    let near = Vec::from_iter(inputs().filter(|(known, _)| is_near(known)));
    let exact = inputs().find(|(known, _)| known == name);
    exact
        .or((near.len() == 1).then(|| near[0]))
        .map(|(_, input)| *input)
}
