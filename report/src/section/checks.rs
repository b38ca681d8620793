//! What the checks beyond 500 found. It is counted apart from the faults.

use std::collections::BTreeMap;
use std::path::Path;

use crate::grid::Grid;
use crate::page::{Block, Section};
use crate::table::{Cell, Table};
use crate::{mask, stored};

pub fn section(grid: &Grid, folder: Option<&Path>) -> Option<Section> {
    let mut found = BTreeMap::new();
    for trial in &grid.run.trials {
        for finding in stored::findings(folder?, trial).into_iter().flatten() {
            let key = (
                &trial.service,
                finding.check.as_str(),
                finding.fault.id.clone(),
            );
            found.entry(key).or_insert((finding.fault, 0)).1 += 1;
        }
    }
    let columns = ["Service", "Check", "Id", "Cause", "Operations", "Trials"];
    let note =
        "These are not counted among the faults. Each trial's checks.json has a request for each.";
    let mut table = Table::new("checks", "What the checks found", &columns).noted(note);
    for ((service, check, id), (fault, trials)) in found {
        let (cause, operations) = (mask::text(&fault.cause), fault.operations.join(", "));
        table.push([
            Cell::name(service),
            Cell::name(check),
            Cell::name(id),
            Cell::prose(cause),
            Cell::code(operations),
            Cell::count(trials),
        ]);
    }
    Section::of("Checks", Vec::from_iter(Block::open(table)))
}
