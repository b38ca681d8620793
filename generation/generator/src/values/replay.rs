//! The provider that gives what a values file lists.

use std::collections::HashSet;

use indexmap::IndexMap;
use serde_json::Value;
use tecton_input::nearest;

use super::{Entry, Item, Listing, Values, key};
use crate::{
    Candidate, Joint, Operation, Options, Pool, Primitive, Provider, ProviderError, Reference, Spec,
};

/// Finds the values of a cell or a column of mock data. `None` means that there is no such place.
pub type Resolver<'a> = &'a dyn Fn(&Reference) -> Option<Vec<Value>>;

/// A values file as a provider.
pub struct Replay<'a> {
    values: &'a Values,
    resolver: Option<Resolver<'a>>,
    origin: &'a str,
    exact: bool,
}

/// A reference that leads nowhere. It is an error, since random values would otherwise be sent in
/// place of the file's.
#[derive(Debug, thiserror::Error)]
enum ReferenceError {
    #[error("{file} refers to `{reference}` in mock data, but there is none: give --source")]
    NoMockData { file: String, reference: Reference },
    #[error("{file} refers to `{reference}`, which the mock data does not have")]
    Missing { file: String, reference: Reference },
}

impl Values {
    /// The `values` provider, under which a listed component takes exactly the listed values.
    pub fn replay(&self) -> Replay<'_> {
        Replay {
            values: self,
            resolver: None,
            origin: crate::pool::LISTED,
            exact: true,
        }
    }

    fn name(&self) -> &str {
        self.file.as_deref().unwrap_or("the values file")
    }
}

impl<'a> Replay<'a> {
    /// Lets entries refer to mock data.
    pub fn resolving(self, resolver: Resolver<'a>) -> Self {
        Self {
            resolver: Some(resolver),
            ..self
        }
    }

    /// Stands in for the provider named `origin`, whose answers the file records. Its values are
    /// then capped, and filled in where none is valid, as that provider's would be.
    pub fn recorded_from(self, origin: &'a str) -> Self {
        Self {
            origin,
            exact: false,
            ..self
        }
    }

    fn candidates(&self, entry: &Entry) -> Result<Vec<Candidate>, ReferenceError> {
        let origin = entry.origin.as_deref().unwrap_or(self.origin);
        let candidate = |value| Candidate::new(value, origin).classed(entry.class);
        let reference = match &entry.item {
            Item::Value(value) => return Ok(vec![candidate(value.clone())]),
            Item::Reference(reference) => reference.clone(),
        };
        let file = self.values.name().to_owned();
        let Some(resolver) = self.resolver else {
            return Err(ReferenceError::NoMockData { file, reference });
        };
        let Some(values) = resolver(&reference) else {
            return Err(ReferenceError::Missing { file, reference });
        };
        let candidates = values.into_iter().map(candidate);
        Ok(match reference.row {
            Some(_) => candidates.map(|c| c.read_from(reference.clone())).collect(),
            None => candidates.collect(),
        })
    }

    fn give(
        &self,
        operation: &Operation,
        index: usize,
        entries: &[Entry],
        pool: &mut Pool,
    ) -> Result<(), ReferenceError> {
        let component = &operation.components[index];
        let is_item = component.family.ends_with(".*");
        let spreads = is_item && component.primitive().is_some_and(|p| p != Primitive::Any);
        for entry in entries {
            for candidate in self.candidates(entry)? {
                // A list under an array's name holds values for its items.
                let values = match &candidate.value {
                    Value::Array(items) if spreads && candidate.is_valid() => items.clone(),
                    value => vec![value.clone()],
                };
                for value in values {
                    let mut offered = candidate.clone();
                    offered.value = value.clone();
                    if pool.add(operation, index, offered).is_none() && self.exact {
                        pool.warn(format!(
                            "{}: {value} is left out, since `{}` of {} cannot take it",
                            self.values.name(),
                            component.family,
                            operation.name,
                        ));
                    }
                }
            }
        }
        if self.exact {
            pool.make_exact(operation, index);
        }
        Ok(())
    }

