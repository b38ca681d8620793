//! An index of the text in mock data, which may be a million cells.

use std::collections::{HashMap, HashSet};

use super::Table;
use super::cell::{text, values};

/// A shared run of this many words is a quotation.
const PASSAGE_WORDS: usize = 5;
/// So is a whole cell of this many bytes.
const LONG_CELL: usize = 24;
/// The bytes that a distinctive cell is looked up by. No shorter one is an e-mail address.
const PREFIX: usize = 6;

/// Tells whether some text is in the tables, without a pass over them.
#[derive(Debug, Default)]
pub(crate) struct TextIndex {
    cells: HashSet<String>,
    /// E-mail addresses and long cells, in lower case, by their first bytes.
    distinctive: HashMap<Vec<u8>, Vec<String>>,
    passages: HashSet<String>,
}

impl TextIndex {
    pub(crate) fn new(tables: &[Table]) -> Self {
        let mut index = Self::default();
        let rows = tables.iter().flat_map(|table| &table.rows);
        let cells = rows.flatten().flat_map(values);
        index.cells = cells.map(|cell| text(cell).into_owned()).collect();
        for cell in &index.cells {
            let cell = cell.to_lowercase();
            index.passages.extend(passages(&cell));
            if cell.len() >= LONG_CELL || cell.len() >= PREFIX && cell.contains('@') {
                let prefix = cell.as_bytes()[..PREFIX].to_vec();
                index.distinctive.entry(prefix).or_default().push(cell);
            }
        }
        index
    }

    pub(crate) fn has_cell(&self, text: &str) -> bool {
        self.cells.contains(text)
    }

    pub(crate) fn is_quoted_in(&self, answer: &str) -> bool {
        let answer = answer.to_lowercase();
        let bytes = answer.as_bytes();
        let mut prefixes = bytes.windows(PREFIX).enumerate();
        let has_cell = prefixes.any(|(start, prefix)| {
            let mut cells = self.distinctive.get(prefix).into_iter().flatten();
            cells.any(|cell| bytes[start..].starts_with(cell.as_bytes()))
        });
        has_cell || !self.passages.is_disjoint(&passages(&answer))
    }
}

/// Every run of words that is long enough, without the punctuation around each word.
fn passages(text: &str) -> HashSet<String> {
    let bare = |word| str::trim_matches(word, |c: char| c.is_ascii_punctuation());
    let words = Vec::from_iter(text.split_whitespace().map(bare));
    HashSet::from_iter(words.windows(PASSAGE_WORDS).map(|run| run.join(" ")))
}
