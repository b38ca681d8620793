//! An operation's input space: the values of each component, and rows that pick one of each.
//!
//! If `limit` may be 1 or 50 and `sort` may be `asc` or `desc`, the row `[1, 0]` is the request
//! `?limit=50&sort=asc`.

use std::collections::HashSet;

use serde_json::Value;
use tecton_sampling::Factor;

use crate::pool::{self, Stock};
use crate::request::Inputs;
use crate::{Candidate, Class, Component, Joint, Kind, Operation, Options, random, sharing};

/// For each component, the index of its value. A component that is not sent has a value too, so
/// that the row is still whole when it is switched on.
pub(crate) type Row = Vec<usize>;

/// The index of a component, and the index of the value that it is to take.
pub(crate) type Change = (usize, usize);

/// One value of a component.
pub(crate) struct Choice {
    pub(crate) value: Value,
    pub(crate) class: Class,
    /// Whether the spec allows it. A provider may call a value invalid that the spec allows.
    pub(crate) is_allowed: bool,
    pub(crate) source: Source,
    /// Its place among the component's values: the most promising has 0.
    pub(crate) rank: usize,
}

/// Whether a value is likely to name something that the service has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Source {
    /// It is in the mock data.
    Stored,
    /// An earlier test may have created it.
    Created,
    Other,
}

/// The values of one component.
pub(crate) struct Domain {
    pub(crate) choices: Vec<Choice>,
    /// How many of the first choices came from providers. The rest were added while planning.
    pub(crate) provided: usize,
    /// The choices that the array combines. Never empty.
    pub(crate) levels: Vec<usize>,
    /// Whether a values file lists its values, so that it must take no others.
    pub(crate) is_pinned: bool,
}

pub(crate) struct Space<'a> {
    pub(crate) operation: &'a Operation,
    /// One for each component.
    pub(crate) domains: Vec<Domain>,
}

impl Choice {
    fn new(operation: &Operation, component: &Component, from: Candidate, rank: usize) -> Self {
        Self {
            is_allowed: from.is_valid() || operation.accepts(component, &from.value),
            source: match &*from.origin {
                sharing::CREATED => Source::Created,
                _ if from.is_stored() => Source::Stored,
                _ => Source::Other,
            },
            // Random values are much alike, so they give way to those of other providers.
            rank: match &*from.origin {
                random::DRAWN if from.class == Class::Typical => 4 * rank + 1,
                _ => rank,
            },
            class: from.class,
            value: from.value,
        }
    }
}

impl<'a> Space<'a> {
    pub(super) fn new(operation: &'a Operation, stock: Stock, options: &Options) -> Self {
        let given = stock.candidates.into_iter().zip(stock.exact);
        let components = operation.components.iter().zip(given);
        let domains = Vec::from_iter(components.map(|(component, (candidates, is_pinned))| {
            let ranks = pool::ranks(&candidates);
            let choice = |(candidate, rank)| Choice::new(operation, component, candidate, rank);
            let choices = Vec::from_iter(candidates.into_iter().zip(ranks).map(choice));
            Domain {
                provided: choices.len(),
                levels: levels(component, &choices, is_pinned, options),
                choices,
                is_pinned,
            }
        }));
        let mut space = Self { operation, domains };
        // A component with no usable value is left out of the array, where its guard allows that.
        for (index, component) in operation.components.iter().enumerate().rev() {
            if !space.domains[index].levels.is_empty() {
                continue;
            }
            if space.domains[index].choices.is_empty() {
                space.add(index, component.coerce("1".into()), Class::Invalid);
            }
            space.domains[index].levels = (0..space.domains[index].choices.len()).collect();
            if let Some(guard) = &component.guard {
                let parent = &mut space.domains[guard.component];
                (parent.levels).retain(|&it| !guard.condition.holds(&parent.choices[it].value));
            }
        }
        space
    }

    /// The space as the sampler sees it.
    pub(super) fn factors(&self) -> Vec<Factor> {
        let components = self.operation.components.iter().zip(&self.domains);
        let factors = components.map(|(component, domain)| {
            let factor = Factor::new(domain.levels.len());
            let Some(guard) = &component.guard else {
                return factor;
            };
            let parent = &self.domains[guard.component];
            let holds = |&at: &usize| {
                guard
                    .condition
                    .holds(&parent.choices[parent.levels[at]].value)
            };
            factor.guarded_by(guard.component, (0..parent.levels.len()).filter(holds))
        });
        factors.collect()
    }

    /// The row that the sampler means by `sampled`.
    pub(crate) fn row(&self, sampled: &tecton_sampling::Row) -> Row {
        let choice = |(level, domain): (Option<usize>, &Domain)| domain.levels[level.unwrap_or(0)];
        sampled.iter().zip(&self.domains).map(choice).collect()
    }