    /// A joined row: the values of `fields`, for the components that it names. `keys` has each
    /// component's keys.
    fn joined_row(
        &self,
        fields: &IndexMap<String, Entry>,
        keys: &[Vec<String>],
    ) -> Result<Joint, ReferenceError> {
        let mut row = Joint::new();
        // A key that is the full path of one component does not also name others of that name.
        let is_path = |key: &String| keys.iter().any(|keys| keys[..key::PATH_KEYS].contains(key));
        let is_listed_name = |key: &&String| fields.contains_key(*key) && !is_path(key);
        for (index, keys) in keys.iter().enumerate() {
            let (paths, names) = keys.split_at(key::PATH_KEYS);
            let mut listed = paths.iter().chain(names.iter().filter(is_listed_name));
            if let Some(entry) = listed.find_map(|key| fields.get(key)) {
                let first = self.candidates(entry)?.into_iter().next();
                row.extend(first.map(|candidate| (index, candidate)));
            }
        }
        Ok(row)
    }

    /// Warns of each key under `name` that none of `operations` has.
    fn report(&self, name: &str, listing: &Listing, operations: &[&Operation], pool: &mut Pool) {
        let components = || operations.iter().flat_map(|it| &it.components);
        let known: HashSet<String> = components().flat_map(key::of_component).collect();
        let joined = listing.joints.iter().flat_map(IndexMap::keys);
        let listed = listing.components.keys().chain(joined);
        for key in listed.filter(|key| !known.contains(*key)) {
            let paths = components().flat_map(|c| [c.name.as_str(), c.family.as_str()]);
            let hint = suggestion(key, paths.filter(|path| path != key));
            let file = self.values.name();
            pool.warn(format!(
                "{file}: `{key}` under `{name}` matches no component{hint}"
            ));
        }
    }
}

impl Provider for Replay<'_> {
    fn provide(&mut self, spec: &Spec, _: &Options, pool: &mut Pool) -> Result<(), ProviderError> {
        let mut matched = IndexMap::<&str, Vec<&Operation>>::new();
        let names: HashSet<&String> = spec.operations().iter().map(|op| &op.name).collect();
        for operation in spec.operations() {
            let mut listings = Vec::new();
            for key in key::of_operation(operation, spec.base_path()) {
                // With the base path, one operation's key can be the very name of another.
                let taken = key != operation.name && names.contains(&key);
                if !taken && let Some((name, listing)) = self.values.operations.get_key_value(&key)
                {
                    matched.entry(name).or_default().push(operation);
                    listings.push(listing);
                }
            }
            if listings.is_empty() {
                continue;
            }
            let keys = Vec::from_iter(operation.components.iter().map(key::of_component));
            for (index, keys) in keys.iter().enumerate() {
                let mut lists = listings.iter().map(|listing| &listing.components);
                let found = lists.find_map(|lists| keys.iter().find_map(|key| lists.get(key)));
                if let Some(entries) = found {
                    self.give(operation, index, entries, pool)?;
                }
            }
            for fields in listings.iter().flat_map(|listing| &listing.joints) {
                pool.add_joint(operation, self.joined_row(fields, &keys)?);
            }
        }
        for (name, listing) in &self.values.operations {
            match matched.get(name.as_str()) {
                Some(operations) => self.report(name, listing, operations, pool),
                None => {
                    let hint = suggestion(name, spec.operations().iter().map(|op| &*op.name));
                    let file = self.values.name();
                    pool.warn(format!("{file}: `{name}` matches no operation{hint}"));
                }
            }
        }
        Ok(())
    }
}

fn suggestion<'a>(word: &str, known: impl Iterator<Item = &'a str>) -> String {
    nearest(word, known).map_or(String::new(), |right| format!("; did you mean `{right}`?"))
}
