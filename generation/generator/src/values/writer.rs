//! Saves candidates in a form that a person can read and edit.

use std::io;
use std::path::Path;

use indexmap::IndexMap;
use serde_json::{Map, Value, json};

use super::{ABOUT_KEY, Entry, FORMAT_VERSION, Item, JOINTS_KEY, Listing, VERSION_KEY, Values};
use crate::{Candidate, Class, Operation, Pool, Spec};

impl Values {
    /// All that `pool` holds. Items of an array that have the same values are listed once.
    pub fn from_pool(spec: &Spec, pool: &Pool) -> Self {
        let listings = spec
            .operations()
            .iter()
            .map(|op| (op.name.clone(), listing(op, pool)));
        Self {
            operations: listings
                .filter(|(_, listing)| *listing != Listing::default())
                .collect(),
            ..Self::default()
        }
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
            let joints = Vec::from_iter(listing.joints.iter().map(|joint| {
                let fields = joint
                    .iter()
                    .map(|(name, entry)| (name.clone(), written(entry)));
                format!("      {}", Value::from_iter(fields))
            }));
            if !joints.is_empty() {
                lines.push(format!(
                    "    \"{JOINTS_KEY}\": [\n{}\n    ]",
                    joints.join(",\n")
                ));
            }
            top.push(format!(
                "  {}: {{\n{}\n  }}",
                json!(operation),
                lines.join(",\n")
            ));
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
        let size = operation
            .components
            .iter()
            .filter(|c| c.family == family)
            .count();
        if size == members.len() && members.iter().all(|member| member.1 == members[0].1) {
            members = vec![(family, members[0].1)];
        }
        for (key, candidates) in members.into_iter().filter(|member| !member.1.is_empty()) {
            let entries = candidates.iter().map(Entry::from).collect();
            listing.components.insert(key.to_owned(), entries);
        }
    }
    for joint in pool.joints(operation) {
        let path = |index: usize| operation.components[index].path.clone();
        let fields = joint
            .iter()
            .map(|(index, candidate)| (path(*index), candidate.into()));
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
    fields.extend(
        entry
            .origin
            .iter()
            .map(|origin| ("origin".to_owned(), json!(origin))),
    );
    fields.into()
}
