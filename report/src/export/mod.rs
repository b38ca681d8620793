//! The files beside the page that other tools read or wrote.

mod har;
pub mod junit;
mod source;
pub mod wfc;

use std::io;
use std::path::Path;

use tecton_suite::{Service, Trial, file};

use crate::grid::Grid;
use crate::page::Link;
use crate::{Options, escape, stored};

/// Links to what was written.
pub struct Exported {
    pub files: Vec<Link>,
    pub sources: Vec<Link>,
}

/// Exports the run in `folder` into `out`. What cannot be read is left out with a warning, since
/// the figures do not depend on it.
pub fn write(grid: &Grid, folder: &Path, out: &Path, options: &Options) -> io::Result<Exported> {
    let junit = "exports/junit.xml";
    file::write_with(&out.join(junit), |xml| junit::write(grid, xml))?;
    let mut files = vec![Link {
        label: "All trials".to_owned(),
        files: vec![
            ("trials.csv", "../trials.csv".to_owned()),
            ("JUnit XML", junit.to_owned()),
        ],
    }];
    for service in &grid.run.services {
        let trials: Vec<&Trial> = match options.all_trials {
            true => grid
                .finished(service)
                .into_iter()
                .map(|(trial, _)| trial)
                .collect(),
            false => grid.best_trial(service).into_iter().collect(),
        };
        for trial in trials {
            files.extend(one_trial(grid, service, trial, folder, out)?);
        }
    }
    let sources = source::annotate(grid, folder, out);
    Ok(Exported { files, sources })
}

fn one_trial(
    grid: &Grid,
    service: &Service,
    trial: &Trial,
    folder: &Path,
    out: &Path,
) -> io::Result<Option<Link>> {
    let Some(figures) = trial.figures() else {
        return Ok(None);
    };
    let [service_name, arm_name] = [&trial.service, &trial.arm].map(|name| escape::file_name(name));
    let place = format!("exports/{service_name}/{arm_name}-{}", trial.repeat);
    let (har, wfc) = (
        format!("{place}/exchanges.har"),
        format!("{place}/report.json"),
    );
    let mut exchanges = Vec::new();
    if let Err(error) = stored::each_exchange(folder, trial, |exchange| exchanges.push(exchange)) {
        tracing::warn!(
            "no HAR or WFC export for {}: {error}",
            escape::line(&label(grid, trial))
        );
        return Ok(None);
    }
    file::write_with(&out.join(&har), |json| {
        har::write(grid.run, service, &exchanges, json)
    })?;
    let checked = stored::findings(folder, trial).unwrap_or_default();
    let subject = wfc::of_trial(grid.run, trial, figures, checked);
    wfc::write(&subject, &exchanges, &out.join(&wfc))?;
    Ok(Some(Link {
        label: label(grid, trial),
        files: vec![("HAR", har), ("Web Fuzzing Commons", wfc)],
    }))
}

fn label(grid: &Grid, trial: &Trial) -> String {
    format!(
        "{}, {}, repeat {}",
        trial.service,
        grid.label(&trial.arm),
        trial.repeat
    )
}
