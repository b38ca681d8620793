//! Where instances were reset in place of a restart, and where that was given up.

use std::path::Path;

use tecton_suite::reset::Resets;
use tecton_suite::{Run, Trial};

use crate::escape;
use crate::number::counted;

/// The resets of a finished trial for which any were asked. `folder` is its run's.
pub fn of_trial(folder: &Path, trial: &Trial) -> Option<Resets> {
    trial.figures()?;
    // The other figures do not depend on it.
    Resets::read(&folder.join(&trial.folder))
        .inspect_err(|error| tracing::warn!("{error}"))
        .ok()?
}

/// A sentence for each service on which resets were used or given up.
pub fn sentences(run: &Run, folder: &Path) -> Vec<String> {
    let each = run.services.iter().flat_map(|service| {
        let (name, mut all) = (&service.name, Resets::default());
        let trials = run.trials.iter().filter(|it| it.service == *name);
        trials.filter_map(|it| of_trial(folder, it)).for_each(|it| all.add(&it));
        let used = (all.count > 0).then(|| {
            let (count, millis) = (counted(all.count as usize, "reset"), 1000.0 * all.seconds / all.count as f64);
            format!("On {name}, {count} took {millis:.0} ms on average, and checking them took {:.1} s.", all.check_seconds)
        });
        used.into_iter().chain(all.fallback.map(|cause| format!("On {name}, shards were restarted and not reset: {cause}.")))
    });
    each.map(|it| escape::line(&it)).collect()
}

/// For the terminal: how resets went on each service. It is empty if none was asked for.
pub fn reset_summary(run: &Run, folder: &Path) -> String {
    sentences(run, folder)
        .into_iter()
        .map(|it| it + "\n")
        .collect()
}
