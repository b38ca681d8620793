//! The two counts of faults, and each fault with the way to see it again.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use tecton_suite::setup::Written;
use tecton_suite::{Annotations, Arm, Fault, Service, Suite, Trial, shell};

use super::coverage::by_service;
use super::trials_plot;
use crate::grid::Grid;
use crate::metric::{FAULTS, OPS_500};
use crate::number::counted;
use crate::page::{Block, FaultEntry, Section};
use crate::table::{Cell, Table};
use crate::{escape, mask, stored};

const REQUEST_CHARACTERS: usize = 1_000;
const TRACE_CHARACTERS: usize = 3_000;

/// One fault, over all the trials of a service that showed it.
struct Found<'a> {
    /// As the trial with the smallest request saw it.
    smallest: &'a Fault,
    trial: &'a Trial,
    operations: BTreeSet<&'a str>,
    found_by: String,
}

pub fn section(grid: &Grid, folder: Option<&Path>) -> Option<Section> {
    if !grid.has(FAULTS) {
        return None;
    }
    let found: Vec<_> = (grid.run.services.iter())
        .map(|service| (service, found(grid, service)))
        .filter(|(_, faults)| !faults.is_empty())
        .collect();
    let total = found.iter().map(|(_, faults)| faults.len()).sum();
    if total == 0 {
        return Section::of(
            "Faults",
            vec![Block::Text("No request got a 500.".to_owned())],
        );
    }
    let mut blocks = vec![Block::Text(format!(
        "All trials together found {}. A fault is a group of 500 responses with one cause. One \
         cause can hit many operations, so both are counted.",
        counted(total, "distinct fault"),
    ))];
    let in_all = |service: &Service| {
        let faults = found.iter().find(|(known, _)| known.name == service.name);
        format!(
            "of {} found by any trial",
            faults.map_or(0, |(_, faults)| faults.len())
        )
    };
    let operations = |service: &Service| {
        let counts = grid
            .finished(service)
            .into_iter()
            .map(|(_, figures)| figures.operations.len());
        format!("of {}", counted(counts.max().unwrap_or(0), "operation"))
    };
    let plots = [
        trials_plot(grid, FAULTS, in_all),
        trials_plot(grid, OPS_500, operations),
    ];
    blocks.extend(Block::plots(plots));
    let columns = [
        "Service",
        "Fault",
        "Cause",
        "Operations",
        "Found by",
        "Strategy",
    ];
    let mut list = Table::new("fault-list", "All faults", &columns);
    for (service, faults) in &found {
        let mut suites = BTreeMap::new();
        let entries = Vec::from_iter(faults.iter().map(|found| {
            let suite = suites
                .entry(&found.trial.folder)
                .or_insert_with(|| annotations(folder, found.trial));
            entry(service, found, suite, folder.unwrap_or(Path::new("")))
        }));
        for entry in &entries {
            list.push([
                Cell::name(&service.name),
                Cell::name(&entry.id),
                Cell::prose(&entry.cause),
                Cell::code(entry.operations.join(", ")),
                Cell::prose(&entry.found_by),
                Cell::name(&entry.strategy),
            ]);
        }
        if folder.is_some() {
            let heading = format!("{}: {}", service.name, counted(faults.len(), "fault"));
            blocks.extend([Block::Heading(heading), Block::Faults(entries)]);
        }
    }
    let tables = [by_service(grid, FAULTS), by_service(grid, OPS_500), list];
    blocks.extend(tables.into_iter().filter_map(Block::folded));
    Section::of("Faults", blocks)
}

/// A service's faults, those that hit the most operations first.
fn found<'a>(grid: &Grid<'a>, service: &Service) -> Vec<Found<'a>> {
    let finished = grid.finished(service);
    let mut sightings: BTreeMap<&str, Vec<(&Trial, &Fault)>> = BTreeMap::new();
    for (trial, figures) in &finished {
        for fault in &figures.faults {
            sightings.entry(&fault.id).or_default().push((trial, fault));
        }
    }
    let gather = |seen: Vec<(&'a Trial, &'a Fault)>| {
        let share = |arm: &&Arm| {
            let trials = finished
                .iter()
                .filter(|(trial, _)| trial.arm == arm.name)
                .count();
            match seen
                .iter()
                .filter(|(trial, _)| trial.arm == arm.name)
                .count()
            {
                0 => None,
                hits if hits == trials => Some(grid.label(&arm.name)),
                hits => Some(format!("{} in {hits} of {trials}", grid.label(&arm.name))),
            }
        };
        let faults = || seen.iter().map(|(_, fault)| *fault);
        let &(trial, smallest) = seen.iter().min_by_key(|(_, fault)| fault.test.size())?;
        Some(Found {
            smallest,
            trial,
            operations: faults()
                .flat_map(|fault| &fault.operations)
                .map(String::as_str)
                .collect(),
            found_by: match seen.len() == finished.len() {
                true => "every trial".to_owned(),
                false => grid
                    .arms(service)
                    .iter()
                    .filter_map(share)
                    .collect::<Vec<_>>()
                    .join(", "),
            },
        })
    };
    let mut found: Vec<Found> = sightings.into_values().filter_map(gather).collect();
    found.sort_by_key(|found| std::cmp::Reverse(found.operations.len()));
    found
}

/// A peer's trial has no suite, and neither has a run that is published as tables alone.
fn annotations(folder: Option<&Path>, trial: &Trial) -> (Annotations, Written) {
    let suite = folder.and_then(|it| Suite::read_annotated(&it.join(&trial.folder)).ok());
    suite
        .map(|(suite, annotations)| {
            let written = Written::new(&suite.tests, &annotations.setup);
            (annotations, written)
        })
        .unwrap_or_default()
}

fn entry(
    service: &Service,
    found: &Found,
    (suite, written): &(Annotations, Written),
    folder: &Path,
) -> FaultEntry {
    let fault = found.smallest;
    let test = &fault.test;
    let [folder, id] = [&folder.to_string_lossy(), fault.id.as_str()].map(shell::quoted);
    FaultEntry {
        id: fault.id.clone(),
        cause: escape::shortened(&mask::text(&fault.cause), 300),
        operations: found
            .operations
            .iter()
            .map(|name| escape::line(name))
            .collect(),
        found_by: found.found_by.clone(),
        strategy: escape::line(suite.strategy(test).unwrap_or_default()),
        request: request(&service.base_path, test),
        curl: stored::curl(service, test, written),
        replay: format!("tecton replay {folder} {id}"),
        trace: trace(fault),
    }
}

/// A request as the page shows it.
pub fn request(base_path: &str, test: &tecton_suite::Test) -> String {
    let mut request = format!("{} {base_path}{}", test.method, test.target);
    for (name, value) in &test.headers {
        request += &format!("\n{name}: {}", mask::header(name, value));
    }
    match (&test.body, &test.body_base64) {
        (Some(text), _) => request += &format!("\n\n{text}"),
        (None, Some(encoded)) => request += &format!("\n\n(in Base64) {encoded}"),
        (None, None) => {}
    }
    escape::shortened(&request, REQUEST_CHARACTERS)
}

/// A fault's trace, or its answer, as the page shows it.
pub fn trace(fault: &Fault) -> String {
    escape::shortened(&mask::text(&fault.trace), TRACE_CHARACTERS)
}
