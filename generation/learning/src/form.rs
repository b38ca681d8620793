//! What the spec and the providers say of an operation, before any answer: its inputs, their
//! values, and what the strategies would change.

use indexmap::IndexMap;
use serde_json::Value;
use tecton_generator::{Operation, Survey};

use crate::names::{Name, noun, skeleton, stems};
use crate::request::{Request, child, fields, parts};

/// The most inputs of one operation that are varied. The outermost come first.
const MAX_SLOTS: usize = 120;
/// The most values from providers that are kept for one input.
const MAX_VALUES: usize = 100;

pub(crate) struct Form<'a> {
    pub operation: &'a Operation,
    pub noun: Vec<String>,
    /// The baseline requests: typical, flat, minimal and full.
    pub baselines: [Value; 4],
    /// The requests that the spec's examples and real files make.
    pub examples: Vec<Value>,
    pub slots: Vec<Slot>,
    /// What the strategies do to a baseline. They take turns, as they do for a budget.
    pub variations: Vec<Variation>,
}

/// One input: a parameter, the body, or something in the body.
#[derive(Clone)]
pub(crate) struct Slot {
    pub pointer: String,
    pub name: Name,
    pub is_required: bool,
    /// Valid values from the providers, the typical one first. Never empty.
    pub values: Vec<Value>,
}

/// A test of a strategy, as its differences from the nearest baseline. So it can be applied to
/// any request that the service has accepted.
pub(crate) struct Variation {
    pub strategy: &'static str,
    edits: Vec<(String, Option<Value>)>,
}

impl<'a> Form<'a> {
    pub fn new(operation: &'a Operation, survey: Survey) -> Self {
        let (noun, [typical, _, minimal, full]) = (noun(&operation.path), &survey.baselines);
        let mut slots = IndexMap::<String, Slot>::new();
        let valid = survey
            .requests
            .iter()
            .filter(|(test, by, _)| test.valid && *by != "stress");
        for inputs in [typical, full]
            .into_iter()
            .chain(valid.map(|(_, _, inputs)| inputs))
        {
            for (pointer, value) in parts(inputs).into_iter().filter(|(it, _)| is_slot(it)) {
                if slots.len() < MAX_SLOTS && !slots.contains_key(&pointer) {
                    let mut slot = Slot::new(operation, &pointer, Vec::new());
                    slot.is_required = minimal.pointer(&pointer).is_some();
                    slots.insert(pointer.clone(), slot);
                }
                let values = slots.get_mut(&pointer).map(|it| &mut it.values);
                if let Some(values) =
                    values.filter(|it| it.len() < MAX_VALUES && !it.contains(value))
                {
                    values.push(value.clone());
                }
            }
        }
        let mut turns = IndexMap::<&str, usize>::new();
        let mut variations =
            Vec::from_iter(survey.requests.iter().filter_map(|(_, strategy, inputs)| {
                let edits = survey
                    .baselines
                    .iter()
                    .map(|baseline| edits("", baseline, inputs));
                let mut edits = edits.min_by_key(Vec::len)?;
                // A row of the array would otherwise name a thing that does not exist.
                if edits.len() > 1 {
                    edits.retain(|(pointer, _)| !pointer.starts_with("/path"));
                }
                let turn = turns.entry(strategy).or_default();
                *turn += usize::from(!edits.is_empty());
                (!edits.is_empty()).then_some((*turn, Variation { strategy, edits }))
            }));
        variations.sort_by_key(|(turn, _)| *turn);
        let examples = survey.requests.iter();
        let examples = examples.filter(|(_, by, _)| ["examples", "media_types"].contains(by));
        Self {
            examples: examples.map(|(_, _, inputs)| inputs.clone()).collect(),
            operation,
            noun,
            slots: slots.into_values().collect(),
            variations: variations.into_iter().map(|(_, it)| it).collect(),
            baselines: survey.baselines,
        }
    }

    pub fn set(&self, request: &mut Request, pointer: &str, value: Option<Value>) {
        request.set(pointer, value, &self.baselines[3]);
    }

    pub fn varied(&self, baseline: &Request, variation: &Variation) -> Request {
        let mut request = baseline.clone();
        for (pointer, value) in &variation.edits {
            self.set(&mut request, pointer, value.clone());
        }
        request
    }

    /// The path's parameters, from left to right.
    pub fn path_slots(&self) -> Vec<&Slot> {
        let mut slots = Vec::from_iter(self.slots.iter().filter(|it| it.in_path()));
        slots.sort_by_key(|slot| slot.prefix(self.operation).len());
        slots
    }
}

impl Slot {
    pub fn new(operation: &Operation, pointer: &str, values: Vec<Value>) -> Self {
        let mut slot = Self {
            pointer: pointer.to_owned(),
            name: Name::default(),
            is_required: false,
            values,
        };
        let inside = pointer[1..].find('/').map_or("", |at| &pointer[at + 1..]);
        slot.name = match slot.in_path() {
            true => Name {
                owner: noun(&slot.prefix(operation).join("/")),
                field: stems(&slot.key()),
            },
            false => Name::at(inside, &noun(&operation.path)),
        };
        slot
    }

    pub fn in_path(&self) -> bool {
        self.pointer.starts_with("/path/")
    }

    /// Its name as the spec spells it.
    pub fn key(&self) -> String {
        fields(&self.pointer).pop().unwrap_or_default()
    }

    /// 1 for a parameter or a field of the body, and one more for each object around it.
    pub fn depth(&self) -> usize {
        fields(&self.pointer).len().saturating_sub(1)
    }

    /// For a path parameter, the skeleton of the path before it.
    pub fn prefix<'a>(&self, operation: &'a Operation) -> Vec<&'a str> {
        let end = operation.path.find(&format!("{{{}}}", self.key()));
        skeleton(&operation.path[..end.unwrap_or(operation.path.len())])
    }
}

/// Of an array, the first item stands for all.
fn is_slot(pointer: &str) -> bool {
    let is_later_item = |key: &str| key.parse::<usize>().is_ok_and(|index| index > 0);
    (pointer == "/body" || pointer.matches('/').count() > 1)
        && !pointer.split('/').any(is_later_item)
}

/// What turns `from` into `to`.
fn edits(pointer: &str, from: &Value, to: &Value) -> Vec<(String, Option<Value>)> {
    let none = Value::from(serde_json::Map::new());
    match (from, to) {
        _ if from == to => Vec::new(),
        (Value::Object(old), Value::Object(new)) => {
            let keys = old
                .keys()
                .chain(new.keys().filter(|it| !old.contains_key(*it)));
            let each = keys.flat_map(|key| {
                let is_group = pointer.is_empty() && key != "body" && key != "media_type";
                let [old, new] = [old, new].map(|it| it.get(key).or(is_group.then_some(&none)));
                match (old, new) {
                    (Some(old), Some(new)) => edits(&child(pointer, key), old, new),
                    (_, new) => vec![(child(pointer, key), new.cloned())],
                }
            });
            each.collect()
        }
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            let items = old.iter().zip(new).enumerate();
            (items.flat_map(|(at, (old, new))| edits(&format!("{pointer}/{at}"), old, new)))
                .collect()
        }
        _ => vec![(pointer.to_owned(), Some(to.clone()))],
    }
}
