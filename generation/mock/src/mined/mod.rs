//! The `mined` provider: values that Java source spells out, by the names that they stand beside.

mod annotation;
mod facts;
mod label;
mod moment;
mod rank;
mod values;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use indexmap::{IndexMap, IndexSet};
use tecton_generator::{Candidate, Options, Pool, Primitive, Provider, ProviderError, Spec};

use crate::scan::{self, secret};
use crate::wanted::Wanted;
use crate::words::Words;
use crate::{ScanError, java};

/// What the source says of some name.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Clue {
    /// It may have this value.
    Value(serde_json::Value),
    /// It is compared with this number, so behaviour changes nearby.
    Compared(serde_json::Number),
    /// Its length is compared with this number.
    ComparedLength(usize),
    /// Validation lets it be no less, or no more, than this.
    Least(serde_json::Number),
    Most(serde_json::Number),
    Shortest(usize),
    Longest(usize),
    /// It must match this regular expression.
    Pattern(String),
    /// It is a moment, written by this pattern of `DateTimeFormatter`.
    Moment(String),
    /// It has some form, such as an address's, that a run of letters lacks.
    Formed,
    /// Validation refuses this value.
    Refused(serde_json::Value),
    /// It is a constant of this enum, or an item of this list.
    OneOf(String),
}

/// How strongly a clue is tied to its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Tie {
    /// Code branches on it, or validates by it.
    Tested,
    Assigned,
    /// It is an argument of a method with that name.
    Passed,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Fact {
    name: Words,
    /// What the name is a property of: the receiver of its getter, or else the class.
    owner: Words,
    clue: Clue,
    tie: Tie,
    in_test: bool,
}

/// The literals, enum constants, validation annotations and compared numbers of Java source.
#[derive(Debug, Default)]
pub struct Mined {
    facts: IndexSet<Fact>,
    /// The constants of enums and the items of constant lists, by name.
    sets: HashMap<String, Set>,
    /// The values of named constants.
    constants: HashMap<String, serde_json::Value>,
    by_word: HashMap<String, Vec<usize>>,
}

#[derive(Debug, Default)]
struct Set {
    members: Vec<serde_json::Value>,
    /// For an enum, the literal that each constant is made with.
    codes: Vec<serde_json::Value>,
    is_enum: bool,
    /// The enum asks to be written as its codes.
    is_coded: bool,
}

/// Gives components the mined values whose names are nearest to theirs.
#[derive(Clone, Copy, Debug)]
pub struct Miner<'a> {
    mined: &'a Mined,
}

impl Mined {
    /// The files that [`Self::scan`] reads. No other file's content can change what it finds.
    pub fn files(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>, ScanError> {
        let tree = scan::walk(paths)?;
        Ok(Vec::from_iter(
            scan::java_files(&tree).map(|file| file.path.clone()),
        ))
    }

    /// Reads the Java files in folders, leaving out what [`crate::MockData::scan`] leaves out.
    pub fn scan(paths: &[impl AsRef<Path>]) -> Result<Self, ScanError> {
        let (tree, mut mined) = (scan::walk(paths)?, Self::default());
        let mut deferred = Vec::new();
        for file in scan::java_files(&tree) {
            let Some(source) = file.source(&mut Vec::new()) else {
                continue;
            };
            if let Some(parsed) = java::syntax::parse(source.text()) {
                let root = java::syntax::Node::root(&parsed, source.text());
                facts::Reader::new(&mut mined, &mut deferred, file).read(root);
            }
        }
        // A constant may be declared in a file that is read after those that use it.
        for facts::Deferred {
            mut fact,
            constant,
            clue,
        } in deferred
        {
            if let Some(found) = mined.constants.get(&constant).and_then(clue) {
                fact.clue = found;
                mined.facts.insert(fact);
            }
        }
        let sets = &mined.sets;
        mined.facts.retain(|fact| match &fact.clue {
            Clue::OneOf(set) => sets.contains_key(set),
            Clue::Value(value) => !value
                .as_str()
                .is_some_and(|text| secret::is_key(text) || is_credential(fact)),
            _ => true,
        });
        for (index, fact) in mined.facts.iter().enumerate() {
            for prefix in fact.name.prefixes() {
                mined.by_word.entry(prefix).or_default().push(index);
            }
        }
        Ok(mined)
    }

    /// The `mined` provider.
    pub fn provider(&self) -> Miner<'_> {
        Miner { mined: self }
    }

    fn near<'a>(&'a self, names: [&Words; 2]) -> impl Iterator<Item = &'a Fact> + use<'a> {
        let found = names
            .iter()
            .flat_map(|name| name.prefixes())
            .filter_map(|prefix| self.by_word.get(&prefix));
        BTreeSet::from_iter(found.flatten())
            .into_iter()
            .map(|&index| &self.facts[index])
    }
}

/// A secret that the service itself is given must not end up in a suite.
fn is_credential(fact: &Fact) -> bool {
    !fact.in_test && (secret::is_key_name(&fact.name) || fact.name.last_is(&["password"]))
}

impl Provider for Miner<'_> {
    fn provide(
        &mut self,
        spec: &Spec,
        options: &Options,
        pool: &mut Pool,
    ) -> Result<(), ProviderError> {
        for operation in spec.operations() {
            let texts = operation
                .components
                .iter()
                .enumerate()
                .filter(|(_, c)| c.primitive() == Some(Primitive::String));
            let patterns = texts.filter_map(|(index, c)| {
                Some((index, rank::moment(self.mined, &Wanted::new(operation, c))?))
            });
            moment::respell(operation, &Vec::from_iter(patterns), pool);
            let mut families = IndexMap::<&str, Vec<Candidate>>::new();
            for (index, component) in operation
                .components
                .iter()
                .enumerate()
                .filter(|(_, c)| c.is_open())
            {
                let candidates = families.entry(&component.family).or_insert_with(|| {
                    rank::candidates(
                        self.mined,
                        operation,
                        component,
                        &Wanted::new(operation, component),
                        options.seed,
                    )
                });
                for candidate in candidates {
                    pool.add(operation, index, candidate.clone());
                }
            }
        }
        Ok(())
    }
}
