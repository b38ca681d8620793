//! Mock data that is written in Java: constructors, setters, builders and Mockito's stubs.

mod call;
mod evaluate;
pub(crate) mod syntax;

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use crate::Format;
use crate::document::records::gather;
use crate::scan::{File, Findings};
use crate::table::Record;
use crate::words::Words;

const MAX_NESTING: usize = 3;
/// Bounds a row whose objects share others many times over.
const MAX_CELLS: usize = 2_000;
/// Words in the names of classes whose objects are machinery, failures or settings.
const NOT_DATA: &[&str] = &["config", "controller", "error", "exception", "setting"];

/// What is known of an expression without running it.
#[derive(Clone, Debug)]
enum Known {
    Nothing,
    Literal(Value),
    /// A constant of another file, or of an enum.
    Constant(String),
    List(std::rc::Rc<[Known]>),
    Object(usize),
}

#[derive(Debug)]
struct Object<'a> {
    file: &'a File,
    class: String,
    arguments: Vec<Known>,
    properties: Vec<(String, Known)>,
    /// How many of its arguments and properties are only known at run time.
    unknowns: usize,
    is_builder: bool,
    is_stubbed: bool,
}

/// The objects that the files so far make. Their classes may be in files that are still to come.
#[derive(Debug, Default)]
pub(crate) struct Program<'a> {
    objects: Vec<Object<'a>>,
    /// The parameter names of each class's constructors.
    classes: HashMap<String, Vec<Vec<String>>>,
    /// The classes that extend an exception.
    failures: HashSet<String>,
    constants: HashMap<String, Value>,
}

impl<'a> Program<'a> {
    pub(crate) fn read(&mut self, file: &'a File, text: &str) {
        if let Some(tree) = syntax::parse(text) {
            evaluate::Evaluator::new(self, file).run(syntax::Node::root(&tree, text));
        }
    }

    /// Adds a row for each object that is not part of another.
    pub(crate) fn finish(self, findings: &mut Findings) {
        let mut parts = HashSet::new();
        let mut rows = Vec::new();
        // Wholes are mostly made after their parts. Of two that hold each other, one keeps its row.
        for index in (0..self.objects.len()).rev() {
            if !parts.contains(&index) {
                let mut row = Row::default();
                self.flatten("", &Known::Object(index), &mut row);
                // Outside tests, an object that is mostly computed is the service at work.
                let object = &self.objects[index];
                if object.file.is_test || row.record.len() > object.unknowns.max(1) {
                    parts.extend(row.parts);
                    rows.push((index, row.record));
                }
            }
        }
        for (index, record) in rows
            .into_iter()
            .rev()
            .filter(|(index, _)| !parts.contains(index))
        {
            let object = &self.objects[index];
            findings.add(object.file, Format::Java, &object.class, record);
        }
    }

    /// Only the tree's own classes count, which leaves out pools, clients and their passwords.
    fn is_data(&self, object: &Object) -> bool {
        let is_own =
            self.classes.contains_key(&object.class) && !self.failures.contains(&object.class);
        (object.is_stubbed || is_own)
            && !Words::of(&object.class)
                .iter()
                .any(|word| NOT_DATA.contains(&word.as_str()))
    }

    fn flatten(&self, path: &str, known: &Known, row: &mut Row) {
        row.steps += 1;
        match known {
            _ if row.steps > MAX_CELLS => {}
            Known::Literal(value) => gather(&mut row.record, path, value.clone()),
            Known::Constant(name) => {
                let value = self.constants.get(name).cloned();
                gather(&mut row.record, path, value.unwrap_or(name.as_str().into()));
            }
            Known::List(items) => items.iter().for_each(|item| self.flatten(path, item, row)),
            Known::Object(index) => self.flatten_object(path, *index, row),
            Known::Nothing => {}
        }
    }

    fn flatten_object(&self, path: &str, index: usize, row: &mut Row) {
        let object = &self.objects[index];
        if row.within.len() >= MAX_NESTING || row.within.contains(&index) || !self.is_data(object) {
            return;
        }
        row.parts.extend((!path.is_empty()).then_some(index));
        let mut constructors = self.classes.get(&object.class).into_iter().flatten();
        // An object that is made from another alone is a copy, which leaves that one its row.
        let is_copy = matches!(object.arguments[..], [Known::Object(_)]);
        let names = constructors.find(|names| names.len() == object.arguments.len() && !is_copy);
        let set = object.properties.iter().map(|(name, known)| (name, known));
        row.within.push(index);
        for (name, known) in names
            .into_iter()
            .flatten()
            .zip(&object.arguments)
            .chain(set)
        {
            let below = if path.is_empty() {
                name.clone()
            } else {
                format!("{path}.{name}")
            };
            self.flatten(&below, known, row);
        }
        row.within.pop();
    }
}

/// A row that is being made from an object and those that it holds.
#[derive(Default)]
struct Row {
    record: Record,
    within: Vec<usize>,
    parts: Vec<usize>,
    steps: usize,
}
