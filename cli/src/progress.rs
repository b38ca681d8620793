//! A run's progress: a bar on a terminal, and plain lines elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use tecton_proto::wire::Snapshot;

use crate::log;

const STEPS: u64 = 1000;
/// A log gets a line at most this often when trials end, and at least that often when none does.
const SHORTEST_GAP: Duration = Duration::from_secs(5);
const LONGEST_GAP: Duration = Duration::from_secs(60);

pub struct Progress {
    bar: ProgressBar,
    /// When the last plain line was printed, and how many trials had ended by then.
    printed: Option<(Instant, u64)>,
}

impl Progress {
    pub fn new() -> Self {
        let style = ProgressStyle::with_template("{bar:20} {wide_msg}");
        let bar = ProgressBar::new(STEPS).with_style(style.unwrap_or(ProgressStyle::default_bar()));
        log::print_above(&bar);
        Self { bar, printed: None }
    }

    pub fn show(&mut self, state: &Snapshot) {
        if !self.bar.is_hidden() {
            self.bar
                .set_position((state.progress * STEPS as f64) as u64);
            return self.bar.set_message(line(state));
        }
        let ended = state.trials_ok + state.trials_failed;
        let is_due = self.printed.is_none_or(|(when, then)| match ended > then {
            true => when.elapsed() > SHORTEST_GAP || ended == state.trials,
            false => when.elapsed() > LONGEST_GAP,
        });
        if is_due {
            tracing::info!("{}", line(state));
            self.printed = Some((Instant::now(), ended));
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

/// Such as `3 of 12 trials, 1 failed, 2 workers, about 4 min left`.
pub fn line(state: &Snapshot) -> String {
    let ended = state.trials_ok + state.trials_failed;
    let mut parts = vec![format!("{ended} of {} trials", state.trials)];
    parts.extend((state.trials_failed > 0).then(|| format!("{} failed", state.trials_failed)));
    if ended == state.trials {
        parts.push(format!("in {}", span(state.elapsed_seconds)));
        return parts.join(", ");
    }
    parts.push(match state.workers.len() {
        0 => "waiting for workers".to_owned(),
        1 => "1 worker".to_owned(),
        many => format!("{many} workers"),
    });
    parts.extend((state.remaining_seconds).map(|left| format!("about {} left", span(left))));
    parts.join(", ")
}

/// A length of time, as exact as an estimate deserves.
pub fn span(seconds: f64) -> String {
    match seconds {
        ..100.0 => format!("{seconds:.0} s"),
        ..6000.0 => format!("{:.0} min", seconds / 60.0),
        _ => format!("{:.1} h", seconds / 3600.0),
    }
}