    /// The parameters and fields, with their indices. An array counts once, and links not at all.
    pub(crate) fn inputs(&self) -> impl Iterator<Item = (usize, &'a Component)> + use<'a> {
        let mut families = HashSet::new();
        let components = self.operation.components.iter().enumerate();
        components.filter(move |(_, it)| {
            it.primitive().is_some() && !it.is_link() && families.insert(&it.family)
        })
    }

    pub(crate) fn choice(&self, row: &Row, component: usize) -> &Choice {
        &self.domains[component].choices[row[component]]
    }

    /// Gives a component one more value, unless it has it already, and returns its index.
    pub(crate) fn add(&mut self, component: usize, value: Value, class: Class) -> usize {
        let (operation, choices) = (self.operation, &mut self.domains[component].choices);
        let known = choices.iter().position(|choice| choice.value == value);
        known.unwrap_or_else(|| {
            choices.push(Choice {
                is_allowed: operation.accepts(&operation.components[component], &value),
                value,
                class,
                source: Source::Other,
                rank: 0,
            });
            choices.len() - 1
        })
    }

    /// Whether each component is sent: its guard holds, and so does each guard above that.
    pub(crate) fn sent(&self, row: &Row) -> Vec<bool> {
        let mut sent: Vec<bool> = Vec::with_capacity(row.len());
        for component in &self.operation.components {
            sent.push(component.guard.as_ref().is_none_or(|guard| {
                let value = &self.choice(row, guard.component).value;
                sent[guard.component] && guard.condition.holds(value)
            }));
        }
        sent
    }

    /// Whether the spec allows each value that the row sends, taken alone.
    pub(super) fn is_allowed(&self, row: &Row) -> bool {
        let forbidden = |component: &usize| !self.choice(row, *component).is_allowed;
        let mut forbidden = (0..row.len()).filter(forbidden).peekable();
        forbidden.peek().is_none() || {
            let sent = self.sent(row);
            !forbidden.any(|component| sent[component])
        }
    }

    /// Makes the row send `component`, by switching on what encloses it. False if nothing can.
    pub(crate) fn enable(&self, row: &mut Row, mut component: usize) -> bool {
        while let Some(guard) = &self.operation.components[component].guard {
            component = guard.component;
            let parent = &self.domains[component];
            let holds = |&choice: &usize| guard.condition.holds(&parent.choices[choice].value);
            let mut choices = [row[component]].into_iter().chain(0..parent.provided);
            match choices.find(holds) {
                Some(choice) => row[component] = choice,
                None => return false,
            }
        }
        true
    }

    /// The change that leaves a field out, if `presence` decides on a field that may be absent.
    pub(crate) fn omission(&self, presence: usize) -> Option<Change> {
        let domain = &self.domains[presence];
        let absent = (0..domain.provided).find(|&it| domain.choices[it].value == false)?;
        (self.operation.components[presence].kind == Kind::Presence).then_some((presence, absent))
    }

    /// `row` with the values of a joined row. With `enable`, they are sure to be sent.
    pub(crate) fn join(&mut self, mut row: Row, joined: &Joint, enable: bool) -> Row {
        for (index, Candidate { value, class, .. }) in joined {
            let domain = &self.domains[*index];
            let mut provided = domain.choices[..domain.provided].iter();
            if !domain.is_pinned || provided.any(|choice| choice.value == *value) {
                row[*index] = self.add(*index, value.clone(), *class);
                // Leaving a field out is no reason to send what encloses it.
                let is_presence = self.operation.components[*index].kind == Kind::Presence;
                if enable && !(is_presence && *value == false) {
                    self.enable(&mut row, *index);
                }
            }
        }
        row
    }

    /// The parameters and the body of a row, before they are encoded.
    pub(crate) fn assemble(&self, row: &Row) -> Inputs {
        let value = |component| &self.choice(row, component).value;
        let layout = &self.operation.layout;
        let body = |at: usize| Some((at, layout.body.as_ref()?.media[at].1.build(&value)?));
        let parameters = layout.parameters.iter();
        Inputs {
            parameters: parameters.map(|(_, shape)| shape.build(&value)).collect(),
            body: self.media(row).and_then(body),
        }
    }

    /// The index of the body's media type, if the row has a body.
    pub(super) fn media(&self, row: &Row) -> Option<usize> {
        let value = |component| &self.choice(row, component).value;
        let body = self.operation.layout.body.as_ref();
        let body = body.filter(|body| body.presence.is_none_or(|it| *value(it) == true))?;
        (body.media.iter()).position(|(media, _)| {
            body.selector
                .is_none_or(|it| *value(it) == media.content_type)
        })
    }
}

/// The choices of a component that the array combines.
fn levels(
    component: &Component,
    choices: &[Choice],
    pinned: bool,
    options: &Options,
) -> Vec<usize> {
    let mut levels = Vec::from_iter(0..choices.len());
    levels.retain(|&it| !options.isolate_invalid || choices[it].class != Class::Invalid);
    if options.array_values == 0 || pinned {
        return levels;
    }
    let is_absent = |it: &usize| choices[*it].value == false;
    if component.is_open() {
        levels.sort_by_key(|&it| choices[it].rank);
        levels.truncate(options.array_values);
        levels.sort_unstable();
    } else if options.optionals && component.is_link() && levels.iter().any(is_absent) {
        levels.retain(is_absent);
    }
    levels
}
