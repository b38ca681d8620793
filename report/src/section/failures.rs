//! The trials that failed, and those that were disturbed.

use tecton_suite::trial::{Figures, Outcome};

use crate::grid::Grid;
use crate::table::{Cell, Table};
use crate::{escape, mask};

/// A cell's trials that failed in one way.
pub struct Group<'a> {
    pub service: &'a str,
    pub arm: &'a str,
    pub status: &'a str,
    /// The first trial's cause, masked.
    pub message: String,
    pub repeats: Vec<String>,
}

pub fn grouped<'a>(grid: &Grid<'a>) -> Vec<Group<'a>> {
    let mut groups: Vec<Group> = Vec::new();
    for (service, arm) in grid.cells() {
        let start = groups.len();
        for trial in grid.trials(service, arm) {
            let Outcome::Failed(failure) = &trial.outcome else {
                continue;
            };
            let repeat = trial.repeat.to_string();
            match groups[start..]
                .iter_mut()
                .find(|group| group.status == failure.status)
            {
                Some(group) => group.repeats.push(repeat),
                None => groups.push(Group {
                    service: &service.name,
                    arm: &arm.name,
                    status: &failure.status,
                    message: mask::text(&failure.message),
                    repeats: vec![repeat],
                }),
            }
        }
    }
    groups
}

pub fn table(grid: &Grid) -> Table {
    let columns = ["Service", "Arm", "Repeats", "Status", "Cause"];
    let mut table = Table::new("failed-trials", "Trials that failed", &columns);
    for group in grouped(grid) {
        table.push([
            Cell::name(group.service),
            Cell::name(grid.label(group.arm)),
            Cell::name(group.repeats.join(", ")),
            Cell::name(group.status),
            Cell::prose(escape::shortened(&group.message, 300)),
        ]);
    }
    table
}

pub fn incidents(grid: &Grid) -> Table {
    let columns = ["Service", "Arm", "Repeat", "Restarts", "The first"];
    let mut table = Table::new(
        "incidents",
        "Trials in which the service died or hung",
        &columns,
    );
    for trial in &grid.run.trials {
        if let Some(all @ [first, ..]) = trial.figures().map(Figures::restarts).as_deref() {
            table.push([
                Cell::name(&trial.service),
                Cell::name(grid.label(&trial.arm)),
                Cell::count(trial.repeat as usize),
                Cell::count(all.len()),
                Cell::prose(escape::shortened(&mask::text(first), 300)),
            ]);
        }
    }
    table
}

pub fn steps(grid: &Grid) -> Table {
    let columns = ["Service", "Arm", "Repeat", "What happened"];
    let mut table = Table::new("failed-steps", "Trials in which set-up failed", &columns);
    for trial in &grid.run.trials {
        if let Some(all @ [_, ..]) = trial.figures().map(Figures::failed_steps).as_deref() {
            table.push([
                Cell::name(&trial.service),
                Cell::name(grid.label(&trial.arm)),
                Cell::count(trial.repeat as usize),
                Cell::prose(escape::shortened(&all.join("; "), 600)),
            ]);
        }
    }
    table
}
