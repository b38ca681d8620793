//! The objects that Java code makes, and the rows that they become.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use crate::read::findings::{Findings, Row};
use crate::read::walk::File;
use crate::table::{Format, Record, gather, nested};
use crate::words::Words;

const MAX_NESTING: usize = 3;
/// Bounds a row whose objects share others many times over.
const MAX_CELLS: usize = 2_000;
/// Words in the names of classes whose objects are machinery, failures or settings.
const NOT_DATA: &[&str] = &["config", "controller", "error", "exception", "setting"];

/// What is known of an expression without running it.
#[derive(Clone, Debug)]
pub(super) enum Known {
    Nothing,
    Literal(Value),
    /// A constant of another file, or of an enum.
    Constant(String),
    List(std::rc::Rc<[Known]>),
    Object(usize),
}

#[derive(Debug)]
pub(super) struct Object {
    /// The index of its file.
    file: usize,
    pub(super) class: String,
    pub(super) arguments: Vec<Known>,
    pub(super) properties: Vec<(String, Known)>,
    /// How many of its arguments and properties are only known at run time.
    pub(super) unknowns: usize,
    pub(super) is_builder: bool,
    pub(super) is_stubbed: bool,
}

impl Object {
    /// What the property `name` was last set to.
    pub(super) fn get(&self, name: &str) -> Option<&Known> {
        let found = self.properties.iter().rfind(|(own, _)| own == name);
        found.map(|(_, known)| known)
    }
}

/// The objects that the files so far make. Their classes may be in files that are still to come.
#[derive(Debug, Default)]
pub(crate) struct Program<'a> {
    /// The files so far. The last is the one that is being read.
    pub(super) files: Vec<&'a File>,
    pub(super) objects: Vec<Object>,
    /// The parameter names of each class's constructors.
    pub(super) classes: HashMap<String, Vec<Vec<String>>>,
    /// The classes that extend an exception.
    pub(super) failures: HashSet<String>,
    pub(super) constants: HashMap<String, Value>,
}

impl Program<'_> {
    pub(super) fn make(&mut self, class: &str, arguments: Vec<Known>, is_builder: bool) -> Known {
        let is_unknown = |known: &&Known| matches!(known, Known::Nothing);
        self.objects.push(Object {
            file: self.files.len() - 1,
            class: class.to_owned(),
            unknowns: arguments.iter().filter(is_unknown).count(),
            arguments,
            properties: Vec::new(),
            is_builder,
            is_stubbed: false,
        });
        Known::Object(self.objects.len() - 1)
    }

    pub(super) fn set(&mut self, object: usize, property: String, known: Known) {
        let object = &mut self.objects[object];
        match known {
            Known::Nothing => object.unknowns += 1,
            known => object.properties.push((property, known)),
        }
    }

    /// Adds a row for each object that is not part of another.
    pub(crate) fn finish(self, findings: &mut Findings) {
        let mut parts = HashSet::new();
        let mut rows = Vec::new();
        // Wholes are mostly made after their parts. Of two that hold each other, one keeps its row.
        for index in (0..self.objects.len()).rev() {
            if !parts.contains(&index) {
                let mut row = Draft::default();
                self.flatten("", &Known::Object(index), &mut row);
                // Outside tests, an object that is mostly computed is the service at work.
                let object = &self.objects[index];
                if self.files[object.file].is_test || row.record.len() > object.unknowns.max(1) {
                    parts.extend(row.parts);
                    rows.push((index, row.record));
                }
            }
        }
        rows.retain(|(index, _)| !parts.contains(index));
        for (index, record) in rows.into_iter().rev() {
            let object = &self.objects[index];
            let row = Row::new(&object.class, record);
            findings.add(self.files[object.file], Format::Java, [row]);
        }
    }

    /// Only the tree's own classes count, which leaves out pools, clients and their passwords.
    fn is_data(&self, object: &Object) -> bool {
        let is_own =
            self.classes.contains_key(&object.class) && !self.failures.contains(&object.class);
        (object.is_stubbed || is_own) && !Words::of(&object.class).has_any(NOT_DATA)
    }

    fn flatten(&self, path: &str, known: &Known, row: &mut Draft) {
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

    fn flatten_object(&self, path: &str, index: usize, row: &mut Draft) {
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
        let passed = names.into_iter().flatten().zip(&object.arguments);
        for (name, known) in passed.chain(set) {
            self.flatten(&nested(path, name), known, row);
        }
        row.within.pop();
    }
}

/// A row that is being made from an object and those that it holds.
#[derive(Default)]
struct Draft {
    record: Record,
    within: Vec<usize>,
    parts: Vec<usize>,
    steps: usize,
}
