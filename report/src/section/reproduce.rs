//! How to get the same figures again, and the files for other tools.

use crate::export::Exported;
use crate::grid::Grid;
use crate::page::{Block, Section};
use crate::table::{Cell, Table};
use crate::{mask, stored};

pub fn section(grid: &Grid, exported: &Exported) -> Option<Section> {
    let mut blocks = vec![Block::Command(mask::text(&grid.run.command))];
    blocks.extend(Block::open(setup(grid)));
    blocks.extend(
        [arms(grid), hashes(grid), seeds(grid)]
            .into_iter()
            .filter_map(Block::folded),
    );
    blocks.push(Block::Heading("Files for other tools".to_owned()));
    blocks.push(Block::Links(exported.files.clone()));
    Section::of("Reproduce", blocks)
}

fn setup(grid: &Grid) -> Table {
    let run = grid.run;
    let mut table = Table::new("setup", "Versions and machines", &["Item", "Value"]);
    let fixed = [
        ("Started", &run.started),
        ("tecton", &run.tecton_version),
        ("JaCoCo", &run.jacoco_version),
        ("Runtime", &run.runtime),
    ];
    let machines = run.machines.iter().map(|machine| ("Machine", machine));
    for (item, value) in fixed
        .into_iter()
        .chain(machines)
        .filter(|(_, value)| !value.is_empty())
    {
        table.push([Cell::name(item), Cell::prose(value)]);
    }
    for arm in &run.arms {
        if let Some(version) = stored::peer_version(arm) {
            table.push([Cell::name(&arm.name), Cell::prose(version)]);
        }
    }
    table
}

fn arms(grid: &Grid) -> Table {
    let mut table = Table::new("settings", "Settings of the arms", &["Arm", "Settings"]);
    for arm in &grid.run.arms {
        let settings: Vec<String> = (stored::settings(arm).iter())
            .map(|(key, value)| mask::text(&format!("{key}={value}")))
            .collect();
        table.push([
            Cell::name(grid.label(&arm.name)),
            Cell::code(settings.join(", ")),
        ]);
    }
    table
}

fn hashes(grid: &Grid) -> Table {
    let mut table = Table::new(
        "hashes",
        "Hashes of specs and builds",
        &["Service", "Spec", "Build"],
    )
    .noted("SHA-256. A build's hash covers the jars, sources or image that it was started from.");
    for service in &grid.run.services {
        table.push([
            Cell::name(&service.name),
            Cell::code(&service.spec_hash),
            Cell::code(&service.build_hash),
        ]);
    }
    table
}

fn seeds(grid: &Grid) -> Table {
    let mut table = Table::new("seeds", "Seeds", &["Service", "Arms", "Seeds, by repeat"]);
    for service in &grid.run.services {
        let seeds = |arm| {
            let seeds = grid
                .trials(service, arm)
                .iter()
                .map(|trial| trial.seed.to_string());
            seeds.collect::<Vec<_>>().join(", ")
        };
        let arms = grid.arms(service);
        for alike in arms.chunk_by(|a, b| seeds(a) == seeds(b)) {
            let names: Vec<&str> = alike.iter().map(|arm| arm.name.as_str()).collect();
            let names = if alike.len() == arms.len() {
                "all".to_owned()
            } else {
                names.join(", ")
            };
            table.push([
                Cell::name(&service.name),
                Cell::name(names),
                Cell::code(seeds(alike[0])),
            ]);
        }
    }
    table
}
