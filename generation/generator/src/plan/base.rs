//! The requests that a service is most likely to take, which other requests depart from.

use std::collections::HashSet;

use super::table::{Row, Table};
use crate::hints::{self, Tie};
use crate::sharing::folded;
use crate::{Class, Component, Joint, Kind, Location, Options};

/// Hypermedia fields. A spec that is made from classes lists them in requests, though only the
/// service writes them.
const LINKS: [&str; 3] = ["_links", "links", "_embedded"];
/// The steps of a component's path that name no field.
const WRAPPERS: [&str; 6] = ["*", "body", "present", "json", "xml", "form"];
/// The most kinds of joint, by the components that they fill, that lend the usual request values.
const MAX_LENDERS: usize = 4;

/// Each of these may be the only one that works.
pub(super) struct Bases {
    /// A whole body, since specs seldom say which fields are needed, and no optional parameter.
    pub(super) usual: Row,
    /// The same without the body's optional objects and arrays.
    pub(super) flat: Row,
    pub(super) minimal: Row,
    pub(super) full: Row,
}

impl Table<'_> {
    /// The first typical value of each primitive, with the optional parts that are `wanted`.
    fn plain(&self, wanted: impl Fn(&Component) -> bool) -> Row {
        let components = self.operation.components.iter().enumerate();
        let cells = components.map(|(index, component)| {
            let (levels, cells) = (&self.levels[index], &self.cells[index]);
            let fits = |&&cell: &&usize| match component.kind {
                Kind::Presence => cells[cell].value == wanted(component),
                Kind::Size => !wanted(component) || cells[cell].value != 0,
                _ => cells[cell].class == Class::Typical,
            };
            *levels.iter().find(fits).unwrap_or(&levels[0])
        });
        cells.collect()
    }

    /// The usual request, before any mending.
    pub(super) fn usual(&mut self, joints: &[Joint], options: &Options) -> Row {
        let operation = self.operation;
        let creates = operation.method == "POST";
        let needed = Vec::from_iter(self.inputs_by_family().filter(|(_, component)| {
            options.doc_hints && component.guard.is_some() && hints::is_needed(component)
        }));
        // Whoever wrote which fields are needed has also said that the others are not.
        let is_stated = needed.iter().any(|(_, it)| it.location == Location::Body);
        let mut row = self.plain(|component| {
            let is_assigned = is_link(component) || creates && is_own_id(component);
            component.location == Location::Body && !is_stated && !is_assigned
        });
        for &(index, _) in needed.iter().rev() {
            self.open(&mut row, index);
            self.accompany(&mut row, index);
        }
        let mut kinds = HashSet::new();
        let filled = |joint: &Joint| Vec::from_iter(joint.iter().map(|(index, _)| *index));
        let lenders = joints.iter().filter(|joint| kinds.insert(filled(joint)));
        let lenders = Vec::from_iter(lenders.take(MAX_LENDERS));
        for (rank, joint) in lenders.into_iter().enumerate().rev() {
            // What a creation leaves out, such as an id, an update with the same type may need.
            let is_whole = rank == 0 && creates;
            let mut joint = joint.clone();
            joint.retain(|(index, _)| {
                is_whole || operation.components[*index].kind != Kind::Presence
            });
            row = self.joined(row, &joint, false);
        }
        row
    }

    /// The other bases, built on the values of `usual`.
    pub(super) fn bases(&self, usual: Row) -> Bases {
        let components = &self.operation.components;
        let [minimal, full] = [false, true].map(|wanted| {
            let mut row = self.plain(|_| wanted);
            for index in (0..row.len()).filter(|&it| components[it].primitive().is_some()) {
                row[index] = usual[index];
            }
            row
        });
        let mut flat = usual.clone();
        for (index, pair) in components.windows(2).enumerate() {
            let is_leaf = pair[1].primitive().is_some()
                && pair[0].path.strip_suffix(".present") == Some(&pair[1].path);
            if pair[0].kind == Kind::Presence && depth(&pair[0]) > 0 && !is_leaf {
                flat[index] = minimal[index];
            }
        }
        Bases {
            usual,
            flat,
            minimal,
            full,
        }
    }

    /// Sends what the descriptions of `component` ask for, and leaves out its alternatives.
    pub(super) fn accompany(&mut self, row: &mut Row, component: usize) {
        let operation = self.operation;
        for tie in hints::ties(operation, component) {
            match tie {
                Tie::With(other, value) => {
                    let accepts =
                        |value: &_| operation.accepts(&operation.components[other], value);
                    if let Some(value) = value.filter(|value| !self.pinned[other] && accepts(value))
                    {
                        row[other] = self.add(other, value, Class::Typical);
                    }
                    self.open(row, other);
                }
                Tie::Without(other) => {
                    let guard = operation.components[other].guard.as_ref();
                    if let Some((presence, cell)) = guard.and_then(|it| self.absence(it.component))
                    {
                        row[presence] = cell;
                    }
                }
            }
        }
    }
}

/// The names of the fields on the way to a component.
fn fields(component: &Component) -> impl Iterator<Item = &str> {
    (component.family.split('.')).filter(|step| !WRAPPERS.contains(step))
}

/// 1 for a parameter or a body's own field, and one more for each object around it.
pub(super) fn depth(component: &Component) -> usize {
    fields(component).count()
}

/// Whether it is a body's hypermedia field, or lies within one.
pub(super) fn is_link(component: &Component) -> bool {
    component.location == Location::Body && fields(component).any(|field| LINKS.contains(&field))
}

/// Whether it is the id of the thing that the body describes.
fn is_own_id(component: &Component) -> bool {
    let name = folded(&component.name);
    let owner = folded(component.owner.as_deref().unwrap_or_default());
    depth(component) == 1
        && (name.strip_suffix("id")).is_some_and(|of| of.is_empty() || of == owner)
}
