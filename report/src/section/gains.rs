//! Which model to choose: its gain over no model, against cost and time.

use crate::gain::{BENEFITS, Estimate, Gain, Gains};
use crate::grid::Grid;
use crate::number::{Format, counted};
use crate::page::{Block, Section};
use crate::plot::tradeoff::{self, Spot};
use crate::plot::{Ink, Plot};
use crate::table::{Cell, Table};

const NAME: &str = "model-gains";
const TITLE: &str = "Gain over no model, and what it takes";

pub fn section(grid: &Grid, gains: &Gains) -> Option<Section> {
    let blocks = [
        Block::open(table(grid, gains)),
        Block::plots([plot(grid, gains)]),
    ];
    Section::of("Choice of model", blocks.into_iter().flatten().collect())
}

fn table(grid: &Grid, gains: &Gains) -> Table {
    let coverage = format!("{}, points", grid.primary.title);
    let columns = [
        "Arm",
        "Over",
        "Repeats",
        &coverage,
        "Coverage interval",
        "Faults",
        "Faults interval",
        "Cost, USD",
        "Cost interval",
        "Tokens",
        "In typed prompts",
        "Time, s",
        "Time interval",
        "Unbeaten on",
    ];
    let note = format!(
        "Medians over repeats, with 95% bootstrap intervals from five repeats on. A repeat gives the mean gain in coverage on {}, \
         and the sum of each other figure. Time is that of the model's answers, added up. An arm is unbeaten on a pair of \
         figures if it gains something, and no other arm with its baseline has a median that is better on one and as good on the other. \
         See the intervals before you trust a small lead. {}",
        counted(gains.services.len(), "service"),
        gains.caveats(grid).join(" ")
    );
    let mut table = Table::new(NAME, TITLE, &columns).noted(&note);
    for gain in &gains.all {
        let median = |format, it: Option<Estimate>| Cell::figure(format, it.map(|it| it.median));
        let both = |format: Format, it: Option<Estimate>| {
            let interval = it.and_then(|it| it.interval);
            let shown = interval
                .map(|(low, high)| format!("{} to {}", format.show(low), format.show(high)));
            vec![median(format, it), Cell::tally(shown.unwrap_or_default())]
        };
        let cells = [
            vec![
                Cell::name(grid.label(&gain.arm.name)),
                Cell::name(&gain.baseline.name),
                Cell::count(gain.repeats),
            ],
            both(Format::Points, Some(gain.coverage)),
            both(Format::Points, Some(gain.faults)),
            both(Format::Measure, gain.cost),
            vec![
                median(Format::Count, gain.tokens),
                median(Format::Count, gain.typed_tokens),
            ],
            both(Format::Measure, gain.seconds),
            vec![Cell::prose(unbeaten(gains, gain))],
        ];
        table.push(cells.concat());
    }
    table
}

/// Such as `coverage and cost; faults and time`.
fn unbeaten(gains: &Gains, gain: &Gain) -> String {
    let mut pairs = Vec::new();
    for benefit in BENEFITS {
        let expenses = gains
            .expenses()
            .into_iter()
            .filter(|it| gains.is_unbeaten(gain, benefit, *it));
        pairs.extend(expenses.map(|it| format!("{} and {}", benefit.name, it.name)));
    }
    pairs.join("; ")
}

fn plot(grid: &Grid, gains: &Gains) -> Plot {
    let mut panels = Vec::new();
    for (benefit, title) in BENEFITS.into_iter().zip([grid.primary.title, "Faults"]) {
        for expense in gains.expenses() {
            let spots = gains.all.iter().filter_map(|gain| {
                Some(Spot {
                    place: grid.place(gain.arm),
                    along: (expense.read)(gain)?,
                    up: (benefit.read)(gain)?,
                    is_ringed: gains.is_unbeaten(gain, benefit, expense),
                })
            });
            let title = format!("{title} against {}", expense.name);
            panels.push(tradeoff::panel(
                &title,
                (benefit.unit, expense.unit),
                &Vec::from_iter(spots),
            ));
        }
    }
    let note = "Up and left is better. Marks are medians over repeats, and bars their 95% intervals. \
                A ring marks an arm that gains something, and that no other beats on both axes. An arm is missing where its figure is not known.";
    let mut plot = Plot::new(NAME, TITLE, note, panels);
    for gain in &gains.all {
        let place = grid.place(gain.arm);
        plot.explain(place, Ink::Arm(place), &grid.label(&gain.arm.name));
    }
    plot
}
