//! Users whom a service never let in. The figures lack the code behind their logins.

use std::path::Path;

use tecton_suite::{Access, Run, Service};

use crate::grid::Grid;
use crate::{escape, stored};

/// A sentence for each user whom a service refused throughout, from the exchanges in the run's
/// `folder`. The page has the same sentences.
pub fn refused_users(run: &Run, folder: &Path) -> Vec<String> {
    let grid = Grid::new(run);
    let each = run.services.iter().flat_map(|service| {
        let refused = access(&grid, service, folder).refused().into_iter();
        refused.map(|user| escape::line(&format!("On {}, {user}.", service.name)))
    });
    each.collect()
}

/// Reads one trial of each arm, since repeats have the same users. Peers are left out: one that
/// logs in by itself sends as users whom the exchanges do not name.
fn access(grid: &Grid, service: &Service, folder: &Path) -> Access {
    let mut access = Access::new(&service.users);
    let arms = grid.arms(service).into_iter();
    let trials = arms.filter(|arm| arm.peer.is_none()).filter_map(|arm| {
        let mut trials = grid.trials(service, arm).iter();
        trials.find(|trial| trial.figures().is_some())
    });
    for trial in trials {
        if access.all_are_in() {
            break;
        }
        // A run may be kept without its exchanges. It then gets no warning.
        let _ = stored::each_exchange(folder, trial, |exchange| access.add(&exchange));
    }
    access
}
