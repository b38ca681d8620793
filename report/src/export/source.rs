//! JaCoCo's own pages of annotated source, for each service's best trial.

use std::error::Error;
use std::path::Path;

use tecton_jvm::{Analyser, Probes};

use crate::grid::Grid;
use crate::page::Link;
use crate::{escape, stored};

/// The sources may have moved since the run, or there may be no JDK here. That is only a warning.
pub fn annotate(grid: &Grid, folder: &Path, out: &Path) -> Vec<Link> {
    let mut analyser = None;
    let mut links = Vec::new();
    for service in &grid.run.services {
        let (Some(classes), Some(source), Some(trial)) =
            (&service.classes, &service.source, grid.best_trial(service))
        else {
            continue;
        };
        let label = escape::line(&super::label(grid, trial));
        let place = format!("source/{}", escape::file_name(&service.name));
        let mut attempt = || -> Result<(), Box<dyn Error>> {
            let source = fs_err::canonicalize(folder.join(source))?;
            let probes = Probes::read(&stored::exec(folder, trial))?;
            let analyser = match &mut analyser {
                Some(running) => running,
                none => none.insert(Analyser::start()?),
            };
            Ok(analyser.annotate(
                &folder.join(classes),
                &probes,
                &label,
                &source,
                &out.join(&place),
            )?)
        };
        match attempt() {
            Ok(()) => links.push(Link {
                label,
                files: vec![("JaCoCo's pages", format!("{place}/index.html"))],
            }),
            Err(error) => tracing::warn!("no annotated source for {label}: {error}"),
        }
    }
    links
}
