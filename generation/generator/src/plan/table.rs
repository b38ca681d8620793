//! The values of an operation's components, and rows that pick one of each.

use std::collections::HashSet;

use serde_json::Value;
use tecton_sampling::Factor;

use super::base;
use crate::request::Inputs;
use crate::{Candidate, Class, Component, Operation, Options, pool, random, sharing};

/// For each component, the index of its value. One whose guard fails has a value too, so that
/// opening the guard leaves a whole row.
pub(super) type Row = Vec<usize>;

pub(super) struct Cell {
    pub(super) value: Value,
    pub(super) class: Class,
    /// Whether the spec allows it. A provider may call a value invalid that the spec allows.
    pub(super) accepted: bool,
    pub(super) source: Source,
    /// Its place among its component's values, the most promising first.
    pub(super) turn: usize,
}

/// What is known of a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// It is in the mock data.
    Stored,
    /// An earlier test may have created it.
    Created,
    Other,
}

impl Cell {
    fn made(value: Value, class: Class, accepted: bool) -> Self {
        Self {
            value,
            class,
            accepted,
            source: Source::Other,
            turn: 0,
        }
    }

    fn given(operation: &Operation, component: &Component, from: Candidate, turn: usize) -> Self {
        Self {
            accepted: from.is_valid() || operation.accepts(component, &from.value),
            source: match &*from.origin {
                sharing::CREATED => Source::Created,
                _ if from.is_stored() => Source::Stored,
                _ => Source::Other,
            },
            // One drawn value is much like the next.
            turn: match &*from.origin {
                random::DRAWN if from.class == Class::Typical => 4 * turn + 1,
                _ => turn,
            },
            class: from.class,
            value: from.value,
        }
    }
}

pub(super) struct Table<'a> {
    pub(super) operation: &'a Operation,
    pub(super) cells: Vec<Vec<Cell>>,
    /// How many of each component's cells came from the pool. The rest were added here.
    pub(super) given: Vec<usize>,
    /// The cells that are sampled. Never empty.
    pub(super) levels: Vec<Vec<usize>>,
    /// The components for which a person listed the values, so that they take no others.
    pub(super) pinned: Vec<bool>,
}

impl<'a> Table<'a> {
    pub(super) fn new(
        operation: &'a Operation,
        candidates: Vec<Vec<Candidate>>,
        pinned: Vec<bool>,
        options: &Options,
    ) -> Self {
        let components = &operation.components;
        let (mut cells, mut given, mut levels) = (Vec::new(), Vec::new(), Vec::new());
        for ((component, candidates), &pinned) in components.iter().zip(candidates).zip(&pinned) {
            let turns = pool::turns(&candidates);
            let cell = |(candidate, turn)| Cell::given(operation, component, candidate, turn);
            let mut own = Vec::from_iter(candidates.into_iter().zip(turns).map(cell));
            given.push(own.len());
            levels.push(levels_of(component, &own, pinned, options));
            if own.is_empty() {
                let value = component.coerce("1".into());
                let accepted = operation.accepts(component, &value);
                own.push(Cell::made(value, Class::Invalid, accepted));
            }
            cells.push(own);
        }
        // A component with nothing to take is avoided, by the nearest choice that can do so.
        for (index, component) in components.iter().enumerate().rev() {
            if levels[index].is_empty() {
                levels[index] = (0..cells[index].len()).collect();
                if let Some(guard) = &component.guard {
                    let parent = &cells[guard.component];
                    levels[guard.component]
                        .retain(|&cell| !guard.condition.holds(&parent[cell].value));
                }
            }
        }
        Self {
            operation,
            cells,
            given,
            levels,
            pinned,
        }
    }

    pub(super) fn factors(&self) -> Vec<Factor> {
        let components = self.operation.components.iter().zip(&self.levels);
        let factors = components.map(|(component, levels)| {
            let factor = Factor::new(levels.len());
            let Some(guard) = &component.guard else {
                return factor;
            };
            let parent = self.levels[guard.component]
                .iter()
                .map(|&cell| &self.cells[guard.component][cell]);
            let holding = parent
                .enumerate()
                .filter(|(_, cell)| guard.condition.holds(&cell.value));
            factor.guarded_by(guard.component, holding.map(|(level, _)| level))
        });
        factors.collect()
    }

    /// The cells of a row of the sampler.
    pub(super) fn row(&self, sampled: &tecton_sampling::Row) -> Row {
        sampled
            .iter()
            .zip(&self.levels)
            .map(|(level, levels)| levels[level.unwrap_or(0)])
            .collect()
    }

