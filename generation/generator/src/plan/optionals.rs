//! One optional part at a time. Optional parameters often exclude one another, and a sampled row
//! has about half of them.

use std::collections::HashSet;

use super::base::{depth, is_link};
use super::table::{Row, Table};
use crate::{Kind, Location};

/// A component and the cell that it takes.
pub(super) type Change = (usize, usize);

impl Table<'_> {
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
                Kind::Value(_) if is_link(component) && depth(component) > 1 => {}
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
        first.sort_by_key(|&(index, _)| depth(&self.operation.components[index]));
        first.extend(further);
        first
    }

    /// Each optional field of `usual` left out, the outermost first.
    pub(super) fn omissions(&self, usual: &Row) -> Vec<Change> {
        let (components, active) = (&self.operation.components, self.active(usual));
        let sent = (0..usual.len()).filter(|&it| active[it] && self.cell(usual, it).value == true);
        let mut changes = Vec::from_iter(sent.filter_map(|index| self.absence(index)));
        changes.sort_by_key(|&(index, _)| depth(&components[index]));
        changes
    }

    /// The change that leaves a field out, if `presence` decides on one and may say no.
    pub(super) fn absence(&self, presence: usize) -> Option<Change> {
        let cells = &self.cells[presence][..self.given[presence]];
        let cell = cells.iter().position(|cell| cell.value == false)?;
        (self.operation.components[presence].kind == Kind::Presence).then_some((presence, cell))
    }
}
