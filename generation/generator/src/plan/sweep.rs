//! Each value on its own. A value that the spec allows may still be refused, and in a sampled row
//! it hides all the others.

use super::base::depth;
use super::optionals::Change;
use super::table::Table;
use crate::{Class, Component};

impl Table<'_> {
    /// The valid values of the pool, the most promising first. Required enums are left to the
    /// array, and so are values that a person listed.
    pub(super) fn sweep(&self) -> Vec<Change> {
        let mut changes = Vec::new();
        for (index, component) in self.inputs_by_family() {
            if self.pinned[index] || !component.is_open() && component.guard.is_none() {
                continue;
            }
            let cells = &self.cells[index];
            let mut own = Vec::from_iter(0..self.given[index]);
            own.retain(|&cell| cells[cell].class != Class::Invalid);
            own.sort_by_key(|&cell| cells[cell].turn);
            let turns = (0..).map(|turn| turn * pace(component));
            changes.extend(turns.zip(own).map(|(turn, cell)| (turn, (index, cell))));
        }
        in_turn(changes)
    }
}

/// How long a component waits between its values: what is optional or nested matters less.
pub(super) fn pace(component: &Component) -> usize {
    depth(component).max(1) * (1 + usize::from(component.guard.is_some()))
}

pub(super) fn in_turn(mut changes: Vec<(usize, Change)>) -> Vec<Change> {
    changes.sort_by_key(|(turn, _)| *turn);
    changes.into_iter().map(|(_, change)| change).collect()
}
