//! Personal data that a model has worked into a value, which no reference can stand for.

use std::collections::HashSet;

use tecton_input::name::folded;
use tecton_mock::{MockData, Table};

/// A shorter run of digits is no telephone number.
const PHONE_DIGITS: usize = 7;
/// A shorter name is often also a common word.
const MIN_NAME_LENGTH: usize = 3;
const TELLING_NAME_LENGTH: usize = 5;

/// The surnames, full names, streets and telephone numbers in mock data.
#[derive(Default)]
pub(super) struct Personal {
    phrases: HashSet<String>,
    numbers: HashSet<String>,
}

impl Personal {
    pub(super) fn in_data(data: &MockData) -> Self {
        let mut personal = Self::default();
        data.tables().iter().for_each(|table| personal.add(table));
        personal
    }

    /// Whether `text` holds any of it, in any case and with any punctuation.
    pub(super) fn is_in(&self, text: &str) -> bool {
        let (words, digits) = (words(text), digits(text));
        self.phrases.iter().any(|phrase| words.contains(phrase))
            || self.numbers.iter().any(|number| digits.contains(number))
    }

    fn add(&mut self, table: &Table) {
        let names = Vec::from_iter(table.columns.iter().map(|column| folded(&column.name)));
        let is_any = |name: &str, parts: &[&str]| parts.iter().any(|part| name.contains(part));
        let is_about_people = names
            .iter()
            .any(|name| is_any(name, &["email", "phone", "password"]));
        for (index, name) in names.iter().enumerate() {
            let is_surname = is_any(name, &["surname", "lastname", "familyname"]);
            let is_phone = is_any(name, &["phone", "mobile"]);
            let is_phrase = is_any(name, &["street", "fullname"])
                || name.ends_with("address")
                || is_about_people && name == "name";
            for cell in table.rows.iter().filter_map(|row| row[index].as_str()) {
                let is_several_words = || cell.split_whitespace().nth(1).is_some();
                if is_phone && digits(cell).len() >= PHONE_DIGITS {
                    self.numbers.insert(digits(cell));
                } else if (is_surname || is_phrase && is_several_words())
                    && words(cell).trim().len() >= MIN_NAME_LENGTH
                {
                    // A long surname is matched inside words too, as in the user name
                    // `jfairweather`.
                    let is_long = is_surname && cell.len() >= TELLING_NAME_LENGTH;
                    let phrase = words(cell);
                    self.phrases.insert(if is_long {
                        phrase.trim().to_owned()
                    } else {
                        phrase
                    });
                }
            }
        }
    }
}

/// In lower case, with one space on each side of every word.
fn words(text: &str) -> String {
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    format!(" {} ", Vec::from_iter(words).join(" ").to_lowercase())
}

fn digits(text: &str) -> String {
    text.chars().filter(char::is_ascii_digit).collect()
}
