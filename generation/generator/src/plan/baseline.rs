//! Baseline requests: those that a service is most likely to accept, which strategies then vary.

use std::collections::HashSet;

use tecton_input::name::folded;
use tecton_suite::Method;

use super::{Builder, Row, Space};
use crate::{Class, Component, Joint, Kind, Location, hints};

/// The most joined rows that lend the typical request their values.
const MAX_LENDERS: usize = 4;

/// Four guesses at an acceptable request, since any of them may be the only one that works.
pub(crate) struct Baselines {
    /// A whole body, since specs seldom say which fields are needed, and no optional parameter.
    pub(crate) typical: Row,
    /// The same without the body's optional objects and arrays.
    pub(crate) flat: Row,
    /// Nothing optional.
    pub(crate) minimal: Row,
    /// Everything optional.
    pub(crate) full: Row,
}

/// The typical request, before any repair.
pub(super) fn typical(builder: &mut Builder) -> Row {
    let (operation, space) = (builder.space.operation, &mut builder.space);
    let creates = operation.http_method == Method::Post;
    let needed = Vec::from_iter(space.inputs().filter(|(_, component)| {
        builder.options.doc_hints && component.guard.is_some() && hints::is_needed(component)
    }));
    // Where descriptions name the fields that are needed, the others are taken to be optional.
    let is_stated = needed.iter().any(|(_, it)| it.location == Location::Body);
    let mut row = first_values(space, |component| {
        let is_assigned = component.is_link() || creates && is_own_id(component);
        component.location == Location::Body && !is_stated && !is_assigned
    });
    for &(index, _) in needed.iter().rev() {
        builder.space.enable(&mut row, index);
        builder.follow_hints(&mut row, index);
    }
    // The first joined row for each set of components lends its values, and the earliest wins.
    let mut sets = HashSet::new();
    let set = |joined: &Joint| Vec::from_iter(joined.iter().map(|(index, _)| *index));
    let lenders = (builder.joined_rows.iter()).filter(|joined| sets.insert(set(joined)));
    let lenders = Vec::from_iter(lenders.take(MAX_LENDERS).cloned());
    for (rank, mut joined) in lenders.into_iter().enumerate().rev() {
        // Only a creation copies which fields are absent: an update may need the id that it omits.
        if rank > 0 || !creates {
            joined.retain(|(index, _)| operation.components[*index].kind != Kind::Presence);
        }
        row = builder.space.join(row, &joined, false);
    }
    row
}

impl Baselines {
    /// The other three have the values of `typical`, and differ in the parts that they send.
    pub(super) fn around(typical: Row, space: &Space) -> Self {
        let components = &space.operation.components;
        let [minimal, full] = [false, true].map(|wanted| {
            let mut row = first_values(space, |_| wanted);
            for index in (0..row.len()).filter(|&it| components[it].primitive().is_some()) {
                row[index] = typical[index];
            }
            row
        });
        let mut flat = typical.clone();
        for (index, pair) in components.windows(2).enumerate() {
            let is_leaf = pair[1].primitive().is_some()
                && pair[0].path.strip_suffix(".present") == Some(&pair[1].path);
            if pair[0].kind == Kind::Presence && pair[0].depth() > 0 && !is_leaf {
                flat[index] = minimal[index];
            }
        }
        Self {
            typical,
            flat,
            minimal,
            full,
        }
    }
}

/// The first typical value of each primitive, with the optional parts that are `wanted`.
fn first_values(space: &Space, wanted: impl Fn(&Component) -> bool) -> Row {
    let components = space.operation.components.iter().zip(&space.domains);
    let choices = components.map(|(component, domain)| {
        let fits = |&&it: &&usize| match component.kind {
            Kind::Presence => domain.choices[it].value == wanted(component),
            Kind::Size => !wanted(component) || domain.choices[it].value != 0,
            _ => domain.choices[it].class == Class::Typical,
        };
        *domain.levels.iter().find(fits).unwrap_or(&domain.levels[0])
    });
    choices.collect()
}

/// Whether it is the id of the thing that the body describes: `id`, or `petId` in a `Pet`.
fn is_own_id(component: &Component) -> bool {
    let name = folded(&component.name);
    let owner = folded(component.owner.as_deref().unwrap_or_default());
    component.depth() == 1
        && (name.strip_suffix("id")).is_some_and(|of| of.is_empty() || of == owner)
}
