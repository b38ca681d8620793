//! Plain requests, with as few or as many optional parts as there can be. Optional parameters
//! often exclude one another, and a sampled row has about half of them.

use std::collections::HashSet;

use super::table::{Row, Table};
use crate::{Class, Component, Kind, Location};

/// A component and the cell that it takes.
pub(super) type Change = (usize, usize);

impl Table<'_> {
    /// The first typical value of each primitive, with the optional parts that are `wanted`.
    fn plain(&self, wanted: impl Fn(&Component) -> bool) -> Row {
        let components = self
            .operation
            .components
            .iter()
            .zip(&self.levels)
            .zip(&self.cells);
        let cells = components.map(|((component, levels), cells)| {
            let fits = |&&cell: &&usize| match component.kind {
                Kind::Presence => cells[cell].value == wanted(component),
                Kind::Size => !wanted(component) || cells[cell].value != 0,
                _ => cells[cell].class == Class::Typical,
            };
            *levels.iter().find(fits).unwrap_or(&levels[0])
        });
        cells.collect()
    }

    /// The request that a service is most likely to take: a whole body, since specs seldom say
    /// which fields are needed, and no optional parameter.
    pub(super) fn usual(&self) -> Row {
        self.plain(|component| component.location == Location::Body)
    }

    /// The minimal request and the full one, built on the values of `usual`.
    pub(super) fn extremes(&self, usual: &Row) -> [Row; 2] {
        [false, true].map(|wanted| {
            let mut row = self.plain(|_| wanted);
            for (index, component) in self.operation.components.iter().enumerate() {
                if component.primitive().is_some() {
                    row[index] = usual[index];
                }
            }
            row
        })
    }

    /// Each optional part alone, and then each further value of an optional parameter alone.
    pub(super) fn singles(&self, usual: &Row) -> Vec<Change> {
        let (mut first, mut further) = (Vec::new(), Vec::new());
        let mut families = HashSet::new();
        for (index, component) in self.operation.components.iter().enumerate() {
            if component.guard.is_none() || !families.insert(&component.family) {
                continue;
            }
            let in_body = component.location == Location::Body;
            match component.kind {
                Kind::Presence => {}
                Kind::Value(_) if !in_body => {
                    first.push((index, usual[index]));
                    let others = self.levels[index]
                        .iter()
                        .filter(|&&cell| cell != usual[index]);
                    further.extend(others.map(|&cell| (index, cell)));
                }
                _ => first.push((index, usual[index])),
            }
        }
        first.extend(further);
        first
    }
}
