//! What learning cost, beside what it brought.

use crate::grid::Grid;
use crate::learning::Learned;
use crate::metric::LINES;
use crate::number::Format;
use crate::page::{Block, Section};
use crate::table::{Cell, Table};

const NOTE: &str = "Medians for one trial. Everywhere else, an arm that learns has the figures of \
                    its frozen suite on a fresh instance, without these requests and seconds. A \
                    peer's coverage counts all that it sent, as the figure with the rounds does.";

pub fn section(grid: &Grid, learned: &[Learned]) -> Option<Section> {
    let columns = [
        "Service",
        "Arm",
        "Rounds",
        "Requests",
        "Seconds",
        "Lines %, frozen suite",
        "Lines %, with the rounds",
        "A 2xx only with learning",
    ];
    let mut table = Table::new("learning", "What learning cost", &columns).noted(NOTE);
    for it in learned {
        table.push([
            Cell::name(&it.service.name),
            Cell::name(grid.label(&it.arm.name)),
            Cell::figure(Format::Count, it.rounds),
            Cell::figure(Format::Count, it.requests),
            Cell::figure(Format::Measure, it.seconds),
            Cell::of(LINES, grid.median(it.service, it.arm, LINES)),
            Cell::figure(Format::Percent, it.lines),
            Cell::code(it.gained.join(", ")),
        ]);
    }
    Section::of("Learning", Vec::from_iter(Block::open(table)))
}
