//! The list of accepted faults: an id at the start of each line, and anything after it.

use std::collections::BTreeSet;
use std::path::Path;

use tecton_fault::ID_DIGITS;
use tecton_input::{InputError, Source};

/// Faults that are known, and do not fail a comparison.
#[derive(Clone, Debug, Default)]
pub struct Accepted {
    ids: BTreeSet<String>,
}

impl Accepted {
    /// Reads a list. Blank lines are skipped, and so are those that start with `#`.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        // Only the ids matter, and they read the same in every code page.
        let (source, _) = Source::read_leniently(path)?;
        let mut ids = BTreeSet::new();
        let mut offset = 0;
        for line in source.text().split_inclusive('\n') {
            let text = line.trim_start();
            let start = offset + line.len() - text.len();
            offset += line.len();
            if text.is_empty() || text.starts_with('#') {
                continue;
            }
            let ends = |c: char| c.is_whitespace() || "#:".contains(c);
            let id = text.split(ends).next().unwrap_or_default();
            if id.len() != ID_DIGITS || !id.bytes().all(|byte| byte.is_ascii_hexdigit()) {
                let hint =
                    format!("expected {ID_DIGITS} hex digits, as the report shows them, or `#`");
                return Err(source
                    .error(
                        Some(start..start + id.len()),
                        "not a fault's id",
                        Some(&hint),
                    )
                    .into());
            }
            ids.insert(id.to_ascii_lowercase());
        }
        Ok(Self { ids })
    }

    /// The ids on the list.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.ids.iter().map(String::as_str)
    }

    pub(super) fn contains(&self, id: &str) -> bool {
        self.ids.contains(id)
    }
}
