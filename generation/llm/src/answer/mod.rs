//! From replies to values: salvaged, checked against the spec, and tied to mock data.

mod listing;
mod personal;
pub(crate) mod salvage;
mod schema;
mod shape;

use serde_json::Value;
use tecton_generator::{Candidate, Class, Entry, Item, Pool, Reference};
use tecton_suite::ProviderKind;

use personal::Personal;
pub(crate) use schema::{schema, typed_schema};

use crate::prompt::{Input, Plan, Prompt};

/// When a model names a whole column, this many of its rows go at that place in the list of values.
/// The rest go to the end.
const LEADING_ROWS: usize = 3;

/// The answers so far, by question.
pub(crate) struct Answers<'a> {
    plan: &'a Plan<'a>,
    lists: Vec<Vec<Entry>>,
    rows: Vec<Row>,
    /// Classes each value as generation will.
    judge: Pool,
    offered: usize,
    usable: usize,
    /// Whether to leave out values that quote the service, because the answers will be published.
    withholds: bool,
    personal: Personal,
    pub(crate) withheld: usize,
}

/// Values that belong together, by question. `None` leaves that input out of the request.
struct Row {
    operation: usize,
    cells: Vec<(usize, Option<Entry>)>,
}

impl<'a> Answers<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>, withholds: bool) -> Self {
        let shown = plan.mock.filter(|_| withholds && plan.has_mock());
        Self {
            plan,
            personal: shown.map(Personal::in_data).unwrap_or_default(),
            lists: vec![Vec::new(); plan.questions.homes.len()],
            rows: Vec::new(),
            judge: Pool::default(),
            offered: 0,
            usable: 0,
            withholds,
            withheld: 0,
        }
    }

    /// Takes what can be used of a reply.
    pub(crate) fn take(&mut self, prompt: &Prompt, reply: &str) {
        let offer = shape::Offer::read(reply, prompt);
        self.offered += offer.stray;
        let mut columns = Vec::new();
        for (input, class, value) in offer.values {
            if !self.plan.component(&input).is_open() {
                continue;
            }
            self.offered += 1;
            let Some(column) = self.column(&value) else {
                let entry = self.entry(&input, class, value);
                let is_as_claimed = entry.as_ref().is_some_and(|entry| entry.class == class);
                let is_new = entry.is_some_and(|entry| self.list(&input, entry));
                self.usable += usize::from(is_as_claimed && is_new);
                continue;
            };
            self.usable += 1;
            // A whole column would crowd out the model's other values, so most of it goes last.
            let cells = self.leading_cells(&column);
            for cell in cells {
                self.list(&input, Entry::new(Item::Reference(cell), class));
            }
            columns.push((input, Entry::new(Item::Reference(column), class)));
        }
        for (input, column) in columns {
            self.list(&input, column);
        }
        for cells in offer.rows.into_iter().filter(|_| prompt.together) {
            self.row(prompt.operation, cells);
        }
    }

    /// The inputs of `prompt` that still have no valid value.
    pub(crate) fn missing(&self, prompt: &Prompt) -> Vec<Input> {
        let lacks = |input: &Input| {
            self.lists[input.question]
                .iter()
                .all(|e| e.class == Class::Invalid)
        };
        prompt
            .asked
            .iter()
            .map(|(_, input)| *input)
            .filter(lacks)
            .collect()
    }

    /// The share of values that were new, could be sent, and were as valid as the model said.
    pub(crate) fn usable_share(&self) -> Option<f64> {
        let judged = self.offered.saturating_sub(self.withheld);
        (judged > 0).then(|| (self.usable as f64 / judged as f64).min(1.0))
    }

    fn list(&mut self, input: &Input, entry: Entry) -> bool {
        let list = &mut self.lists[input.question];
        let is_new = list.iter().all(|known| known.item != entry.item);
        list.extend(is_new.then_some(entry));
        is_new
    }

    fn row(&mut self, operation: usize, cells: Vec<(Input, Value)>) {
        let mut row = Vec::new();
        for (input, mut value) in cells {
            if value.is_null() {
                row.push((input.question, None));
                continue;
            }
            if let Value::Array(items) = &mut value
                && !items.is_empty()
                && self.plan.component(&input).family.ends_with(".*")
            {
                value = items.swap_remove(0);
            }
            self.offered += 1;
            let entry = match self.column(&value) {
                Some(place) => {
                    let cell = self
                        .leading_cells(&place)
                        .into_iter()
                        .next()
                        .unwrap_or(place);
                    Some(Entry::new(Item::Reference(cell), Class::Typical))
                }
                None => self.entry(&input, Class::Typical, value),
            };
            if let Some(entry) = entry.filter(|entry| entry.class != Class::Invalid) {
                self.usable += 1;
                row.push((input.question, Some(entry)));
            }
        }
        if row.len() > 1 && row.iter().any(|(_, cell)| cell.is_some()) {
            self.rows.push(Row {
                operation,
                cells: row,
            });
        }
    }

    /// The value with its true class, as a reference if it was copied from mock data.
    fn entry(&mut self, input: &Input, class: Class, value: Value) -> Option<Entry> {
        let (operation, component) = (self.plan.operation(input), self.plan.component(input));
        let candidate = Candidate::new(value.clone(), ProviderKind::Llm).classed(class);
        let class = self.judge.add(operation, input.component, candidate)?;
        let value = if class == Class::Invalid {
            value
        } else {
            component.coerce(value)
        };
        let mock = self.plan.mock.filter(|_| self.plan.has_mock());
        let holds_only = |cell: &Reference| {
            let held = mock.and_then(|mock| mock.resolve(cell)).unwrap_or_default();
            held.into_iter()
                .map(|held| component.coerce(held))
                .eq([value.clone()])
        };
        let cell = mock.and_then(|mock| mock.find(&value, operation, component));
        if let Some(cell) = cell.filter(holds_only) {
            return Some(Entry::new(Item::Reference(cell), class));
        }
        // The spec's examples are added at replay, so leaving one out here loses nothing.
        let quotes = |text: &str| {
            mock.is_some_and(|mock| mock.quotes(text))
                || self.personal.is_in(text)
                || text.contains(['@', ' ']) && component.constraints.examples.contains(&value)
        };
        if self.withholds && value.as_str().is_some_and(quotes) {
            self.withheld += 1;
            return None;
        }
        Some(Entry::new(Item::Value(value), class))
    }

    /// The place in mock data that `"@table.column"` names.
    fn column(&self, value: &Value) -> Option<Reference> {
        self.plan.mock?.column(value.as_str()?.strip_prefix('@')?)
    }

    fn leading_cells(&self, column: &Reference) -> Vec<Reference> {
        let cell = |row| Reference {
            row: Some(row),
            ..column.clone()
        };
        let held = |cell: Reference| Some((self.plan.mock?.resolve(&cell)?, cell));
        let cells = (0..)
            .take_while(|_| column.row.is_none())
            .map(cell)
            .map_while(held);
        let filled = cells.filter(|(values, _)| !values.is_empty());
        filled.map(|(_, cell)| cell).take(LEADING_ROWS).collect()
    }
}
