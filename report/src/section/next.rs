//! What to do next: the operations and the classes that the tests do not reach.

use tecton_suite::trial::OperationFigures;

use crate::export::Exported;
use crate::grid::Grid;
use crate::number::Format;
use crate::page::{Block, Section};
use crate::table::{Cell, Table};
use crate::{escape, mask, stored};

const CLASSES_SHOWN: usize = 8;
/// A longer table starts folded.
const OPEN_UP_TO: usize = 24;

pub fn section(grid: &Grid, exported: &Exported) -> Option<Section> {
    let mut blocks = Vec::new();
    for table in [refused(grid), missed(grid)] {
        blocks.extend(match table.rows.len() <= OPEN_UP_TO {
            true => Block::open(table),
            false => Block::folded(table),
        });
    }
    if !exported.sources.is_empty() {
        blocks.push(Block::Heading(
            "Covered and missed lines in the source".to_owned(),
        ));
        blocks.push(Block::Links(exported.sources.clone()));
    }
    Section::of("What to do next", blocks)
}

fn refused(grid: &Grid) -> Table {
    let columns = [
        "Service",
        "Operation",
        "Requests",
        "Status",
        "Commonest refusal",
    ];
    let mut table = Table::new(
        "refused-operations",
        "Operations that never gave a 2xx",
        &columns,
    )
    .noted("Over all arms and repeats. A refusal often names the value or login that is missing.");
    for service in &grid.run.services {
        let trials = grid.finished(service).into_iter().map(|(trial, _)| trial);
        for (operation, seen) in stored::operations(trials) {
            if seen.iter().any(|figures| figures.has_2xx()) {
                continue;
            }
            let sent = |op: &&OperationFigures| op.unanswered + op.statuses.values().sum::<u64>();
            let requests: u64 = seen.iter().map(sent).sum();
            let (status, body) = match commonest_refusal(&seen) {
                Some((status, body)) => (status.to_string(), mask::text(body)),
                None if requests == 0 => ("not sent".to_owned(), String::new()),
                None => ("no answer".to_owned(), String::new()),
            };
            table.push([
                Cell::name(&service.name),
                Cell::code(operation),
                Cell::count(requests as usize),
                Cell::name(status),
                Cell::code(escape::shortened(&body, 200)),
            ]);
        }
    }
    table
}

/// The refusal of the trial that got the commonest status most often.
fn commonest_refusal<'a>(seen: &[&'a OperationFigures]) -> Option<&'a (u16, String)> {
    let count = |op: &OperationFigures, status| op.statuses.get(&status).copied().unwrap_or(0);
    let in_all = |status| seen.iter().map(|op| count(op, status)).sum::<u64>();
    (seen
        .iter()
        .filter_map(|op| Some((op, op.refusal.as_ref()?))))
    .max_by_key(|(op, (status, _))| (in_all(*status), count(op, *status)))
    .map(|(_, refusal)| refusal)
}

fn missed(grid: &Grid) -> Table {
    let columns = ["Service", "Class", "Missed lines", "Lines", "Covered %"];
    let mut table = Table::new(
        "missed-classes",
        "Classes with the most missed lines",
        &columns,
    )
    .noted("In each service's best trial.");
    for service in &grid.run.services {
        let best = grid.best_trial(service).and_then(|trial| trial.figures());
        let classes = best.into_iter().flat_map(|figures| &figures.missed_classes);
        for class in classes
            .filter(|class| class.coverage.lines.missed() > 0)
            .take(CLASSES_SHOWN)
        {
            let lines = class.coverage.lines;
            table.push([
                Cell::name(&service.name),
                Cell::code(&class.name),
                Cell::count(lines.missed() as usize),
                Cell::count(lines.total as usize),
                Cell::figure(Format::Percent, lines.percent()),
            ]);
        }
    }
    table
}