    /// The first primitive of each family, with its index. Links are no inputs.
    pub(super) fn inputs_by_family(
        &self,
    ) -> impl Iterator<Item = (usize, &'a Component)> + use<'a> {
        let mut families = HashSet::new();
        let components = self.operation.components.iter().enumerate();
        components.filter(move |(_, component)| {
            component.primitive().is_some()
                && !base::is_link(component)
                && families.insert(&component.family)
        })
    }

    pub(super) fn cell(&self, row: &Row, component: usize) -> &Cell {
        &self.cells[component][row[component]]
    }

    /// The index of a value that was not in the pool.
    pub(super) fn add(&mut self, component: usize, value: Value, class: Class) -> usize {
        let cells = &mut self.cells[component];
        cells
            .iter()
            .position(|cell| cell.value == value)
            .unwrap_or_else(|| {
                let accepted = self
                    .operation
                    .accepts(&self.operation.components[component], &value);
                cells.push(Cell::made(value, class, accepted));
                cells.len() - 1
            })
    }

    /// Whether each component's guard, and each guard above that, holds.
    pub(super) fn active(&self, row: &Row) -> Vec<bool> {
        let mut active: Vec<bool> = Vec::with_capacity(row.len());
        for component in &self.operation.components {
            active.push(component.guard.as_ref().is_none_or(|guard| {
                active[guard.component]
                    && guard
                        .condition
                        .holds(&self.cell(row, guard.component).value)
            }));
        }
        active
    }

    /// Whether the spec allows each value of the row, taken alone.
    pub(super) fn is_accepted(&self, row: &Row) -> bool {
        let refused = |component: &usize| !self.cell(row, *component).accepted;
        let mut refused = (0..row.len()).filter(refused).peekable();
        refused.peek().is_none() || {
            let active = self.active(row);
            !refused.any(|component| active[component])
        }
    }

    /// Makes `component` exist, changing as little as that takes. False if nothing does.
    pub(super) fn open(&self, row: &mut Row, mut component: usize) -> bool {
        while let Some(guard) = &self.operation.components[component].guard {
            component = guard.component;
            let holds = |&cell: &usize| guard.condition.holds(&self.cells[component][cell].value);
            match [row[component]]
                .into_iter()
                .chain(0..self.given[component])
                .find(holds)
            {
                Some(cell) => row[component] = cell,
                None => return false,
            }
        }
        true
    }

    pub(super) fn inputs(&self, row: &Row) -> Inputs {
        let cell = |component| &self.cell(row, component).value;
        let layout = &self.operation.layout;
        let body = self
            .media(row)
            .and_then(|index| Some((index, layout.body.as_ref()?.media[index].1.build(&cell)?)));
        Inputs {
            parameters: layout
                .parameters
                .iter()
                .map(|(_, shape)| shape.build(&cell))
                .collect(),
            body,
        }
    }

    /// The index of the body's media type, if the row has a body.
    pub(super) fn media(&self, row: &Row) -> Option<usize> {
        let cell = |component| &self.cell(row, component).value;
        let body = self.operation.layout.body.as_ref()?;
        let body = Some(body)
            .filter(|body| body.presence.is_none_or(|presence| *cell(presence) == true))?;
        body.media.iter().position(|(media, _)| {
            body.selector
                .is_none_or(|selector| *cell(selector) == media.content_type)
        })
    }

    /// The places of the rows that each bring a value which no row before them has.
    pub(super) fn novel<'r>(&self, rows: impl IntoIterator<Item = &'r Row>) -> Vec<usize> {
        let mut seen = Vec::from_iter(self.cells.iter().map(|cells| vec![false; cells.len()]));
        let rows = rows.into_iter().enumerate().filter(|(index, row)| {
            let active = self.active(row);
            let components = (0..row.len()).filter(|&component| active[component]);
            let new = components.filter(|&component| {
                !std::mem::replace(&mut seen[component][row[component]], true)
            });
            new.count() > 0 || *index == 0
        });
        rows.map(|(index, _)| index).collect()
    }
}

/// The cells of a component that are sampled.
fn levels_of(component: &Component, cells: &[Cell], pinned: bool, options: &Options) -> Vec<usize> {
    let mut levels = Vec::from_iter(0..cells.len());
    levels.retain(|&cell| !options.isolate_invalid || cells[cell].class != Class::Invalid);
    if options.array_values == 0 || pinned {
        return levels;
    }
    let is_absent = |cell: &usize| cells[*cell].value == false;
    if component.is_open() {
        levels.sort_by_key(|&cell| cells[cell].turn);
        levels.truncate(options.array_values);
        levels.sort_unstable();
    } else if options.optionals && base::is_link(component) && levels.iter().any(is_absent) {
        levels.retain(is_absent);
    }
    levels
}
