//! Saves candidates in a form that a person can read and edit.

use std::io;
use std::path::Path;

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::{
    ABOUT_KEY, Entry, FORMAT_VERSION, Item, JOINED_ROWS_KEY, Listing, VERSION_KEY, Values,
};
use crate::{Candidate, Class, Operation, Pool, Spec};

impl Values {
    /// All that `pool` holds. Items of an array that have the same values are listed once.
    pub fn from_pool(spec: &Spec, pool: &Pool) -> Self {
        let mut values = Self::default();
        for operation in spec.operations() {
            let listing = listing(operation, pool);
            if listing != Listing::default() {
                values.operations.insert(operation.name.clone(), listing);
            }
        }
        values
    }

    /// Writes the file, or leaves the old one as it was.
    pub fn save(&self, path: &Path) -> io::Result<()> {
        tecton_suite::file::write(path, self.to_text())
    }

    /// The file's text: JSON, with one line for each component.
    pub fn to_text(&self) -> String {
        let mut top = vec![format!("  \"{VERSION_KEY}\": {FORMAT_VERSION}")];
        if !self.about.is_null() {
            let about = format!("{:#}", self.about).replace('\n', "\n  ");
            top.push(format!("  \"{ABOUT_KEY}\": {about}"));
        }
        for (operation, listing) in &self.operations {
            let mut lines = Vec::new();
            for (name, entries) in &listing.components {
                let entries =
                    Vec::from_iter(entries.iter().map(|entry| written(entry).to_string()));
                lines.push(format!("    {}: [{}]", json!(name), entries.join(", ")));
            }
            let rows = Vec::from_iter(listing.joints.iter().map(|row| {
                let fields = row.iter().map(|(name, entry)| (name, written(entry)));
                format!("      {}", Value::from_iter(fields))
            }));
            if !rows.is_empty() {
                let rows = rows.join(",\n");
                lines.push(format!("    \"{JOINED_ROWS_KEY}\": [\n{rows}\n    ]"));
            }
            let lines = lines.join(",\n");
            top.push(format!("  {}: {{\n{lines}\n  }}", json!(operation)));
        }
        format!("{{\n{}\n}}\n", top.join(",\n"))
    }
}

fn listing(operation: &Operation, pool: &Pool) -> Listing {
    let mut families = IndexMap::<&str, Vec<(&str, &[Candidate])>>::new();
    for (index, component) in operation.components.iter().enumerate() {
        let candidates = pool.candidates(operation, index);
        let values = candidates.iter().map(|candidate| &candidate.value);
        // Sizes, variants and presence are listed only where someone has narrowed them.
        if component.primitive().is_some() || values.ne(&component.constraints.choices) {
            let members = families.entry(&component.family).or_default();
            members.push((&component.path, candidates));
        }
    }
    let mut listing = Listing::default();
    for (family, mut members) in families {
        let whole_family = operation.components.iter().filter(|it| it.family == family);
        let is_whole = whole_family.count() == members.len();
        if is_whole && members.iter().all(|member| member.1 == members[0].1) {
            members = vec![(family, members[0].1)];
        }
        for (key, candidates) in members.into_iter().filter(|member| !member.1.is_empty()) {
            let entries = candidates.iter().map(Entry::from).collect();
            listing.components.insert(key.to_owned(), entries);
        }
    }
    for row in pool.joints(operation) {
        let path = |index: usize| operation.components[index].path.clone();
        let fields = row.iter().map(|(index, it)| (path(*index), it.into()));
        listing.joints.push(fields.collect());
    }
    listing
}

impl From<&Candidate> for Entry {
    fn from(candidate: &Candidate) -> Self {
        Self {
            item: match &candidate.reference {
                Some(reference) => Item::Reference(reference.clone()),
                None => Item::Value(candidate.value.clone()),
            },
            class: candidate.class,
            origin: Some(candidate.origin.clone()),
        }
    }
}

fn written(entry: &Entry) -> Value {
    let plain = entry.class == Class::Typical && entry.origin.is_none();
    let mut fields = Map::new();
    match &entry.item {
        Item::Value(value) if plain && !value.is_object() => return value.clone(),
        Item::Value(value) => fields.extend([("value".to_owned(), value.clone())]),
        Item::Reference(reference) => {
            fields.insert("table".to_owned(), json!(reference.table));
            fields.insert("column".to_owned(), json!(reference.column));
            fields.extend(reference.row.map(|row| ("row".to_owned(), json!(row))));
        }
    }
    if entry.class != Class::Typical {
        fields.insert("class".to_owned(), json!(entry.class));
    }
    if let Some(origin) = &entry.origin {
        fields.insert("origin".to_owned(), json!(origin));
    }
    fields.into()
}
