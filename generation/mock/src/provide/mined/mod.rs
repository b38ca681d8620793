//! The `mined` provider: values that Java source spells out, by the names that they stand beside.

mod annotation;
mod dates;
pub(crate) mod fact;
mod label;
mod rank;
mod reader;
mod values;

use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use tecton_generator::{Candidate, Options, Pool, Primitive, Provider, ProviderError, Spec};

use self::fact::{Clue, Fact, Mined};
use crate::bind::names::{InputName, open_components};
use crate::read;
use crate::read::java::syntax;
use crate::read::walk::{ScanError, walk};
use crate::table::secret;

/// Gives components the mined values whose names are nearest to theirs.
#[derive(Clone, Copy, Debug)]
pub struct Miner<'a> {
    mined: &'a Mined,
}

impl Mined {
    /// The files that [`Self::scan`] reads. No other file's content can change what it finds.
    pub fn files(paths: &[impl AsRef<Path>]) -> Result<Vec<PathBuf>, ScanError> {
        let tree = walk(paths)?;
        Ok(read::java_files(&tree).map(|it| it.path.clone()).collect())
    }

    /// Reads the Java files in folders, leaving out what [`crate::MockData::scan`] leaves out.
    pub fn scan(paths: &[impl AsRef<Path>]) -> Result<Self, ScanError> {
        let (tree, mut mined) = (walk(paths)?, Self::default());
        let mut deferred = Vec::new();
        for file in read::java_files(&tree) {
            let Some(source) = file.source(&mut Vec::new()) else {
                continue;
            };
            if let Some(parsed) = syntax::parse(source.text()) {
                let root = syntax::Node::root(&parsed, source.text());
                reader::Reader::new(&mut mined, &mut deferred, file).read(root);
            }
        }
        // A constant may be declared in a file that is read after those that use it.
        for (mut fact, constant, clue) in deferred {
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
            mined.index.add(&fact.name, index);
        }
        Ok(mined)
    }

    /// The `mined` provider.
    pub fn provider(&self) -> Miner<'_> {
        Miner { mined: self }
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
            let components = operation.components.iter().enumerate();
            let texts = components.filter(|(_, it)| it.primitive() == Some(Primitive::String));
            let patterns = texts.filter_map(|(index, component)| {
                let input = InputName::new(operation, component);
                Some((index, rank::date_format(self.mined, &input)?))
            });
            dates::reformat(operation, &Vec::from_iter(patterns), pool);
            let mut families = IndexMap::<&str, Vec<Candidate>>::new();
            for (index, component) in open_components(operation) {
                let rank = || rank::candidates(self.mined, operation, component, options.seed);
                let candidates = families.entry(&component.family).or_insert_with(rank);
                for candidate in candidates {
                    pool.add(operation, index, candidate.clone());
                }
            }
        }
        Ok(())
    }
}
