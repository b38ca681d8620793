//! The short table that ends a run.

use tecton_suite::Run;

/// The short table that ends a run.
pub fn summary(run: &Run) -> String {
    let line = |trial: &tecton_suite::Trial| {
        let lines = trial.figures().and_then(|f| f.coverage?.lines.percent());
        let lines = lines.map_or(String::new(), |percent| format!("{percent:.1}% of lines"));
        format!(
            "{} {} {} {lines}\n",
            trial.service,
            trial.arm,
            trial.status()
        )
    };
    run.trials.iter().map(line).collect()
}
